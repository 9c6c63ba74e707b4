// The pieces that pages are made of.
import { h } from "../core/dom.js";
import { capitalized } from "../core/format.js";
import { address } from "../core/router.js";

const SEVERITIES = [
  ["unreliable", "ul.callout.bad", "Warnings"],
  ["caution", "ul.callout.warn", "Cautions"],
  ["note", "ul.note", "Notes"],
];

export function anchor(section, name, text = name, query = {}) {
  return h("a", { href: address(section, name, query), "data-key": `${section}/${name}` }, text);
}

/** A page's head. `section` makes a way back to the list. */
export function heading({ title, section, note, badges, actions }) {
  return h(
    "div.heading",
    h(
      "div",
      section && h("div.crumb", anchor(section, null, `← ${capitalized(section)}`)),
      h("div.title", h("h1", title), badges),
      note && h("p.note", note),
    ),
    actions && h("div.actions", actions),
  );
}

export function card({ title, note, actions }, ...content) {
  const head = h("header", h("div", h("h2", title), note && h("p.note", note)), actions && h("div.actions", actions));
  return h("section.card", { "aria-label": title }, head, content);
}

/** `tone` is good, bad, warn or info. */
export const badge = (text, tone = "") => h(`span.badge.${tone}`, text);
export const columns = (...cards) => h("div.columns", cards);
export const note = (...text) => h("p.note", text);
export const loading = (text = "Loading…") => h("p.loading", { role: "status" }, text);

/** Large figures, each `[label, value, remark]`. */
export function stats(...figures) {
  const one = ([label, value, remark]) => h("div", h("dt", label), h("dd", value, remark && h("small", remark)));
  return h("dl.stats", figures.filter(Boolean).map(one));
}

/** Rows of `[label, value]`; those with no value are left out. */
export function facts(rows) {
  return h("dl.facts", rows.filter(([, value]) => value).map(([label, value]) => [h("dt", label), h("dd", value)]));
}

export function callout(tone, title, ...text) {
  return h(`div.callout.${tone}`, h("strong", title), " ", text);
}

/** Content that is out of sight until it is asked for. */
export function fold(title, { open = false }, ...content) {
  return h("details", { open }, h("summary", title), h("div.stack", content));
}

/** Red for what makes an answer unreliable, amber for a caution, and plain for a note. */
export function warnings(notices) {
  return SEVERITIES.map(([severity, selector, label]) => {
    const details = new Set(notices.filter((each) => each.severity === severity).map((each) => each.detail));
    return details.size > 0 && h(selector, { "aria-label": label }, [...details].map((text) => h("li", text)));
  });
}

export function problem(error, retry) {
  const again = retry && h("button", { type: "button", onclick: () => retry() }, "Try again");
  const text = capitalized(error.message || "That failed.");
  return h("div.callout.bad.problem", { role: "alert" }, h("span", text), again);
}

export function empty(title, text, ...actions) {
  return h("div.empty", h("h2", title), h("p", text), actions.length > 0 && h("div.actions", actions));
}

/** A bar that is filled to `share`. The figure beside it says the same in words. */
export function meter(share, text, tone = "") {
  const bar = h(`span.bar.${tone}`, { vars: { share: Math.min(Math.max(share, 0), 1) } });
  return h("span.meter", bar, h("span", text));
}

export function toast(text, tone = "good") {
  const element = h(`div.toast.${tone}`, { onclick: () => element.remove() }, text);
  document.getElementById("toasts").replaceChildren(element);
  setTimeout(() => element.remove(), tone === "bad" ? 15_000 : 4000);
}
