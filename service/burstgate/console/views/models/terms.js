// Which time scale overflows: the terms of the queue formula.
import { logAxis, probabilityAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { capitalized, rate, time } from "../../core/format.js";
import { card, note } from "../../ui/parts.js";

function render(answer) {
  if (!answer) return note("This follows once there is a capacity and a buffer.");
  if (!answer.stable) return note("The mean rate reaches the capacity, so every long time scale overflows.");
  const critical = answer.critical_time_scale_seconds;
  const largest = Math.max(...answer.terms.map((term) => term.probability));
  const terms = answer.terms.toSorted((a, b) => a.time_scale_seconds - b.time_scale_seconds);
  return chart({
    x: logAxis("Length of the burst", time, { pad: 0.03 }),
    y: probabilityAxis(`${capitalized(answer.measure)} by such bursts`, Math.max(largest / 1e6, 1e-30)),
    series: [
      {
        label: `Terms of ${answer.method} at ${rate(answer.capacity_bps)}`,
        x: terms.map((term) => term.time_scale_seconds),
        y: terms.map((term) => term.probability),
        style: terms.length > 1 ? "joined" : "dots",
      },
    ],
    marks: [{ x: critical, label: `critical: ${time(critical)}` }],
  });
}

export function termsCard(study) {
  const head = { title: "Which time scale overflows", note: "The highest point is the burst to worry about." };
  return card(head, study.panel((choices) => study.point(choices).catch(() => null), render));
}
