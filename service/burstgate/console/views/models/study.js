// The question that a model's page asks. It lives in the address, and all the page's cards answer it.
import { call, get, path } from "../../core/api.js";
import { roundUp } from "../../core/format.js";
import { panel } from "../../ui/panel.js";
import { goalOf, targetOf, usualGoal } from "../goal.js";
import { modelOf } from "./fit.js";

const MOST_KEPT = 500;
const LEAST_CHECKED_TARGET = 1e-12;

export class Study {
  #kept = new Map();
  #watchers = [];

  /** `trace` is the stored trace that the model was fitted to, if there still is one. */
  constructor(view, model, trace) {
    Object.assign(this, { view, model, trace });
  }

  /** The choices as they are now. With no `capacity`, the required one is meant. */
  get choices() {
    const chosen = { ...usualGoal(this.model.bin_seconds), methods: "msq", ...this.view.query };
    const listed = (text) => (text ?? "").split(",").filter((each) => each && each !== "none");
    const methods = [...new Set([chosen.method, ...listed(chosen.methods)])];
    const kinds = this.trace ? listed(chosen.kinds).filter((kind) => kind !== this.model.kind) : [];
    return { ...chosen, methods, kinds };
  }

  change(changes) {
    this.view.remember(changes);
    for (const watcher of this.#watchers) watcher();
  }

  watch(watcher) {
    this.#watchers.push(watcher);
  }

  /** A panel that follows the choices. `load` is given them as they were when it began. */
  panel(load, render, waiting) {
    const element = panel(this.view, () => load(this.choices), render, waiting);
    this.watch(element.refresh);
    return element;
  }

  /** A version's answers never change, so the cards share them. */
  #once(key, work) {
    if (this.#kept.size > MOST_KEPT) this.#kept.clear();
    const text = JSON.stringify(key);
    if (!this.#kept.has(text)) {
      const forget = (error) => {
        this.#kept.delete(text);
        throw error;
      };
      this.#kept.set(text, work().catch(forget));
    }
    return this.#kept.get(text);
  }

  /** The `tail` or the `capacity` of a model: by default, of the page's own. */
  ask(question, query, { name, version } = this.model) {
    const address = path`v1/models/${name}/${question}`;
    return this.#once([address, query], () => get(address, { ...query, version }, this.view.signal));
  }

  /** The required capacity, rounded up as it is shown. */
  async required(choices, model) {
    return roundUp((await this.ask("capacity", goalOf(choices), model)).capacity_bps);
  }

  /** The answer at the chosen capacity, with its terms, and with the warnings that matter for the target. */
  async point(choices) {
    const { target, ...goal } = goalOf(choices);
    const link = { capacity: choices.capacity || (await this.required(choices)), ...goal };
    const answer = await this.ask("tail", { ...link, terms: true });
    const { name: model, version } = this.model;
    const body = { ...link, target: targetOf(target), flows: [{ model, version }] };
    const check = () => call("POST", "v1/admission/check", { body, signal: this.view.signal });
    const canCheck = body.target >= LEAST_CHECKED_TARGET;
    return canCheck ? { ...answer, warnings: (await this.#once(body, check)).warnings } : answer;
  }

  /**
   * What the trace does on the link of an answer; null if there is no trace. `seen` is its overflow or loss,
   * and `shares` the same at each of `buffers_bytes`.
   */
  async replay({ capacity_bps: capacity, buffer_bytes: buffer, measure }) {
    if (!this.trace) return null;
    const address = path`v1/traces/${this.trace.name}/replay`;
    const query = { capacity, buffer, measure, frames: this.frames };
    const found = await this.#once(query, () => get(address, query, this.view.signal));
    const [seen, shares] = measure === "loss" ? [found.loss_ratio, found.loss] : [found.overflow, found.tail];
    return { ...found, seen, shares };
  }

  /** Whether the trace was fitted as video frames; undefined if that is what its file says. */
  get frames() {
    const { frames } = this.model.source.read_as;
    return frames === this.trace.read_as.frames ? undefined : frames;
  }

  /** The page's model and the other chosen kinds, fitted to the same trace; and why any is `missing`. */
  async models({ kinds }) {
    const { name, version, kind } = this.model;
    const found = [{ name, version, kind }];
    for (const other of kinds) found.push(await this.#once(other, () => this.#fit(other)));
    return { models: found.filter((each) => each.name), missing: found.filter((each) => !each.name) };
  }

  async #fit(kind) {
    try {
      return { name: await modelOf(this.trace, kind, { frames: this.frames }), kind };
    } catch (error) {
      if (error.status !== 403 && error.status !== 422) throw error;
      return { severity: "caution", detail: `The kind ${kind} is left out. ${error.message}` };
    }
  }
}
