// The result of a TCP simulation: what each kind of traffic got, the sawtooth and the queue.
import { linearAxis } from "../../charts/axes.js";
import { chart } from "../../charts/chart.js";
import { call } from "../../core/api.js";
import { count, delayOf, number, percent, probability, rate, size, time } from "../../core/format.js";
import { freeName, names, unusedName } from "../../core/names.js";
import { button } from "../../ui/actions.js";
import { dialog } from "../../ui/dialog.js";
import { input } from "../../ui/forms.js";
import { card, note, stats } from "../../ui/parts.js";
import { table } from "../../ui/table.js";

const ALGORITHMS = { reno: "Reno", cubic: "CUBIC" };
const MOST_WINDOWS = 6;

const groupName = (group) => `${ALGORITHMS[group.algorithm]}, ${time(group.rtt_seconds)}`;

function deliveryTable({ groups, open_loop }) {
  const rows = groups.map((group) => ({ ...group, name: `${count(group.count)} × ${groupName(group)}` }));
  const files = groups.some((group) => group.transfers > 0);
  const columns = [
    ["Traffic", (row) => row.name, "name"],
    ["Goodput", (row) => rate(row.goodput_bps), "figure"],
    ["Loss", (row) => probability(row.loss_ratio), "figure"],
    ["Mean delay", (row) => time(row.mean_delay_seconds), "figure.extra"],
    ["99% delay", (row) => time(row.p99_delay_seconds), "figure"],
    ["Time-outs", (row) => count(row.timeouts ?? null), "figure.extra"],
    files && ["Time for a file", (row) => time(row.mean_transfer_seconds), "figure.extra"],
  ];
  return table(columns.filter(Boolean), open_loop ? [...rows, { ...open_loop, name: "Traffic beside them" }] : rows);
}

function windowCard({ series, groups }, x) {
  const lines = series.windows.slice(0, MOST_WINDOWS).map(({ group, window_bytes }, index) => ({
    label: `Sender ${index + 1}: ${groupName(groups[group])}`,
    x: series.time_seconds,
    y: window_bytes,
    style: "thin",
  }));
  const senders = groups.reduce((sum, group) => sum + group.count, 0);
  const some = senders > lines.length ? ` These are ${lines.length} of the ${count(senders)} senders.` : "";
  const head = { title: "Congestion windows", note: `A window grows until a packet is lost, and is then cut.${some}` };
  return card(head, chart({ x, y: linearAxis("Window", size, { zero: true }), series: lines }));
}

function queueCard({ series, buffer_bytes, capacity_bps }, x) {
  const label = `buffer ${size(buffer_bytes)} (${time(delayOf(buffer_bytes, capacity_bps))})`;
  const picture = chart({
    x,
    y: linearAxis("Queue", size, { zero: true, pad: 0.15 }),
    series: [{ label: "TCP's queue", x: series.time_seconds, y: series.queue_bytes, style: "area" }],
    marks: [{ y: buffer_bytes, label }],
    height: 220,
  });
  return card({ title: "Queue" }, picture);
}

export function tcpResult(report) {
  const x = linearAxis("Time", time, { pad: 0 });
  const delays = "A delay is the time at the bottleneck, without the round trip.";
  return [
    stats(
      ["TCP's goodput", rate(report.goodput_bps), `on ${rate(report.capacity_bps)}`],
      ["TCP's loss", probability(report.loss_ratio)],
      ["Mean delay", time(report.mean_delay_seconds)],
      ["Utilization", percent(report.utilization), "by all traffic"],
      ["Fairness", number(report.fairness), "1 if the senders get the same"],
    ),
    card({ title: "What each got", note: delays }, deliveryTable(report)),
    windowCard(report, x),
    queueCard(report, x),
  ];
}

/** Stores the traffic that arrived at the bottleneck of the job at `address`. */
export function keepTraceButton(view, address) {
  async function keep({ name = "" }) {
    await call("POST", `${address}/trace`, { body: { name: unusedName(name, await names("traces"), "trace") } });
    view.go("traces", name);
  }

  async function ask() {
    const name = input("Name", "name", { value: freeName("tcp", await names("traces")), required: true });
    const about = note("The traffic that arrived at the bottleneck becomes a trace, to analyse or fit.");
    dialog({ title: "Store as a trace", action: "Store" }, [about, name], keep);
  }
  return button("Store as a trace", ask, { role: "admin" });
}
