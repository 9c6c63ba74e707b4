// One model of long counters, which give the level, and a short capture, which gives the bursts.
import { get, list, path } from "../../core/api.js";
import { dialog } from "../../ui/dialog.js";
import { fields, input, select, shownWhen } from "../../ui/forms.js";
import { note } from "../../ui/parts.js";
import { storeFile } from "../traces/upload.js";
import { modelOf } from "./fit.js";

const ABOUT =
  "The trace gives the level, hour by hour, and the capture gives the bursts around it. " +
  "Capture the same link, in the same direction, at a busy time.";

/** Asks for a capture to go with `trace`, and opens the model of the two with the same `goal`. */
export async function captureDialog(view, trace, goal) {
  const { items } = await list("v1/traces", view.signal);
  const finer = items.filter((each) => 2 * each.bin_seconds <= trace.bin_seconds);
  const stored = select("Capture", "detail", [["", "A new file"], ...finer.map((each) => each.name)]);
  const file = input("File", null, { type: "file", hint: "It is stored as a trace" });

  async function uploaded() {
    const [chosen] = file.control.files;
    if (!chosen) throw new Error("Choose a file, or a stored trace.");
    return storeFile(chosen, {}, { signal: view.signal }).catch((error) => {
      if (!error.facts?.option) throw error;
      throw new Error(`${error.message} To set that, drop the file under Traces first.`);
    });
  }

  const content = [note(ABOUT), fields(stored, shownWhen(stored, (name) => !name, file))];
  dialog({ title: "Add a capture", action: "Fit both" }, content, async ({ detail: name }) => {
    const detail = name ? await get(path`v1/traces/${name}`) : await uploaded();
    view.go("models", await modelOf(trace, "measured", { detail }), goal);
  });
}
