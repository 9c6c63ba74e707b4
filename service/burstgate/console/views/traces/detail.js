// One trace: how it was understood, what it looks like, and the way on to a link.
import { get, path } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, instant, plural, rate, size, time } from "../../core/format.js";
import { button, downloads } from "../../ui/actions.js";
import { deleteButton } from "../../ui/dialog.js";
import { fields, form, submit, values } from "../../ui/forms.js";
import { anchor, card, columns, facts, heading, note, stats, warnings } from "../../ui/parts.js";
import { goalFields, usualGoal } from "../goal.js";
import { startDialog } from "../jobs/start.js";
import { fitDialog, modelOf } from "../models/fit.js";
import { analysisCards } from "./analysis.js";
import { scalesCard } from "./scales.js";

const LAYOUTS = {
  packets: "one packet a row",
  series: "one step of a series a row",
  counter: "readings of a counter",
  flows: "one flow record a row",
};

function understood({ read_as: as }) {
  const skipped = as.rows_skipped ? `, ${count(as.rows_skipped)} skipped` : "";
  return facts([
    ["Format", [as.tool, as.format, as.compression, as.encoding].filter(Boolean).join(", ")],
    ["Layout", as.frames ? "one video frame a row" : LAYOUTS[as.layout]],
    ["Rows", `${count(as.rows)} read${skipped}`],
    ["Times", as.time_column && `column ${as.time_column}${as.time_unit ? ` (${as.time_unit})` : ""}`],
    ["Values", as.value_column ? `column ${as.value_column} (${as.unit})` : as.unit],
    ["Packet counts", as.packets_column && `column ${as.packets_column}`],
    ["Durations", as.duration_column && `column ${as.duration_column}`],
    ["Sampling", as.sampling_column && `column ${as.sampling_column}`],
    ["Path", as.path],
    ["Interfaces", as.interfaces?.join(", ")],
    ["Sheet", as.sheet],
    ["Series", as.series],
  ]);
}

function readingCard(trace) {
  const options = anchor("traces", null, "set the reading options", { options: "open" });
  const remedy = note("To change the bin, a column or the unit, ", options, " and drop the file again.");
  return card({ title: "How the file was read" }, understood(trace), remedy);
}

function sizingCard(view, trace) {
  const answer = async (goal) => view.go("models", await modelOf(trace, "measured"), goal);
  return card(
    { title: "What link does this traffic need?", note: "Fits a model, sizes the link, and replays the trace on it." },
    form(answer, fields(goalFields(usualGoal(trace.bin_seconds))), h("div.actions", submit("Size the link"))),
  );
}

export async function tracePage(view) {
  const address = path`v1/traces/${view.name}`;
  const trace = await get(address, {}, view.signal);
  const sizing = sizingCard(view, trace);
  const backtest = () => startDialog(view, "backtest", { ...values(sizing), trace: trace.name });
  const actions = [
    button("Fit a model", () => fitDialog(view, trace.name), { role: "admin" }),
    button("Backtest", backtest, { role: "controller" }),
    downloads(`${address}/data`, trace.name, ["csv"]),
    deleteButton(view, "trace", address, "Models fitted to it stay."),
  ];
  return [
    heading({ title: trace.name, section: "traces", note: `Stored ${instant(trace.created_at)}`, actions }),
    stats(
      ["Mean rate", rate(trace.mean_bps)],
      ["Duration", time(trace.duration_seconds)],
      trace.peak_bps !== null && ["Peak rate", rate(trace.peak_bps), "in the fullest bin"],
      ["Volume", size(trace.total_bytes)],
      trace.packets !== null && ["Packets", count(trace.packets)],
      ["Bin", time(trace.bin_seconds), plural(trace.bins, "bin")],
    ),
    warnings(trace.warnings),
    columns(sizing, readingCard(trace)),
    scalesCard(view, `${address}/view`, trace),
    analysisCards(view, trace),
  ];
}
