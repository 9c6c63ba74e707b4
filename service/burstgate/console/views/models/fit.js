// Fitting stored traces.
import { call, get, list, path } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { freeName, names } from "../../core/names.js";
import { dialog } from "../../ui/dialog.js";
import { fields, input, select, yesOrNo } from "../../ui/forms.js";
import { fold } from "../../ui/parts.js";

const fit = (name, query) => call("POST", path`v1/models/${name}/fit`, { query });

function usualName(trace, kind, detail) {
  const ending = [kind !== "measured" && kind, detail && "detailed"].filter(Boolean);
  return ending.length ? [[...trace].slice(0, 100).join(""), ...ending].join("-") : trace;
}

/** Whether a model's `source` or `detail` is this trace, and not an earlier one under the same name. */
function describes(source, trace, model) {
  if (source?.trace !== trace.name || source.bins !== trace.bins) return false;
  // A source of frames counts their headers too, so its total is not the trace's.
  if (source.read_as.frames) return Date.parse(trace.created_at) <= Date.parse(model.created_at);
  return source.total_bytes === trace.total_bytes;
}

/** Whether `trace` is all that the model was fitted to. */
export function isSource(trace, model) {
  return !model.detail && describes(model.source, trace, model) && model.bin_seconds === trace.bin_seconds;
}

export async function fittableKinds(signal) {
  return (await get("v1/kinds", {}, signal)).items.filter((kind) => kind.fittable);
}

/**
 * The name of a model of this kind for the trace, with the bursts of the trace `detail` if there is one. One is
 * fitted if need be; no other model is changed.
 */
export async function modelOf(trace, kind, { detail, frames } = {}) {
  const isIt = (model) =>
    detail
      ? describes(model.source, trace, model) && describes(model.detail, detail, model)
      : isSource(trace, model) && model.source.read_as.frames === (frames ?? trace.read_as.frames);
  const stored = (await list("v1/models")).items;
  const wanted = freeName(usualName(trace.name, kind, detail), []);
  for (const { name } of stored.filter((each) => each.kind === kind && each.name.startsWith(wanted))) {
    if (isIt(await get(path`v1/models/${name}`))) return name;
  }
  const name = freeName(wanted, stored.map((each) => each.name));
  return (await fit(name, { trace: trace.name, kind, detail: detail?.name, frames })).name;
}

export function framesField(value) {
  return yesOrNo("Video frames", "frames", { value, hint: "Each bin is a frame, sent at once with headers" });
}

export async function fitDialog(view, chosen) {
  const [traces, models, kinds] = await Promise.all([names("traces"), names("models"), fittableKinds(view.signal)]);
  if (!traces.length) throw new Error("There is no trace to fit: drop a file under Traces first.");
  const trace = select("Trace", "trace", traces, { value: chosen, onchange: suggest });
  const hint = "A short capture that gives the bursts of long counters";
  const detail = select("Detail", "detail", [["", "None"], ...traces], { hint, onchange: suggest });
  const kind = select("Kind", "kind", kinds.map((each) => each.kind), { onchange: suggest });
  const name = input("Name", "name", { hint: "A name that is in use gets a new version" });
  const about = h("p.note");

  function suggest() {
    const usual = usualName(...[trace, kind, detail].map((field) => field.control.value));
    name.control.placeholder = freeName(usual, models);
    fill(about, kinds[kind.control.selectedIndex].description.replaceAll("`", ""));
  }
  suggest();
  const content = [fields(trace, name, detail, framesField()), fold("Advanced", {}, fields(kind), about)];
  dialog({ title: "Fit a model", action: "Fit" }, content, async ({ name: typed, ...query }) => {
    view.go("models", (await fit(typed ?? name.control.placeholder, query)).name);
  });
}
