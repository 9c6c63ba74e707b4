// The required capacity against the buffer.
import { linearAxis, logAxis, logSpaced } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { rate } from "../../core/format.js";
import { card, note } from "../../ui/parts.js";
import { goalOf } from "../goal.js";
import { bufferForm } from "./buffer-form.js";
import { lineOf } from "./overlays.js";

const POINTS = 13;

async function load(study, choices) {
  const { buffer, methods } = choices;
  const answer = await study.ask("capacity", goalOf(choices)).catch(() => null);
  if (!answer) return null;
  const form = bufferForm(buffer, answer.capacity_bps, study.model);
  // The points do not depend on the chosen buffer, so moving it costs no further requests.
  const x = logSpaced(...form.span, POINTS);
  const { models } = await study.models(choices);
  const series = [];
  for (const [modelIndex, model] of models.entries()) {
    for (const [methodIndex, each] of methods.entries()) {
      const goals = x.map((amount) => ({ ...choices, buffer: `${amount}${form.unit}`, method: each }));
      const y = await Promise.all(goals.map((goal) => study.required(goal, model).catch(gap)));
      series.push({ ...lineOf(models, modelIndex, methods, methodIndex), x, y });
    }
  }
  return { buffer, answer, series };
}

function gap(error) {
  if (error.code === "unreachable_target") return null;
  throw error;
}

export function tradeOffCard(study) {
  function render(found) {
    if (!found) return note("This follows once the goal above can be met.");
    const form = bufferForm(found.buffer, found.answer.capacity_bps, study.model);
    const chosen = form.of(found.answer.buffer_bytes);
    return chart({
      x: logAxis(form.label, form.format, { pad: 0 }),
      y: linearAxis("Required capacity", rate, { zero: true }),
      series: found.series,
      marks: [{ y: study.model.mean_bps, label: "mean rate" }, { x: chosen, label: form.format(chosen) }],
    });
  }
  const head = { title: "Capacity against buffer", note: "What a longer buffer saves, at this target." };
  return card(head, study.panel((choices) => load(study, choices), render));
}
