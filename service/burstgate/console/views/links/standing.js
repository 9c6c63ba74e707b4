// How a link fares, in a word and in two pictures.
import { trackScale } from "../../charts/track.js";
import { h } from "../../core/dom.js";
import { capitalized, limit, percent, probability } from "../../core/format.js";
import { badge, meter } from "../../ui/parts.js";

const DECADES_BELOW_TARGET = 6;
const LIVE_STATES = { waiting: ["Waiting for reports", "info"], fresh: ["Live", "info"], stale: ["Stale", "warn"] };

export function stateBadges({ overcommitted, live }) {
  return [
    overcommitted ? badge("Overcommitted", "bad") : badge("Within target", "good"),
    live && badge(...LIVE_STATES[live.state]),
    live?.drifted && badge("Drifted"),
  ];
}

export function loadMeter({ utilization, overcommitted }) {
  return meter(utilization, percent(utilization), overcommitted ? "bad" : "");
}

/** The overflow or loss against the target, on a log scale. */
export function gauge(link) {
  const scale = trackScale(link.target / 10 ** DECADES_BELOW_TARGET, 1, link.target, "before");
  const title = `${capitalized(link.measure)} ${probability(link.probability)}, target ${limit(link.target)}`;
  const label = (value) => (value === link.target ? `target ${limit(value)}` : probability(value));
  return h("div", scale.track([{ value: link.probability, good: !link.overcommitted, title }]), scale.ruler(label));
}
