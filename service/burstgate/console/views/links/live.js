// What a live link has measured.
import { h } from "../../core/dom.js";
import {
  count, instant, limit, percent, plural, probability, rate, roundUp, time, timeOfDay,
} from "../../core/format.js";
import { callout, stats } from "../../ui/parts.js";
import { isBlind } from "../goal.js";

function drift({ drift, declared_bps }) {
  if (!declared_bps) return "nothing is declared";
  return drift === null ? null : `recent drift ${drift < 0 ? "−" : "+"}${percent(Math.abs(drift))}`;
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
  const { reported_at } = live;
  const needed = live.needed_capacity_bps && roundUp(live.needed_capacity_bps);
  const reported = live.state === "stale" ? `last heard ${instant(reported_at)}` : `at ${timeOfDay(reported_at)}`;
  const decided = `${count(link.admitted)} / ${count(link.refused)}`;
  return stats(
    ["Measured", rate(live.measured_bps), reported],
    ["Declared", rate(live.declared_bps), drift(live)],
    ["Capacity needed now", [isBlind(link) && "at least ", rate(needed)], `of ${rate(link.capacity_bps)}`],
    ["95th percentile", rate(live.p95_bps), "of the rates below"],
    [`Recent ${link.measure}`, probability(live.overflow), `target ${limit(link.target)}`],
    ["Admitted / refused", decided, `${plural(link.flow_count, "flow")} now`],
  );
}
