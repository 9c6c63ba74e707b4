// The Hurst estimates, and the three plots that show scaling.
import { linearAxis, logAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { get, path } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { number, time } from "../../core/format.js";
import { panel } from "../../ui/panel.js";
import { badge, card, columns, fold, warnings } from "../../ui/parts.js";
import { table } from "../../ui/table.js";

const ESTIMATORS = {
  wavelet: "Wavelet",
  whittle: "Whittle",
  periodogram: "Periodogram",
  variance_time: "Variance-time",
  rs: "R/S",
};
const NO_PLOT = "The trace is too short or too even for this plot.";
const VERDICTS = { true: ["Long-range dependent", "info"], false: ["No clear long memory"], null: ["No verdict"] };

function hurstCard({ hurst, bin_seconds, long_range_dependent, warnings: doubts }) {
  const scales = (estimate) => estimate.scale_bins?.map((bins) => time(bins * bin_seconds)).join(" to ") ?? "–";
  const estimates = table(
    [
      ["Estimator", (row) => row.title],
      ["H", (row) => row.value?.toFixed(2) ?? "–", "figure"],
      ["95% interval", (row) => (row.low === null ? "–" : `${row.low.toFixed(2)} to ${row.high.toFixed(2)}`), "figure"],
      ["Time scales", scales, "figure.extra"],
    ],
    Object.entries(ESTIMATORS).map(([name, title]) => ({ title, ...hurst[name] })),
  );
  const reasons = Object.values(hurst).filter((each) => each.reason).map((each) => ({ detail: each.reason }));
  // A doubt about H cannot change the size of a link, which does not rest on it.
  const graded = (each) => (each.severity === "unreliable" ? each : { ...each, severity: "note" });
  const head = { title: "Hurst estimates", note: "0.5 is no memory; near 1, bursts last." };
  const actions = badge(...VERDICTS[long_range_dependent]);
  return card({ ...head, actions }, estimates, warnings([...doubts, ...reasons].map(graded)));
}

function varianceTime({ scale_bins, variance }, bin) {
  const x = scale_bins.map((bins) => bins * bin);
  const y = variance.map((each) => each / variance[0]);
  const memoryless = scale_bins.map((bins) => scale_bins[0] / bins);
  return chart({
    x: logAxis("Time scale", time),
    y: logAxis("Relative variance of the rate", (value) => number(value), { pad: 0.05 }),
    series: [
      { label: "Trace", x, y, style: "joined" },
      { label: "No memory (H = 0.5)", x, y: memoryless, color: "muted", dash: "dashed" },
    ],
  });
}

function logscale({ octaves, log2_energy, low, high }, bin) {
  const x = octaves.map((octave) => 2 ** octave * bin);
  const edge = (y) => ({ label: "95% interval", x, y, color: "faint", dash: "dotted" });
  return chart({
    x: logAxis("Time scale", time),
    y: linearAxis("log₂ energy (bytes²)"),
    series: [{ label: "Trace", x, y: log2_energy, style: "joined" }, edge(high), edge(low)],
  });
}

function spectrum(measured) {
  const curve = (label, { alpha, f }, rest) => {
    const order = alpha.map((_, index) => index).sort((a, b) => alpha[a] - alpha[b]);
    return { label, x: order.map((index) => alpha[index]), y: order.map((index) => f[index]), ...rest };
  };
  return chart({
    x: linearAxis("Hölder exponent α"),
    y: linearAxis("Dimension f(α)"),
    series: [curve("Trace", measured, { style: "joined" }), curve("Fitted MWM", measured.mwm, { dash: "dashed" })],
  });
}

function render(found) {
  const plot = (title, text, part, draw) =>
    card({ title, note: text }, part ? draw(part, found.bin_seconds) : h("p.note.blank", NO_PLOT));
  const multifractal = columns(
    plot("Logscale diagram", "A straight rise means scaling, with slope 2H − 1.", found.logscale_diagram, logscale),
    plot("Multifractal spectrum", "Wide is uneven; α below 1 is a burst.", found.multifractal_spectrum, spectrum),
  );
  return [
    columns(
      hurstCard(found),
      plot("Variance-time plot", "The slower the fall, the less a buffer helps.", found.variance_time, varianceTime),
    ),
    fold("Advanced: multifractal charts", {}, multifractal),
  ];
}

export function analysisCards(view, trace) {
  const load = () => get(path`v1/traces/${trace.name}/analysis`, {}, view.signal);
  return panel(view, load, render, "Analysing the trace…");
}
