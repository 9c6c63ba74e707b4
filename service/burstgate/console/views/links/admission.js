// Trying an admission, and admitting.
import { call, path } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { against, count, limit, percent, time, timeOfDay } from "../../core/format.js";
import { fields, form, input, numeric, select, submit } from "../../ui/forms.js";
import { anchor, callout, card, note, warnings } from "../../ui/parts.js";

const DONE = { admitted: "Admitted.", renewed: "Renewed.", replaced: "Replaced the flow with this id." };
const WOULD = {
  admitted: "It would be admitted.",
  renewed: "It would renew the flow with this id.",
  replaced: "It would replace the flow with this id.",
};

const newId = () => `flow-${crypto.getRandomValues(new Uint32Array(1))[0].toString(36)}`;
const figures = (reply) => `${against(reply.probability, reply.target)} against a target of ${limit(reply.target)}`;

function granted(reply, { measure }) {
  const state = `${figures(reply)}, at ${percent(reply.utilization)} load.`;
  const [title, text] = reply.dry_run
    ? [WOULD[reply.outcome], `The ${measure} would be ${state} Nothing was reserved.`]
    : [DONE[reply.outcome], `The expected ${measure} is now ${state}`];
  return [callout("good", title, text), warnings(reply.warnings)];
}

function cause(facts) {
  const scale = facts.critical_time_scale_seconds;
  if (facts.warnings?.some(({ code }) => code === "link_saturated")) return "The link is full or dropping packets.";
  return scale
    ? `The ${facts.measure} would be ${figures(facts)}, mostly from bursts of about ${time(scale)}.`
    : `The mean load would be ${percent(facts.utilization)} of the capacity.`;
}

function refused(facts, isTrial) {
  const remedy = facts.headroom
    ? `Up to ${count(facts.headroom)} would fit.`
    : "Release a flow, or raise the capacity.";
  const verdict = callout("bad", isTrial ? "It would be refused." : "Refused.", `${cause(facts)} ${remedy}`);
  return [verdict, warnings(facts.warnings ?? [])];
}

/**
 * `models` are names, and `current()` gives the link as it was last read. `outdate()` withdraws the verdict of
 * a trial, for when the link has changed.
 */
export function admissionCard(address, models, chosen, current, onChange) {
  const head = { title: "Admit a flow", note: "Try only decides; Admit also reserves." };
  if (!models.length) return card(head, note("A flow needs a model: ", anchor("models", null, "make one first"), "."));
  const outcome = h("div.stack", { role: "status" });
  const id = input("Flow id", "id", { placeholder: newId() });
  let latest = 0;
  let showsTrial = false;

  function show(content, isTrial = false) {
    showsTrial = isTrial;
    fill(outcome, content);
  }

  async function decide({ id: typed, count: flows, ...rest }, pressed) {
    const own = ++latest;
    const isTrial = pressed !== "admit";
    show(null);
    const request = { body: { ...rest, count: numeric(flows) }, query: { dry_run: isTrial } };
    const flow = address + path`/flows/${typed ?? id.control.placeholder}`;
    const shown = await call("PUT", flow, request).then(
      (reply) => granted(reply, current()),
      (error) => {
        if (error.code !== "admission_denied") throw error;
        return refused(error.facts, isTrial);
      },
    );
    const passing = isTrial && current().live && note(`As of ${timeOfDay(Date.now())}: the next report may change it.`);
    if (own === latest) show([shown, passing], isTrial);
    if (isTrial) return;
    id.control.placeholder = newId();
    await onChange();
  }

  const controls = [
    fields(
      select("Model", "model", models, { value: chosen ?? current().models[0]?.model ?? current().name }),
      input("Count", "count", { type: "number", min: 1, value: 1, required: true }),
    ),
    fields(id, input("Lease", "ttl", { placeholder: "Until released", hint: "Such as 30 s or 1 h" })),
  ];
  const role = "controller";
  // Try comes first, so that Enter reserves nothing.
  const buttons = h(
    "div.actions",
    submit("Try", { value: "try", style: "", role }),
    submit("Admit", { value: "admit", role }),
  );
  const element = form(decide, controls, buttons, outcome);
  // A verdict on other values than those in the form would mislead.
  element.oninput = () => {
    latest++;
    show(null);
  };
  const outdate = () => showsTrial && show(note("The link has changed since the trial: try again."));
  return Object.assign(card(head, element), { outdate });
}
