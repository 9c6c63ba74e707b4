// The jobs, newest first.
import { h } from "../../core/dom.js";
import { instant } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { anchor, empty, heading } from "../../ui/parts.js";
import { listing } from "../../ui/table.js";
import { exampleButton } from "../example.js";
import { cancelButton, isActive, progressMeter, stateBadge, subject, typeName } from "./follow.js";
import { startDialog } from "./start.js";

export function jobsPage(view) {
  const action = (job) => (isActive(job) ? cancelButton(job, jobs.refresh, "small") : anchor("jobs", job.id, "Open"));
  const columns = [
    ["Job", (job) => anchor("jobs", job.id, typeName(job.type)), "name"],
    ["Of", subject, "name"],
    ["Submitted", (job) => instant(job.created_at), "extra"],
    ["State", (job) => (job.state === "running" ? progressMeter(job) : stateBadge(job))],
    ["Action", action, "figure.extra"],
  ];
  const text =
    "A backtest checks the models against a trace, a synthesis draws new traffic, " +
    "and a simulation plays it through a queue.";
  const jobs = listing(view, "v1/jobs", columns, () => empty("No jobs yet", text, exampleButton(view)));
  view.every(1.5, jobs.poll);
  const start = (type, style, name = type) =>
    button(`New ${name}`, () => startDialog(view, type), { style, role: "controller" });
  const actions = [
    start("synthesis"),
    start("simulation"),
    start("tcp", "", typeName("tcp")),
    start("backtest", "primary"),
  ];
  const note = "Longer work, which goes on when you leave the page.";
  return [heading({ title: "Jobs", note, actions }), h("section.card", jobs)];
}
