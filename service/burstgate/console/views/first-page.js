// The first page: how many calls fit a link, or what some need; and the way in for measured traffic.
import { call, get, path } from "../core/api.js";
import { h } from "../core/dom.js";
import { against, count, delayOf, exact, percent, plural, rate, roundUp, size, time } from "../core/format.js";
import { freeName, names } from "../core/names.js";
import { button } from "../ui/actions.js";
import { fields, form, input, select, shownWhen, submit, values } from "../ui/forms.js";
import { panel } from "../ui/panel.js";
import { card, fold, heading, note, stats, warnings } from "../ui/parts.js";
import { exampleButton } from "./example.js";
import { byMethod, goalFields, overheadField, promise, usualGoal } from "./goal.js";
import { linkDialog } from "./links/edit.js";
import { profileChooser, titleOf } from "./profiles.js";
import { uploader } from "./traces/upload.js";

const QUESTIONS = [["fit", "How many fit"], ["need", "What they need"]];
const USUAL = { ...usualGoal(), buffer: "20 ms", question: "fit", capacity: "10 Mbit/s", count: 200 };

function headline({ asked, flow, answer: { flows, capacity_bps } }) {
  const title = titleOf(flow.profile);
  const parts = asked.capacity
    ? [h("strong", plural(flows, title)), ` ${flows === 1 ? "fits" : "fit"} on ${exact(rate, capacity_bps)}`]
    : [`${plural(flows, title)} ${flows === 1 ? "needs" : "need"} `, h("strong", rate(roundUp(capacity_bps)))];
  return h("p.headline", { role: "status" }, parts);
}

function whyNone({ utilization, measure, probability: share, target }) {
  if (utilization >= 1) return h("p", "The mean rate of one is more than the link carries.");
  return h("p", `The bursts of one alone give ${against(share, target)} ${measure}: try a longer buffer.`);
}

function figures({ flows, flow_mean_bps, capacity_bps, buffer_bytes, utilization }) {
  return stats(
    ["Mean of one flow", rate(flow_mean_bps), "with headers, one way"],
    ["Utilization", percent(utilization), `with ${count(Math.max(flows, 1))}`],
    ["Buffer", size(buffer_bytes), `${time(delayOf(buffer_bytes, capacity_bps))} of delay`],
  );
}

async function questionCard(view) {
  const start = { ...USUAL, ...view.query };
  const chooser = await profileChooser(view.signal, start);
  const question = select("Question", "question", QUESTIONS, { value: start.question });
  const when = (value, field) => shownWhen(question, (chosen) => chosen === value, field);
  const amounts = [
    when("fit", input("Capacity", "capacity", { value: start.capacity })),
    when("need", input("Number of flows", "count", { value: start.count, inputMode: "numeric" })),
  ];
  const link = fields(goalFields(start), overheadField(start.overhead));
  const more = fold("Buffer, target and codec options", {}, link, chooser.options);
  const usual = fields(chooser.choice, question, amounts, submit("Answer"));

  async function load() {
    const { capacity, count: flows } = values(usual);
    if (!capacity && !flows) throw new Error("Fill in the capacity, or the number of flows.");
    const asked = { ...values(link), capacity, count: flows };
    const flow = chooser.chosen();
    const { profile, ...options } = flow;
    return { asked, flow, answer: await get(path`v1/profiles/${profile}/size`, { ...asked, ...options }, view.signal) };
  }

  // Asks again, since the click may be what ended an edit of the question.
  async function create() {
    const { asked, flow, answer } = await load();
    const capacity = asked.capacity ?? rate(roundUp(answer.capacity_bps));
    await linkDialog(view, { ...asked, capacity, name: flow.profile }, async () => {
      const name = freeName(flow.profile, await names("models"));
      return (await call("PUT", path`v1/models/${name}`, { body: flow })).name;
    });
  }

  function render(found) {
    const text = h(
      "div.stack",
      headline(found),
      found.answer.flows === 0 && whyNone(found.answer),
      note(`By ${byMethod(found.answer.method)}. ${promise(found.asked)}`),
      h("div.actions", button("Create this link", create, { role: "admin" })),
    );
    return [h("div.answer", text, figures(found.answer)), warnings(found.answer.warnings)];
  }

  function ask() {
    view.query = {};
    view.remember(values(controls));
    return result.refresh();
  }

  const controls = Object.assign(form(ask, usual, more), { onchange: ask });
  const result = panel(view, load, render, "Working it out…");
  return card({ title: "Calls and video, with no capture" }, controls, result);
}

export async function firstPage(view) {
  const noFile = note("Your own traffic gives the best answer. With no file at hand, try synthetic traffic.");
  return [
    heading({ title: "Size a link", note: "Will this traffic fit this link?" }),
    await questionCard(view),
    uploader(view, h("div.actions", exampleButton(view, "traces"), noFile)),
  ];
}
