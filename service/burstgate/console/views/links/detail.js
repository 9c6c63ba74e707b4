// One link, kept up to date: its load, its room, its flows and its decisions.
import { get, path } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { against, count, delayOf, plural, rate, size, time } from "../../core/format.js";
import { names } from "../../core/names.js";
import { button } from "../../ui/actions.js";
import { deleteButton } from "../../ui/dialog.js";
import { panel } from "../../ui/panel.js";
import { anchor, card, columns, heading, stats, warnings } from "../../ui/parts.js";
import { promise } from "../goal.js";
import { startDialog } from "../jobs/start.js";
import { admissionCard } from "./admission.js";
import { editDialog, typedSettings } from "./edit.js";
import { decisionList, flowList } from "./flows.js";
import { headroomPanel } from "./headroom.js";
import { historyCards } from "./history.js";
import { liveFigures, waitingCallout } from "./live.js";
import { gauge, loadMeter, stateBadges } from "./standing.js";

const POLL_SECONDS = 2;
const LIVE_RECOUNT_SECONDS = 6;

const isMeasured = (link) => Boolean(link.live) && link.live.state !== "waiting";

function terms(link) {
  const overhead = link.overhead_bytes > 0 && ` Each packet counts ${size(link.overhead_bytes)} more.`;
  const background = link.background && [" Background traffic: ", anchor("models", link.background), "."];
  return [promise(typedSettings(link)), overhead, background];
}

function declaredFigures(link) {
  return stats(
    ["Capacity", rate(link.capacity_bps)],
    ["Buffer", size(link.buffer_bytes), `${time(delayOf(link.buffer_bytes, link.capacity_bps))} of delay`],
    ["Flows", count(link.flow_count)],
    ["Admitted / refused", `${count(link.admitted)} / ${count(link.refused)}`],
    ["Critical time scale", time(link.critical_time_scale_seconds)],
  );
}

function expectation(link) {
  const headline = (figure, words) => h("p.headline", h("strong", figure), words);
  return columns(
    card(
      { title: "Load" },
      headline(rate(link.utilization * link.capacity_bps), ` expected on average, of ${rate(link.capacity_bps)}`),
      loadMeter(link),
    ),
    card(
      { title: `Expected ${link.measure}` },
      headline(against(link.probability, link.target), ` by ${link.method}, with ${plural(link.flow_count, "flow")}`),
      gauge(link),
    ),
  );
}

function standing({ link, history }) {
  if (!history) {
    return [link.live && waitingCallout(link), declaredFigures(link), expectation(link), warnings(link.warnings)];
  }
  // Warnings come and go with the reports, so they stand below the charts, which then keep their place.
  return [liveFigures(link), historyCards(history), warnings(link.warnings), expectation(link)];
}

/** All of a link that bears on a decision. On a live one, what changes with every report is left out. */
function situation(link) {
  if (!isMeasured(link)) return JSON.stringify({ ...link, admitted: null, refused: null });
  const { capacity_bps, buffer_bytes, target, measure, method, overhead_bytes, overcommitted } = link;
  return [capacity_bps, buffer_bytes, target, measure, method, overhead_bytes, overcommitted, link.live.state].join();
}

export async function linkPage(view) {
  const address = path`v1/links/${view.name}`;
  const read = () => get(address, {}, view.signal);
  let [link, models] = await Promise.all([read(), names("models", view.signal)]);
  const changed = () => {
    if (isMeasured(link)) headroom.recount();
    return Promise.all([figures, flows, decisions].map((each) => each.refresh()));
  };
  const admission = admissionCard(address, models, view.query.model, () => link, changed);
  const headroom = headroomPanel(view, address);
  const flows = flowList(view, address, changed);
  const decisions = decisionList(view, address, link.measure);
  const [badges, note] = [h("span.badges"), h("span")];

  async function load() {
    const found = await read().catch((error) => {
      fill(badges);
      throw error;
    });
    return { link: found, history: isMeasured(found) && (await get(`${address}/history`, {}, view.signal)) };
  }

  const figures = panel(view, load, (found) => {
    if (situation(link) !== situation(found.link)) {
      headroom.recount();
      admission.outdate?.();
    }
    link = found.link;
    fill(badges, stateBadges(link));
    fill(note, terms(link));
    return standing(found);
  });
  view.every(POLL_SECONDS, () => [figures, flows, decisions, headroom].forEach((each) => each.poll()));
  view.every(LIVE_RECOUNT_SECONDS, () => isMeasured(link) && headroom.forget());
  const simulateTcp = () => startDialog(view, "tcp", { ...typedSettings(link), beside: `link/${link.name}` });
  const actions = [
    button("Simulate TCP", simulateTcp, { role: "controller" }),
    button("Change", async () => editDialog(view, await read()), { role: "admin" }),
    deleteButton(view, "link", address, "Its flows are released."),
  ];
  return [
    heading({ title: link.name, section: "links", badges, note, actions }),
    figures,
    columns(
      admission,
      card({ title: "Headroom", note: "How many more flows of one model would be admitted now." }, headroom),
    ),
    card({ title: "Flows" }, flows),
    card({ title: "Recent decisions" }, decisions),
  ];
}
