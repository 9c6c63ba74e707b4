// Labelled controls, and forms that show their own errors.
import { given } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { needing, whileBusy } from "./actions.js";
import { problem } from "./parts.js";

let serial = 0;

function labelled(label, control, hint) {
  control.id = `field-${++serial}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  const help = hint && h("small", { id: `${control.id}-hint` }, hint);
  return Object.assign(h("div.field", h("label", { htmlFor: control.id }, label), control, help), { control });
}

export function input(label, name, { hint, tag = "input", ...properties } = {}) {
  return labelled(label, h(tag, { name, autocomplete: "off", spellcheck: false, ...properties }), hint);
}

/** A choice is a value, or `[value, text]`. */
export function select(label, name, choices, { hint, value, ...properties } = {}) {
  const option = (choice) => {
    const [own, text = own] = [choice].flat();
    return h("option", { value: own, selected: String(own) === String(value) }, text);
  };
  return labelled(label, h("select", { name, ...properties }, choices.map(option)), hint);
}

/** Tick boxes for `[value, tooltip]` pairs; `onChange` is given the values that are ticked. */
export function ticks(legend, choices, ticked, onChange) {
  const box = ([value, title]) =>
    h("label.chip", { title }, h("input", { type: "checkbox", value, checked: ticked.includes(value) }), value);
  const onchange = () => onChange([...element.querySelectorAll(":checked")].map((each) => each.value));
  const element = h("fieldset.ticks", { onchange }, h("legend", legend), choices.map(box));
  return element;
}

export const fields = (...controls) => h("div.fields", controls);

/** A choice that may be left to the service. `flag` reads its value. */
export function yesOrNo(label, name, { usual = "Automatic", yes = "Yes", no = "No", ...rest } = {}) {
  return select(label, name, [["", usual], ["true", yes], ["false", no]], rest);
}

export const flag = (text) => (text ? text === "true" : undefined);

/** Shows `parts`, and counts their values, only while the value of the field `choice` passes `test`. */
export function shownWhen(choice, test, ...parts) {
  const show = () => parts.forEach((part) => (part.hidden = !test(choice.control.value)));
  choice.control.addEventListener("change", show);
  show();
  return parts;
}

/** The named controls inside `element` that are filled in and not hidden. */
export function values(element) {
  const controls = [...element.querySelectorAll("[name]")].filter((control) => !control.closest("[hidden]"));
  return given(Object.fromEntries(controls.map((control) => [control.name, control.value.trim()])));
}

/** A number if the text is one. Other text is sent as it is, for the service to say what is wrong with it. */
export function numeric(text) {
  return Number.isFinite(Number(text)) && text !== "" ? Number(text) : text;
}

/** The items of a list with commas. */
export const several = (text) => text?.split(",").map((each) => each.trim()).filter(Boolean);

export function submit(text, { role, value, style = "primary" } = {}) {
  return h(`button.${style}`, { type: "submit", value, ...needing(role) }, text);
}

/** `onSubmit` is given the values, and the value of the button that was pressed. */
export function form(onSubmit, ...content) {
  const errors = h("div.errors");
  const onsubmit = (event) => {
    event.preventDefault();
    fill(errors);
    const pressed = event.submitter ?? element;
    whileBusy(pressed, () => onSubmit(values(element), pressed.value), (error) => fill(errors, problem(error)));
  };
  const element = h("form", { onsubmit }, content, errors);
  // The browser cannot point at a field that is folded away.
  element.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
  return element;
}
