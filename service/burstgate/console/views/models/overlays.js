// The methods and kinds that a model's charts overlay: choosing them, and telling their lines apart.
import { color } from "../../charts/chart.js";
import { DASHES } from "../../charts/options.js";
import { h } from "../../core/dom.js";
import { ticks } from "../../ui/forms.js";
import { fold } from "../../ui/parts.js";
import { METHODS } from "../goal.js";

/** A line's label and look: with several kinds, colour tells the kind and dashes the method. */
export function lineOf(models, modelIndex, methods, methodIndex) {
  const label = `${models[modelIndex].kind}, ${methods[methodIndex]}`;
  if (models.length === 1) return { label, color: color(methodIndex) };
  return { label, color: color(modelIndex), dash: Object.keys(DASHES)[methodIndex - 1] };
}

export function overlayChoices(study, kinds) {
  const methods = ticks("Methods", METHODS, [], (ticked) => study.change({ methods: ticked.join() || "none" }));
  // The method that sizes the link is always drawn.
  const showMethods = () => {
    for (const box of methods.elements) {
      box.checked = study.choices.methods.includes(box.value);
      box.disabled = box.value === study.choices.method;
    }
  };
  study.watch(showMethods);
  showMethods();
  const others = ticks(
    "Other kinds (each is fitted to the trace and stored)",
    kinds.filter(({ kind }) => kind !== study.model.kind).map(({ kind, description }) => [kind, description]),
    study.choices.kinds,
    (ticked) => study.change({ kinds: ticked.join() }),
  );
  const { methods: named, kinds: fitted } = study.view.query;
  const open = Boolean(named || fitted);
  return fold("Advanced: other methods and kinds", { open }, h("div.sliders", methods, study.trace && others));
}
