// Charts of a live link's recent past, against the clock.
import { clockAxis, clockStep, linearAxis, logAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { capitalized, count, limit, probability, rate, time } from "../../core/format.js";
import { card, columns } from "../../ui/parts.js";

const MOST_COLUMNS = 60;
const DECADES_BELOW_TARGET = 2;

/** The points with their `from` and `to` in Unix seconds. Those from before a clock stepped back are left out. */
function timed(points) {
  const all = points.map((point) => {
    const from = Date.parse(point.start) / 1000;
    return { ...point, from, to: from + point.seconds };
  });
  return all.slice(Math.max(all.findLastIndex((point, index) => point.from <= all[index - 1]?.from), 0));
}

/** A series that holds each point's value until its end, and is broken where nothing was reported. */
function held(label, points, valueOf, look) {
  const corners = points.flatMap((point, index) => {
    const value = valueOf(point);
    const pause = (points[index + 1]?.from ?? Infinity) - point.to;
    if (pause < point.seconds / 2) return [[point.from, value]];
    return [[point.from, value], [point.to, value], [point.to + point.seconds / 100, null]];
  });
  return { label, x: corners.map(([x]) => x), y: corners.map(([, y]) => y), style: "steps", gaps: true, ...look };
}

function rateChart(points, x, { capacity_bps, p95_bps }) {
  return chart({
    x,
    y: linearAxis("Rate", rate, { zero: true, pad: 0.1 }),
    series: [
      held("Measured", points, (point) => point.measured_bps),
      held("Declared", points, (point) => point.declared_bps, { style: "level" }),
    ],
    marks: [
      { y: capacity_bps, label: `capacity ${rate(capacity_bps)}` },
      { y: p95_bps, label: "95th percentile", atEnd: true },
    ],
    height: 240,
  });
}

function overflowChart(points, x, { target, measure }) {
  const lowest = Math.floor(Math.log10(target)) - DECADES_BELOW_TARGET;
  const floor = 10 ** lowest;
  const axis = logAxis(capitalized(measure), (value) => (value < floor * 1.001 ? "≈ 0" : probability(value)));
  return chart({
    x,
    y: { ...axis, range: (_, high) => [lowest, Math.min(Math.floor(high) + 1, 0)] },
    series: [held(`Measured ${measure}`, points, (point) => Math.max(point.overflow, floor), { color: "series-4" })],
    marks: [{ y: target, label: `target ${limit(target)}` }],
    height: 200,
  });
}

/** The decisions, added up over round stretches of the clock. */
function decisionChart(points, x) {
  const span = points.at(-1).to - points[0].from;
  const seconds = clockStep(Math.max(span / MOST_COLUMNS, ...points.map((point) => point.seconds)));
  const stretches = new Map();
  for (const point of points) {
    const from = Math.floor(point.from / seconds) * seconds;
    const { admitted = 0, refused = 0 } = stretches.get(from) ?? {};
    const totals = { admitted: admitted + point.admitted, refused: refused + point.refused };
    stretches.set(from, { from, to: from + seconds, seconds, ...totals });
  }
  const axis = linearAxis(`Requests in ${time(seconds)}`, count, { zero: true });
  return chart({
    x,
    y: { ...axis, ticks: (...range) => axis.ticks(...range).filter(Number.isInteger) },
    series: [
      held("Admitted", [...stretches.values()], (each) => each.admitted, { color: "series-3" }),
      held("Refused", [...stretches.values()], (each) => each.refused, { color: "series-5" }),
    ],
    height: 200,
  });
}

export function historyCards(history) {
  const points = timed(history.points);
  if (!points.length) return null;
  const x = clockAxis(points[0].from, points.at(-1).to);
  return [
    card({ title: "Traffic" }, rateChart(points, x, history)),
    columns(
      card({ title: `${capitalized(history.measure)} against the target` }, overflowChart(points, x, history)),
      card({ title: "Admissions and refusals" }, decisionChart(points, x)),
    ),
  ];
}
