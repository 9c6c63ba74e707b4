// The controls that settle what a file leaves open. They are named as the service's errors name them.
import { h } from "../../core/dom.js";
import { fields, input, select } from "../../ui/forms.js";

const TIME_UNITS = ["s", "ms", "us", "ns", "min", "h", "d"];

const text = (label, name, hint) => input(label, name, { hint, placeholder: "Automatic" });
const choice = (label, name, choices, hint) => select(label, name, [["", "Automatic"], ...choices], { hint });

export function readOptions() {
  const usual = fields(
    input("Name", "name", { placeholder: "From the file" }),
    text("Bin", "bin", "Such as 5 ms"),
    choice("Layout", "layout", ["packets", "series", "counter", "flows"], "What one row is"),
    text("Value column", "value_column", "A header, or a number from 1"),
    text("Time column", "time_column", "The same, or none"),
  );
  const rare = fields(
    text("Unit", "unit", "Of the values: bytes, Mbps, packets"),
    text("Packet size", "packet_size", "If the file only counts packets"),
    text("Packets column", "packets_column"),
    text("Interface", "interface", "Of a capture"),
    text("Series", "series", "A label, or all"),
    text("Sheet", "sheet", "Of a workbook"),
    text("Path", "path", "To the rows of a JSON file"),
    choice("Times", "times", ["stamps", "joined", "since_previous", "until_next"], "What the time column holds"),
    choice("Time unit", "time_unit", TIME_UNITS),
    text("Duration column", "duration_column", "Of flow records"),
    choice("Duration unit", "duration_unit", TIME_UNITS),
    text("Sampling", "sampling", "Of flow records: one packet in so many"),
    choice("Outliers", "outliers", ["keep", "drop"]),
    choice("Date order", "date_order", ["dmy", "mdy", "ymd"]),
    choice("Decimal", "decimal", ["point", "comma"]),
    choice("Delimiter", "delimiter", ["comma", "semicolon", "tab", "pipe", "space"]),
    text("Encoding", "encoding"),
    choice("Gaps", "gaps", ["skip", "zero", "refuse"]),
    choice("Repeats", "repeats", ["keep", "sum", "first", "refuse"]),
    choice("Counter bits", "counter_bits", ["32", "64"]),
  );
  return h("details", h("summary", "Reading options"), usual, h("details", h("summary", "More options"), rare));
}
