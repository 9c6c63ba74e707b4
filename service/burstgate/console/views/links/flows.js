// A link's flows with their leases, and its decisions.
import { call, path } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { against, capitalized, count, instant, percent, time } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { dialog } from "../../ui/dialog.js";
import { anchor, badge, note, toast } from "../../ui/parts.js";
import { listing } from "../../ui/table.js";

const modelCell = (row) => anchor("models", row.model, row.model, { version: row.version });

function remaining(expiry) {
  const seconds = Math.ceil((new Date(expiry) - Date.now()) / 1000);
  if (seconds <= 0) return "ending";
  return `${time(seconds < 120 ? seconds : Math.round(seconds / 60) * 60)} left`;
}

function lease({ expires_at, ttl_seconds }) {
  if (!expires_at) return "no end";
  const title = `A lease of ${time(ttl_seconds)}, to ${instant(expires_at)}`;
  return h("time", { dateTime: expires_at, title }, remaining(expires_at));
}

export function flowList(view, address, onChange) {
  async function release(flow) {
    await call("DELETE", flow.on_path ? path`v1/paths/${flow.id}` : address + path`/flows/${flow.id}`);
    toast(`Released ${flow.id}.`);
    await onChange();
  }

  function ask(flow) {
    const text = h("p", h("strong", flow.id), " is a path, and is released on every link that it crosses.");
    dialog({ title: "Release the whole path?", action: "Release path" }, text, () => release(flow));
  }

  const releaseButton = (flow) =>
    button("Release", () => (flow.on_path ? ask(flow) : release(flow)), {
      style: "small",
      role: "controller",
      label: `Release ${flow.id}`,
    });
  const columns = [
    ["Flow", (flow) => [flow.id, " ", flow.on_path && badge("path")], "name"],
    ["Model", modelCell, "name.extra"],
    ["Count", (flow) => count(flow.count), "figure"],
    ["Admitted", (flow) => instant(flow.admitted_at), "figure.extra"],
    ["Lease", lease, "figure"],
    ["Action", releaseButton, "figure"],
  ];
  const element = listing(view, `${address}/flows`, columns, () => note("No flows. Admit one above."), 20);
  view.every(1, () => {
    for (const each of element.querySelectorAll("time")) each.textContent = remaining(each.dateTime);
  });
  return element;
}

const decisionColumns = (measure) => [
  ["Flow", (row) => row.flow, "name"],
  ["Outcome", (row) => badge(capitalized(row.outcome), row.outcome === "refused" ? "bad" : "good")],
  ["Model", modelCell, "name.extra"],
  ["Count", (row) => count(row.count), "figure.extra"],
  ["Load with it", (row) => percent(row.utilization), "figure.extra"],
  [capitalized(measure), (row) => against(row.probability, row.target), "figure"],
  ["When", (row) => instant(row.decided_at), "figure.extra"],
];

export function decisionList(view, address, measure) {
  const none = () => note("Nothing has been asked of this link yet.");
  return listing(view, `${address}/decisions`, decisionColumns(measure), none, 10);
}
