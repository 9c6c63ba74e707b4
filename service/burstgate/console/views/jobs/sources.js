// One choice among stored traces, models and links, as the traffic of a job.
import { capitalized } from "../../core/format.js";
import { numeric } from "../../ui/forms.js";

/** `stored` holds the names in each collection. A choice's value is such as `trace/monday`. */
export function sourceChoices(stored) {
  return Object.entries(stored).flatMap(([collection, names]) => {
    const noun = collection.slice(0, -1);
    return names.map((name) => [`${noun}/${name}`, `${capitalized(noun)}: ${name}`]);
  });
}

/** The fields of a request that name the choice. `count` is for a model. */
export function sourceOf(choice, count = 1) {
  const [noun, name] = choice.split("/");
  return noun === "model" ? { flows: [{ model: name, count: numeric(count) }] } : { [noun]: name };
}
