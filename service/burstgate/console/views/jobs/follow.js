// A job's state: showing it, ending it, and waiting for its end.
import { call, get, path } from "../../core/api.js";
import { capitalized, plural, rate } from "../../core/format.js";
import { button } from "../../ui/actions.js";
import { badge, meter } from "../../ui/parts.js";

const TONES = { running: "info", succeeded: "good", failed: "bad" };
const LONGEST_PAUSE_MS = 1500;

export const typeName = (type) => (type === "tcp" ? "TCP simulation" : capitalized(type));
export const isActive = (job) => job.state === "queued" || job.state === "running";
export const stateBadge = (job) => badge(capitalized(job.state), TONES[job.state]);
export const progressMeter = (job) => meter(job.progress, `${Math.floor(job.progress * 100)}%`);

/** The name of what the job works on. */
export function subject({ request }) {
  if (request.senders) {
    const senders = request.senders.reduce((sum, group) => sum + group.count, 0);
    return `${plural(senders, "sender")} on ${rate(request.capacity)}`;
  }
  return request.trace ?? request.model ?? request.flows.map((flow) => `${flow.count} × ${flow.model}`).join(", ");
}

export function cancelButton(job, onDone, style) {
  const cancel = () => call("POST", path`v1/jobs/${job.id}/cancel`).finally(onDone);
  return button("Cancel", cancel, { style, role: "controller", label: `Cancel job ${job.id}` });
}

/** The job, once it has succeeded. Any other end is an error. */
export async function succeeded(id, signal) {
  for (let pause = 100; ; pause = Math.min(pause * 1.3, LONGEST_PAUSE_MS)) {
    const job = await get(path`v1/jobs/${id}`, {}, signal);
    if (job.state === "succeeded") return job;
    if (!isActive(job)) throw new Error(job.error?.detail ?? "The job was cancelled: start it again.");
    await new Promise((resolve) => setTimeout(resolve, pause));
  }
}
