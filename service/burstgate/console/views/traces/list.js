// The stored traces, under the drop zone.
import { instant, plural, rate, time } from "../../core/format.js";
import { anchor, badge, card, empty, heading } from "../../ui/parts.js";
import { listing } from "../../ui/table.js";
import { exampleButton } from "../example.js";
import { uploader } from "./upload.js";

function doubts({ warnings }) {
  const grave = warnings.filter(({ severity }) => severity !== "note");
  const tone = grave.some(({ severity }) => severity === "unreliable") ? "bad" : "warn";
  return grave.length > 0 && badge(plural(grave.length, "warning"), tone);
}

const COLUMNS = [
  ["Name", (trace) => [anchor("traces", trace.name), " ", doubts(trace)], "name"],
  ["Mean rate", (trace) => rate(trace.mean_bps), "figure"],
  ["Duration", (trace) => time(trace.duration_seconds), "figure"],
  ["Peak rate", (trace) => rate(trace.peak_bps), "figure.extra"],
  ["Bin", (trace) => time(trace.bin_seconds), "figure.extra"],
  ["Stored", (trace) => instant(trace.created_at), "figure.extra"],
];

export function tracesPage(view) {
  const none = () =>
    empty("No traces yet", "Drop a file above, or look around first with synthetic traffic.", exampleButton(view));
  return [
    heading({ title: "Traces", note: "Start from measured traffic, and find the link that it needs." }),
    uploader(view),
    card({ title: "Stored traces" }, listing(view, "v1/traces", COLUMNS, none)),
  ];
}
