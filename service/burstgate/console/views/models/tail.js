// The tail curve, with capacity and buffer as live controls, and methods, kinds and the replay overlaid.
import { logAxis, logSpaced, probabilityAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { call, path } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capitalized, limit, percent, probability, rate } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { badge, card, warnings } from "../../ui/parts.js";
import { slider } from "../../ui/slider.js";
import { isBlind, targetOf } from "../goal.js";
import { bufferForm } from "./buffer-form.js";
import { lineOf, overlayChoices } from "./overlays.js";

const POINTS = 80;

/** In bytes. They span whole decades of the axis, so that it stands still while a slider moves. */
function curveBuffers(form, answer, replay) {
  const chosen = form.of(answer.buffer_bytes) || form.span[0];
  const longest = form.of(replay?.max_queue_bytes ?? 0);
  const shortest = longest > chosen / 100 ? Math.min(chosen, longest * 3) : chosen;
  const low = 10 ** Math.floor(Math.log10(shortest / 9.9));
  const high = 10 ** Math.ceil(Math.log10(Math.max(chosen * 5, longest)));
  return logSpaced(low, high, POINTS).map((amount) => amount / form.of(1));
}

async function load(study, choices) {
  const answer = await study.point(choices).catch((error) => {
    if (choices.capacity || error.status !== 422) throw error;
    return null; // The headline says why there is no required capacity.
  });
  if (!answer) return null;
  const [replay, { models, missing }] = await Promise.all([study.replay(answer), study.models(choices)]);
  const buffers = curveBuffers(bufferForm(choices.buffer, answer.capacity_bps, study.model), answer, replay);
  const { methods, measure } = choices;
  const curvesOf = ({ name, version }) => {
    const body = { capacities: [answer.capacity_bps], buffers, methods, measure, version };
    return call("POST", path`v1/models/${name}/tail`, { body, signal: study.view.signal });
  };
  const replies = await Promise.all(models.map(curvesOf));
  const required = await study.required(choices).catch(() => study.model.mean_bps * 5);
  return { choices, answer, required, replay, models, missing, buffers, replies };
}

function verdict(answer, replay, target) {
  if (!target) return badge("No valid target");
  if (Math.max(answer.probability, replay?.seen ?? 0) > target) return badge("Misses the target", "bad");
  return isBlind(answer) ? badge("Bins too wide to tell", "warn") : badge("Meets the target", "good");
}

function reading({ answer, replay, choices }) {
  return h(
    "p",
    verdict(answer, replay, targetOf(choices.target)),
    ` At ${rate(answer.capacity_bps)} (${percent(answer.utilization)} full), the ${answer.measure} is `,
    h("strong", probability(answer.probability)),
    ` by ${answer.method}`,
    replay ? [", and ", h("strong", probability(replay.seen)), " in the replay."] : ".",
  );
}

function picture({ choices, answer, replay, models, buffers, replies }, form) {
  const target = targetOf(choices.target);
  const series = replies.flatMap(({ curves }, modelIndex) =>
    curves.map((curve, methodIndex) => ({
      ...lineOf(models, modelIndex, choices.methods, methodIndex),
      x: buffers.map(form.of),
      y: curve.probability[0],
    })),
  );
  if (replay) {
    const first = replay.buffers_bytes.findIndex((bytes) => bytes >= buffers[0]);
    const shown = (all) => (first < 0 ? [] : all.slice(first));
    const [x, y] = [shown(replay.buffers_bytes).map(form.of), shown(replay.shares)];
    const label = y.some(Boolean) ? "Replay of the trace" : "Replay of the trace: no queue this long";
    series.push({ label, x, y, color: "text", style: "dots" });
  }
  const marks = [
    target && { y: target, label: `target ${limit(target)}`, atEnd: true },
    { x: form.of(answer.buffer_bytes), label: `buffer ${form.format(form.of(answer.buffer_bytes))}` },
  ].filter(Boolean);
  const y = probabilityAxis(capitalized(answer.measure), target ? target / 1e4 : undefined);
  return chart({ x: logAxis(form.label, form.format, { pad: 0 }), y, series, marks, height: 330 });
}

export function tailCard(study, kinds) {
  const { model } = study;
  const capacity = slider("Capacity", (text) => study.change({ capacity: text }));
  let shownCapacity = null;
  // The capacity is held while the buffer moves; else it would follow, and the answer would stay the target.
  const buffer = slider("Buffer", (text) =>
    study.change({ buffer: text || study.choices.buffer, capacity: study.choices.capacity || shownCapacity }),
  );
  const reset = button("Back to the required capacity", () => study.change({ capacity: null }), { style: "small" });

  function render(found) {
    if (!found) return null;
    const { answer, choices: asked } = found;
    const form = bufferForm(asked.buffer, answer.capacity_bps, model);
    shownCapacity = rate(answer.capacity_bps);
    capacity.show(answer.capacity_bps, model.mean_bps, 2 * found.required, rate);
    buffer.show(form.of(answer.buffer_bytes), ...form.span, form.format);
    const doubts = [...found.missing, ...(asked.capacity ? answer.warnings : [])];
    return [reading(found), picture(found, form), warnings(doubts)];
  }

  const showReset = () => (reset.hidden = !study.choices.capacity);
  study.watch(showReset);
  showReset();
  return card(
    { title: "Queue tail", note: "How the overflow or loss falls as the buffer grows.", actions: reset },
    h("div.sliders", capacity, buffer),
    study.panel((asked) => load(study, asked), render),
    overlayChoices(study, kinds),
  );
}
