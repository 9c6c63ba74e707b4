// One job: its progress, and then its result.
import { get, path } from "../../core/api.js";
import { count, instant, rate, size, time } from "../../core/format.js";
import { downloads } from "../../ui/actions.js";
import { deleteButton } from "../../ui/dialog.js";
import { panel } from "../../ui/panel.js";
import { callout, card, heading, note, stats, warnings } from "../../ui/parts.js";
import { scalesCard } from "../traces/scales.js";
import { backtestResult } from "./backtest.js";
import { cancelButton, isActive, progressMeter, stateBadge, subject, typeName } from "./follow.js";
import { simulationResult } from "./simulation.js";
import { keepTraceButton, tcpResult } from "./tcp.js";

const REPORTS = { backtest: backtestResult, simulation: simulationResult, tcp: tcpResult };

function synthesisResult(view, address, { summary, request }) {
  const hasView = !request.cumulative && request.records !== "packet-list";
  return [
    stats(
      ["Mean rate", rate(summary.mean_bps)],
      ["Duration", time(summary.bins * summary.bin_seconds)],
      ["Bin", time(summary.bin_seconds)],
      ["Bins", count(summary.bins)],
      ["Size as NPY", size(summary.npy_bytes)],
    ),
    hasView ? scalesCard(view, `${address}/view`, summary) : note("This result is not in bytes per bin: download it."),
  ];
}

function body(view, address, job, report) {
  if (job.state === "queued") return card({ title: "Waiting for a worker" }, progressMeter(job));
  if (job.state === "running") return card({ title: "Working" }, progressMeter(job));
  if (job.state === "failed") return callout("bad", "The job failed.", job.error.detail);
  if (job.state === "cancelled") return callout("info", "The job was cancelled.", "It has no result.");
  return report ? REPORTS[job.type](report) : synthesisResult(view, address, job);
}

function history(job) {
  const took = job.started_at && job.finished_at && (new Date(job.finished_at) - new Date(job.started_at)) / 1000;
  return [
    `Submitted ${instant(job.created_at)}`,
    took && `took ${time(took)}`,
    Number.isSafeInteger(job.seed) && `seed ${job.seed}`,
    job.expires_at && `kept until ${instant(job.expires_at)}`,
  ].filter(Boolean).join(" · ");
}

export async function jobPage(view) {
  const address = path`v1/jobs/${view.name}`;
  let job = await get(address, {}, view.signal);

  async function load() {
    job = await get(address, {}, view.signal);
    const hasReport = job.state === "succeeded" && job.type in REPORTS;
    return { job, report: hasReport ? await get(`${address}/result`, {}, view.signal) : null };
  }

  function render({ job, report }) {
    const actions = [
      isActive(job) && cancelButton(job, page.refresh),
      report && job.type === "tcp" && keepTraceButton(view, address),
      job.state === "succeeded" &&
        downloads(`${address}/result`, `${job.type}-${job.id}`, report ? ["json"] : ["csv", "npy"]),
      deleteButton(view, "job", address, "Its result goes with it.", "controller"),
    ];
    const title = `${typeName(job.type)} of ${subject(job)}`;
    // A backtest leads with its verdict, which says itself if the test was weak.
    const [result, doubts] = [body(view, address, job, report), warnings(job.warnings)];
    return [
      heading({ title, section: "jobs", badges: stateBadge(job), note: history(job), actions }),
      job.type === "backtest" ? [result, doubts] : [doubts, result],
    ];
  }

  const page = panel(view, load, render);
  view.every(0.7, () => isActive(job) && page.poll());
  await page.refresh();
  return page;
}
