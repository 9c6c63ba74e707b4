// The result of a simulation.
import { logAxis, probabilityAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { capitalized, count, percent, plural, rate, size, time } from "../../core/format.js";
import { card, stats } from "../../ui/parts.js";

export function simulationResult(report) {
  const rows = report.buffers.toSorted((a, b) => a.buffer_bytes - b.buffer_bytes);
  const line = (label, pick, look) => ({ label, x: rows.map((row) => row.buffer_bytes), y: rows.map(pick), ...look });
  const measured = report.measure === "loss" ? "loss_ratio" : "overflow";
  const edge = (end) =>
    line(`95% interval of the ${report.measure}`, (row) => row[measured][end], { color: "faint", dash: "dotted" });
  const predicted = `${capitalized(report.measure)} predicted by ${report.method}`;
  const series = [
    line("Overflow", (row) => row.overflow.value, { style: "joined" }),
    line("Share of bytes lost", (row) => row.loss_ratio.value, { style: "joined" }),
    ...(report.method ? [line(predicted, (row) => row.predicted, { dash: "dashed" })] : []),
    edge("high"),
    edge("low"),
  ];
  const played = report.packets ? "whole packets" : "a fluid";
  const y = probabilityAxis("Probability", 0.01 / report.bins);
  return [
    stats(
      ["Capacity", rate(report.capacity_bps)],
      ["Utilization", percent(report.utilization)],
      ["Mean delay", time(report.mean_byte_delay_seconds.value), `${time(report.mean_delay_seconds.value)} for a probe`],
      ["Longest queue", size(report.max_queue_bytes)],
      ["Bins played", count(report.bins), `in ${plural(report.runs, "run")}, as ${played}`],
    ),
    card({ title: "Overflow and loss against buffer" }, chart({ x: logAxis("Buffer", size), y, series, height: 360 })),
  ];
}
