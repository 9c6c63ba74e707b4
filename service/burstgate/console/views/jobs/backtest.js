// A backtest as a picture: each predicted capacity beside the one that the replay needed.
import { logAxis, probabilityAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { trackScale } from "../../charts/track.js";
import { buffer, capitalized, limit, number, percent, rate, size, time } from "../../core/format.js";
import { badge, callout, card, columns, fold, warnings } from "../../ui/parts.js";
import { table } from "../../ui/table.js";

const RULES = {
  peak: "peak rate",
  "mean-plus-margin": "mean plus margin",
  gaussian: "Gaussian",
  pras: "Pras and others",
};
const TONES = { true: "good", false: "bad", null: "info" };
const WIDEST_RATIO = 16;

const nameOf = (score) => (score.kind ? `${score.kind}, ${score.method}` : `Rule: ${RULES[score.name] ?? score.name}`);

function scoreTable(rows, cases) {
  const ratios = rows.flatMap((row) => row.predictions.map((each) => each.capacity_ratio));
  const reach = (ratio) => Math.min(2 ** Math.ceil(Math.log2(Math.max(ratio, 2))), WIDEST_RATIO);
  const scale = trackScale(1 / reach(1 / Math.min(...ratios)), reach(Math.max(...ratios)), 1, "after");
  const dot = ({ capacity_ratio, capacity_bps, target_kept }, index) => {
    const one = cases[index];
    const goal = `${buffer(one)} at ${limit(one.target)}`;
    const title = `${goal}: ${rate(capacity_bps)} for a need of ${rate(one.capacity_bps)}`;
    return { value: capacity_ratio, good: target_kept, title };
  };
  const kept = ({ target_kept }) =>
    badge(`${Math.round(target_kept * cases.length)} of ${cases.length}`, target_kept === 1 ? "good" : "bad");
  return table(
    [
      ["Kind, method", nameOf, "name"],
      [scale.ruler((ratio) => `${number(ratio)}×`), (row) => scale.track(row.predictions.map(dot)), "picture"],
      ["Median error", (row) => percent(row.median_error), "figure.extra"],
      ["Kept", kept, "figure"],
    ],
    rows,
  );
}

function tailChart(scores, { tail, measure, replayed_bins }) {
  const x = tail.buffers_bytes;
  const lines = scores.filter((score) => score.tail).map((score) => ({ label: nameOf(score), x, y: score.tail }));
  return chart({
    x: logAxis("Buffer", size),
    y: probabilityAxis(capitalized(measure), 0.1 / replayed_bins),
    series: [...lines, { label: "Replay", x, y: tail.replay, color: "text", style: "dots" }],
  });
}

const CASE_COLUMNS = [
  ["Buffer", buffer],
  ["Target", (each) => limit(each.target), "figure"],
  ["Needed", (each) => rate(each.capacity_bps), "figure"],
];

export function backtestResult(report) {
  const span = (bins, mean) => `${time(bins * report.bin_seconds)} at a mean of ${rate(mean)}`;
  const fitted = `Fitted to ${span(report.fitted_bins, report.fitted_mean_bps)}`;
  const replayed = report.held_out ? `the next ${span(report.replayed_bins, report.replayed_mean_bps)}` : "the same";
  const how = `${report.packets ? " in whole packets" : ""}. The targets limit the ${report.measure}`;
  const needs = { title: "What the replay needed", note: `${fitted}; replayed ${replayed}${how}.` };
  const reading = "One dot for each buffer and target. Left of the line is too little capacity; far right is waste.";
  const tails = (title, scores) =>
    card({ title, note: `At ${rate(report.tail.capacity_bps)}.` }, tailChart(scores, report));
  const isAdvised = (score) => score.kind === (report.safe_kind ?? report.best_kind);
  const advised = report.scores.filter(isAdvised).toSorted((a, b) => (b.method === "safe") - (a.method === "safe"));
  const others = report.scores.filter((score) => !isAdvised(score));
  const [advice, ...reasons] = report.summary.split(/(?<=:) /);
  const skipped = ({ name, detail }) => ({ severity: "note", detail: `${name} was skipped. ${detail}` });
  return [
    callout(TONES[report.safe_held], advice, reasons.join(" ")),
    card(
      { title: "Predicted capacity, as a multiple of what was needed", note: reading },
      scoreTable([...advised, ...report.rules], report.cases),
      warnings(report.skipped.map(skipped)),
    ),
    columns(tails("Predicted and replayed tails", advised), card(needs, table(CASE_COLUMNS, report.cases))),
    others.length > 0 &&
      fold(
        "Advanced: other kinds",
        {},
        card({ title: "Capacity predicted by other kinds" }, scoreTable(others, report.cases)),
        tails("Tails of other kinds", others.filter((score) => score.method === report.best_method)),
      ),
  ];
}
