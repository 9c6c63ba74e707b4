// The forms that start jobs.
import { call, given } from "../../core/api.js";
import { names } from "../../core/names.js";
import { dialog } from "../../ui/dialog.js";
import { fields, flag, input, numeric, select, several, shownWhen, yesOrNo } from "../../ui/forms.js";
import { note } from "../../ui/parts.js";
import { measureField, overheadField } from "../goal.js";
import { framesField } from "../models/fit.js";
import { sourceChoices, sourceOf } from "./sources.js";
import { TCP_FORM } from "./tcp-form.js";

const seed = () =>
  input("Seed", "seed", { placeholder: "Random", pattern: "[0-9]{1,15}", hint: "Repeats a result" });
const buffers = (value) =>
  input("Buffers", "buffers", { value, placeholder: "Automatic", hint: "Such as 10 ms, 256 kB" });
const replayAs = () =>
  yesOrNo("Replay as", "packets", { yes: "Whole packets", no: "A fluid", hint: "Packets are truer for short buffers" });

function replayRequest({ packets, frames, buffers, ...rest }) {
  return { ...rest, packets: flag(packets), frames: flag(frames), buffers: several(buffers) };
}

/**
 * For each type: the collections that it offers, whether it `needs` something in one, its controls given those
 * and the choices to start from, and its request from their values.
 */
const FORMS = {
  synthesis: {
    about: "Draws a synthetic trace from a model.",
    sources: ["models"],
    controls: ({ models }) =>
      fields(
        select("Model", "model", models),
        input("Duration", "duration", { value: "10 min", required: true }),
        seed(),
      ),
    request: (values) => values,
  },
  simulation: {
    about: "Plays a trace or flows of a model through a queue, and measures overflow and loss.",
    sources: ["traces", "models"],
    controls(stored) {
      const source = select("Traffic", "source", sourceChoices(stored));
      const when = (kind, ...parts) => shownWhen(source, (value) => value.startsWith(kind), ...parts);
      return fields(
        source,
        when("model", input("Flows", "count", { type: "number", min: 1, placeholder: 1 }), measureField()),
        input("Capacity", "capacity", { placeholder: "70% full", hint: "Such as 100 Mbit/s" }),
        buffers(),
        replayAs(),
        when("trace", framesField()),
        overheadField(),
        when("model", seed()),
      );
    },
    request: ({ source, count, ...rest }) => ({ ...replayRequest(rest), ...sourceOf(source, count) }),
  },
  backtest: {
    about: "Fits models to a trace, and checks the capacities that they ask for against its replay.",
    sources: ["traces"],
    controls: ({ traces }, start) =>
      fields(
        select("Trace", "trace", traces, { value: start.trace }),
        select("Fit and replay", "fit_share", [[0.5, "First half, then second"], [1, "The whole trace for both"]]),
        buffers(start.buffer),
        input("Targets", "targets", { value: start.target ?? "1%, 0.1%" }),
        measureField(start.measure),
        replayAs(),
        framesField(start.frames),
        overheadField(),
      ),
    request: ({ fit_share, targets, ...rest }) => ({
      ...replayRequest(rest),
      fit_share: Number(fit_share),
      targets: several(targets)?.map(numeric),
    }),
  },
  tcp: { ...TCP_FORM, controls: (stored, start) => TCP_FORM.controls(stored, start, seed()) },
};

export async function startDialog(view, type, start = {}) {
  const { title = `New ${type}`, about, sources, needs = true, controls, request } = FORMS[type];
  const stored = {};
  for (const source of sources) stored[source] = await names(source, view.signal);
  if (needs && !Object.values(stored).flat().length) {
    const remedy = "drop a file or make the example under Traces";
    throw new Error(`There are no ${sources.join(" or ")} for a ${type}: ${remedy}.`);
  }
  dialog({ title, action: "Start" }, [note(about), controls(stored, start)], async (values) => {
    const body = given({ type, ...request(values), seed: numeric(values.seed) });
    view.go("jobs", (await call("POST", "v1/jobs", { body })).id);
  });
}
