// How many more flows of each model fit a link.
import { get, list } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, rate } from "../../core/format.js";
import { anchor, note, warnings } from "../../ui/parts.js";
import { growing, table } from "../../ui/table.js";
import { isBlind } from "../goal.js";

const STEP = 6;

const room = (row) => [row.flows > 0 && isBlind(row) && "at most ", h("strong", count(row.flows))];

const COLUMNS = [
  ["Model", (row) => anchor("models", row.name), "name"],
  ["Mean rate", (row) => rate(row.mean_bps), "figure"],
  ["More flows", (row) => (row.error ? note(row.error) : room(row)), "figure.name"],
];

/** Each warning that is more than a note, once, after the names of the models that it is about. */
function doubts(rows) {
  const about = new Map();
  for (const row of rows) {
    for (const { detail, severity } of row.warnings ?? []) {
      if (severity === "note") continue;
      about.set(detail, { severity, models: [...(about.get(detail)?.models ?? []), row.name] });
    }
  }
  const named = ([detail, { severity, models }]) => ({ severity, detail: `${models.join(", ")}: ${detail}` });
  return warnings([...about].map(named));
}

function render(rows) {
  return rows.length ? [table(COLUMNS, rows), doubts(rows)] : note("There are no models yet.");
}

/**
 * Each count is a search, so a poll repeats only those of new versions. `recount()` repeats them all now, and
 * `forget()` at the next poll.
 */
export function headroomPanel(view, address) {
  let counted = new Map();

  const search = ({ name, version }) =>
    get(`${address}/headroom`, { model: name, version }, view.signal).catch((error) => {
      if (!error.status || error.status >= 500) throw error;
      return { error: error.message };
    });

  async function load(most) {
    const known = counted;
    const { items, more } = await list("v1/models", view.signal, most);
    const rows = [];
    // One at a time: admissions should not wait behind them.
    for (const model of items) {
      const key = JSON.stringify(model);
      if (!known.has(key)) known.set(key, await search(model));
      rows.push({ ...model, ...known.get(key) });
    }
    return { items: rows, more };
  }

  const forget = () => (counted = new Map());

  function recount() {
    forget();
    return element.refresh();
  }

  const element = growing(view, STEP, load, render, "Counting…");
  return Object.assign(element, { recount, forget });
}
