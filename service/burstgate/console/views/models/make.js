// Making a model with no trace: from a profile, or from parameters.
import { call, get, path } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { capitalized } from "../../core/format.js";
import { freeName, names } from "../../core/names.js";
import { dialog } from "../../ui/dialog.js";
import { fields, flag, input, numeric, select, yesOrNo } from "../../ui/forms.js";
import { fold, note } from "../../ui/parts.js";
import { profileChooser } from "../profiles.js";

const USUAL_KIND = "mwm";
/** The parameters that most kinds share. The others are shown as the kind's schema describes them. */
const USUAL_PARAMETERS = {
  mean: ["Mean", { hint: "A rate such as 4Mbps, or bytes per bin" }],
  std: ["Standard deviation", { hint: "Of one bin: a rate, or bytes" }],
  hurst: ["Hurst parameter", { value: 0.8, hint: "0.5 is no memory; near 1, bursts last" }],
};

/** A field for a model's name, whose placeholder follows the field `choice`. */
function nameField(choice, taken) {
  const field = input("Name", "name", { hint: "A name that is in use gets a new version" });
  const suggest = () => (field.control.placeholder = freeName(choice.control.value, taken));
  choice.control.addEventListener("change", suggest);
  suggest();
  return field;
}

function open(view, title, name, content, body) {
  dialog({ title, action: "Make model" }, content, async (typed) => {
    const model = await call("PUT", path`v1/models/${typed.name ?? name.control.placeholder}`, { body: body(typed) });
    view.go("models", model.name);
  });
}

export async function profileDialog(view) {
  const [{ choice, options, chosen }, taken] = await Promise.all([profileChooser(view.signal), names("models")]);
  const name = nameField(choice, taken);
  open(view, "Model from a profile", name, [fields(choice, name), options], chosen);
}

/** The parameters of a kind that fit in one field, each with its schema. */
function simpleParameters({ parameters_schema: { properties } }) {
  const plain = Object.entries(properties).map(([name, schema]) => [name, { ...schema.anyOf?.[0], ...schema }]);
  const isSimple = ([name, { type }]) => name !== "fitted_bins" && type && !["array", "object"].includes(type);
  return new Map(plain.filter(isSimple));
}

function canBeTyped(kind) {
  const simple = simpleParameters(kind);
  return ["mean", ...(kind.parameters_schema.required ?? [])].every((name) => simple.has(name));
}

function parameterField(name, schema) {
  const label = capitalized(name.replaceAll("_", " "));
  const hint = schema.description?.replaceAll("`", "");
  if (schema.type === "boolean") return yesOrNo(label, name, { hint });
  if (schema.enum) return select(label, name, [["", "Automatic"], ...schema.enum], { hint });
  return input(label, name, { hint, placeholder: schema.default ?? "Automatic" });
}

export async function parametersDialog(view) {
  const [{ items }, taken] = await Promise.all([get("v1/kinds", {}, view.signal), names("models")]);
  const kinds = items.filter(canBeTyped);
  const kind = select("Kind", "kind", kinds.map((each) => each.kind), { value: USUAL_KIND, onchange: show });
  const name = nameField(kind, taken);
  const bin = input("Bin", "bin", { value: "10 ms", required: true, hint: "The model's finest time scale" });
  const usual = Object.entries(USUAL_PARAMETERS).map(([key, [label, rest]]) => input(label, key, rest));
  const others = h("div.stack");
  const chosenKind = () => kinds[kind.control.selectedIndex];

  function show() {
    const parameters = simpleParameters(chosenKind());
    for (const field of usual) field.hidden = !parameters.has(field.control.name);
    const rest = [...parameters].filter(([key]) => !(key in USUAL_PARAMETERS));
    const about = note(chosenKind().description.replaceAll("`", ""));
    fill(others, about, fields(rest.map((each) => parameterField(...each))));
  }

  function body(typed) {
    const parameters = [...simpleParameters(chosenKind())].filter(([key]) => key in typed);
    const read = ([key, { type }]) => [key, type === "boolean" ? flag(typed[key]) : numeric(typed[key])];
    return { kind: typed.kind, bin: typed.bin, parameters: Object.fromEntries(parameters.map(read)) };
  }

  show();
  const content = [fields(name, usual, bin), fold("Advanced: other kinds and parameters", {}, fields(kind), others)];
  open(view, "Model from parameters", name, content, body);
}
