// The headline: the capacity that the traffic needs, and what the real trace does on it.
import { h } from "../../core/dom.js";
import { count, delayOf, limit, number, percent, probability, rate, roundUp, size, time } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { fields, values } from "../../ui/forms.js";
import { callout, fold, note, stats, warnings } from "../../ui/parts.js";
import { byMethod, goalFields, goalOf, isBlind, methodField, promise, targetOf } from "../goal.js";
import { linkDialog } from "../links/edit.js";
import { bufferForm } from "./buffer-form.js";
import { captureDialog } from "./capture.js";

function outcome({ seen, bins, packets }, measure) {
  const opening = `On this link${packets ? ", in whole packets" : ""}, the trace`;
  if (measure === "loss") return `${opening} loses ${probability(seen)} of its bytes`;
  if (packets) return `${opening} overflows ${probability(seen)} of the time`;
  return `${opening} overflows in ${count(seen * bins)} of its ${count(bins)} bins (${probability(seen)})`;
}

function verdict(replay, target, answer, { bin_seconds }) {
  const seen = outcome(replay, answer.measure);
  if (replay.seen > target) {
    return callout("bad", "The replay misses the target.", `${seen}. Size with a measured model and the method safe.`);
  }
  if (isBlind(answer)) {
    const doubt = `${seen}, but a bin of ${time(bin_seconds)} can hide a burst that overflows this buffer.`;
    return callout("info", "The replay cannot check this buffer.", doubt);
  }
  if (target * replay.bins < 1) {
    const doubt = `${seen}, but it is too short to show anything so rare.`;
    return callout("info", "The replay cannot check this target.", doubt);
  }
  return callout("good", "The replay keeps the target.", `${seen}. A backtest tries traffic that was not fitted.`);
}

function evidence({ answer, replay, choices: { buffer, target } }, model) {
  const form = bufferForm(buffer, answer.capacity_bps, model);
  const longest = replay && form.format(form.of(replay.max_queue_bytes));
  const saidAbove = ["bin_wider_than_buffer", "estimate"];
  return [
    stats(
      ["Utilization", percent(answer.utilization), `${number(1 / answer.utilization)} × the mean rate`],
      ["Buffer", size(answer.buffer_bytes), `${time(delayOf(answer.buffer_bytes, answer.capacity_bps))} of delay`],
      ["Critical time scale", time(answer.critical_time_scale_seconds), "likeliest to overflow"],
      replay && ["Longest queue", longest, "in the replay"],
    ),
    replay ? verdict(replay, targetOf(target), answer, model) : note("No stored trace can check this by replay."),
    warnings(answer.warnings.filter(({ code }) => !saidAbove.includes(code))),
  ];
}

/** What to do about bins that are wider than the buffer's delay. */
function firstStep({ bin_seconds, source, detail }) {
  const hasPackets = (detail ?? source)?.read_as.layout === "packets";
  return callout(
    "bad",
    hasPackets ? "Drop the capture again with a narrower Bin." : "Watch the link, or add a capture.",
    `Bins of ${time(bin_seconds)} hide the bursts that fill this buffer, so the link may need much more. `,
    !hasPackets && [h("code", "burstgate watch"), " measures in finer bins, and a capture of a busy minute will do."],
  );
}

export function answerCard(study) {
  const { view, model } = study;

  async function sized(choices) {
    const answer = await study.ask("capacity", goalOf(choices));
    return { goal: goalOf(choices), capacity: roundUp(answer.capacity_bps), atLeast: answer.at_least };
  }

  // Asks again, since the click may be what ended an edit of the goal.
  async function create() {
    const { goal, capacity } = await sized(study.choices);
    await linkDialog(view, { ...goal, name: model.name, capacity: rate(capacity) }, () => model.name);
  }

  function headline({ goal, capacity, atLeast }) {
    const figure = h("strong", atLeast && "at least ", h("span.unbroken", rate(capacity)));
    const terms = ` for a buffer of ${goal.buffer} and ${goal.measure}\u00a0≤\u00a0${limit(targetOf(goal.target))}`;
    const addCapture = () => captureDialog(view, study.trace, goalOf(study.choices));
    return [
      atLeast && firstStep(model),
      h("p.headline", { role: "status" }, "This traffic needs ", figure, terms),
      note(`By ${byMethod(goal.method)}. `, !atLeast && goal.method === "safe" && promise(goal)),
      h(
        "div.actions",
        atLeast && study.trace && button("Add a capture", addCapture, { style: "primary", role: "admin" }),
        button("Create this link", create, { style: atLeast ? "" : "primary", role: "admin" }),
      ),
    ];
  }

  async function check(choices) {
    // The headline says what is wrong with the goal; once is enough.
    if (!(await study.required(choices).catch(() => null))) return null;
    const answer = await study.point({ ...choices, capacity: null });
    return { answer, replay: await study.replay(answer), choices: goalOf(choices) };
  }

  const { method } = study.choices;
  const advanced = fold("Advanced", { open: method !== "safe" }, fields(methodField(method)));
  const controls = h("div.stack", fields(goalFields(study.choices)), advanced);
  controls.onchange = () => study.change({ ...values(controls), capacity: null });
  // The slider moves the buffer too, and a field that was emptied keeps its choice.
  study.watch(() => {
    for (const control of controls.querySelectorAll("input")) control.value = study.choices[control.name];
  });
  return h(
    "section.card",
    { "aria-label": "Required capacity" },
    h("div.answer", study.panel(sized, headline, "Sizing the link…"), controls),
    study.panel(check, (found) => found && evidence(found, model), "Checking the answer…"),
  );
}
