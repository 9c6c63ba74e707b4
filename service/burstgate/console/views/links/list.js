// The links, as they are now.
import { h } from "../../core/dom.js";
import { against, count, limit, rate } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { anchor, empty, heading } from "../../ui/parts.js";
import { listing } from "../../ui/table.js";
import { exampleButton } from "../example.js";
import { linkDialog } from "./edit.js";
import { loadMeter, stateBadges } from "./standing.js";

const COLUMNS = [
  ["Name", (each) => anchor("links", each.name), "name"],
  ["Capacity", (each) => rate(each.capacity_bps), "figure"],
  ["Load", loadMeter, "extra"],
  ["Flows", (each) => count(each.flow_count), "figure.extra"],
  ["Expected", (each) => against(each.probability, each.target), "figure.extra"],
  ["Target", (each) => `${limit(each.target)} ${each.measure}`, "figure.extra"],
  ["State", (each) => h("span.badges", stateBadges(each)), "figure"],
];

export function linksPage(view) {
  const none = () => empty("No links yet", "Create one, or start with an example model and link.", exampleButton(view));
  const links = listing(view, "v1/links", COLUMNS, none);
  view.every(5, links.poll);
  const create = button("New link", () => linkDialog(view), { style: "primary", role: "admin" });
  return [
    heading({ title: "Links", note: "A link admits flows for as long as it keeps its target.", actions: create }),
    h("section.card", links),
  ];
}
