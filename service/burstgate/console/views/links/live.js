// What a live link has measured.
import { h } from "../../core/dom.js";
import {
  count, instant, limit, percent, plural, probability, rate, roundUp, time, timeOfDay,
} from "../../core/format.js";
import { callout, stats } from "../../ui/parts.js";

function drift({ drift, declared_bps }) {
  if (!declared_bps) return "nothing is declared";
  return drift === null ? null : `${percent(Math.abs(drift))} ${drift < 0 ? "less" : "more"} is sent`;
}

export function waitingCallout({ name, live }) {
  const word = /^\w[\w.-]*$/.test(name) ? name : "LINK";
  return callout(
    "info",
    "Waiting for the first report.",
    `Until then the link decides on the declared models. To report in bins of ${time(live.bin_seconds)}, run this: `,
    h("code.command", `burstgate watch ${word} --interface eth0 --direction out`),
  );
}

export function liveFigures({ live, ...link }) {
  const needed = live.needed_capacity_bps && roundUp(live.needed_capacity_bps);
  const reported = live.state === "stale" ? `last heard ${instant(live.reported_at)}` : `at ${timeOfDay(live.reported_at)}`;
  return stats(
    ["Measured", rate(live.measured_bps), reported],
    ["Declared", rate(live.declared_bps), drift(live)],
    ["Capacity needed now", rate(needed), `of ${rate(link.capacity_bps)}`],
    ["95th percentile", rate(live.p95_bps), "of the rates below"],
    [`Recent ${link.measure}`, probability(live.overflow), `target ${limit(link.target)}`],
    ["Admitted / refused", `${count(link.admitted)} / ${count(link.refused)}`, `${plural(link.flow_count, "flow")} now`],
  );
}
