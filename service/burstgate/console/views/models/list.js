// The stored models.
import { h } from "../../core/dom.js";
import { instant, rate, time } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { anchor, badge, empty, heading } from "../../ui/parts.js";
import { listing } from "../../ui/table.js";
import { exampleButton } from "../example.js";
import { fitDialog } from "./fit.js";
import { parametersDialog, profileDialog } from "./make.js";

const COLUMNS = [
  ["Name", (model) => anchor("models", model.name), "name"],
  ["Kind", (model) => badge(model.kind)],
  ["Mean rate", (model) => rate(model.mean_bps), "figure"],
  ["Bin", (model) => time(model.bin_seconds), "figure.extra"],
  ["Version", (model) => model.version, "figure.extra"],
  ["Stored", (model) => instant(model.created_at), "figure.extra"],
];

export function modelsPage(view) {
  const note = "A model describes one flow, and answers how often it overflows a link.";
  const none = () =>
    empty("No models yet", "Fit one to a trace, take a profile, or start with an example.", exampleButton(view));
  const actions = [
    button("From a profile", () => profileDialog(view), { role: "admin" }),
    button("From parameters", () => parametersDialog(view), { role: "admin" }),
    button("Fit a model", () => fitDialog(view), { style: "primary", role: "admin" }),
  ];
  return [
    heading({ title: "Models", note, actions }),
    h("section.card", listing(view, "v1/models", COLUMNS, none)),
  ];
}
