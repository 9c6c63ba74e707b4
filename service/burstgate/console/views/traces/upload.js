// The drop zone. A file that is refused is kept, to be read again with other options.
import { path } from "../../core/api.js";
import { fill, h } from "../../core/dom.js";
import { percent, size } from "../../core/format.js";
import { freeName, names, unusedName } from "../../core/names.js";
import { session } from "../../core/session.js";
import { upload } from "../../core/transfer.js";
import { button } from "../../ui/actions.js";
import { form, submit, values } from "../../ui/forms.js";
import { note, problem, toast } from "../../ui/parts.js";
import { readOptions } from "./read-options.js";

const FORMATS = "pcap, pcapng, CSV, Excel, JSON or NumPy, compressed or not";
const MOST_CHOICES = 12;

/** A file's name without its endings, and without what a name cannot hold. */
function stem(filename) {
  const bare = filename.replace(/\.(gz|bz2|xz|zst|zip)$/i, "").replace(/\.\w+$/, "");
  return bare.replace(/[\p{C}\p{Z}/\\\ufffd]+/gu, " ").replace(/^[. ]+/, "").trim() || "trace";
}

/** Store a file as a trace, under a name that is free. */
export async function storeFile(file, { name, ...options }, watch) {
  const taken = await names("traces", watch.signal);
  const free = name ? unusedName(name, taken, "trace") : freeName(stem(file.name), taken);
  return upload(path`v1/traces/${free}`, options, file, watch);
}

function progress(file, cancel) {
  const bar = h("progress", { value: 0, "aria-label": "Upload" });
  const text = h("p.note");
  function show(share) {
    if (share < 1) bar.value = share;
    else bar.removeAttribute("value");
    fill(text, share < 1 ? `Uploading ${file.name}: ${percent(share)} of ${size(file.size)}` : `Reading ${file.name}…`);
  }
  show(0);
  return [[bar, h("div.actions", button("Cancel", cancel, { style: "small" }), text)], show];
}

function dropZone(view, onFiles) {
  const onchange = () => {
    onFiles([...picker.files]);
    picker.value = "";
  };
  const picker = h("input", { type: "file", hidden: true, onchange });
  const zone = h(
    "div.drop",
    h("h2", "Drop a capture or a table here"),
    note(session.allows("admin") ? FORMATS : "Storing a trace needs an admin key."),
    button("Choose a file", () => picker.click(), { style: "primary", role: "admin" }),
    picker,
  );
  // The whole window takes the drop.
  for (const type of ["dragover", "dragleave", "drop"]) {
    const listener = (event) => {
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") onFiles([...event.dataTransfer.files]);
    };
    addEventListener(type, listener, { signal: view.signal });
  }
  return zone;
}

export function uploader(view, footer) {
  const options = readOptions();
  options.open = view.query.options === "open";
  const status = h("div.stack");
  let file = null;
  let running = null;

  async function send() {
    running?.abort();
    const own = (running = new AbortController());
    const [shown, onProgress] = progress(file, () => own.abort());
    fill(status, shown).scrollIntoView({ block: "nearest" });
    try {
      const trace = await storeFile(file, values(options), { onProgress, signal: own.signal });
      if (view.signal.aborted) toast(`Stored the trace ${trace.name}.`);
      view.go("traces", trace.name);
    } catch (error) {
      if (own !== running) return;
      if (own.signal.aborted) return void fill(status);
      if (view.signal.aborted) toast(`${file.name} was not stored. ${error.message}`, "bad");
      else askAgain(error);
    }
  }

  /** If the service names the option that it lacks, go to its control and offer its choices. */
  function askAgain(error) {
    const { option = "", choices = [] } = error.facts ?? {};
    const control = options.querySelector(`[name="${CSS.escape(option)}"]`);
    const pick = (choice) => {
      control.value = choice;
      send();
    };
    const offer = (choice) => button(`Use ${choice}`, () => pick(choice));
    const offers = control && choices.slice(0, MOST_CHOICES).map(offer);
    fill(status, problem(error), h("div.actions", offers, submit("Read again"), note(file.name)));
    options.open = true;
    if (!control) return;
    control.closest("details").open = true;
    control.focus();
  }

  function take(files) {
    if (files.length > 1) fill(status, problem(new Error("Drop one file at a time.")));
    if (files.length !== 1) return;
    [file] = files;
    send();
  }

  return h("section.card", form(() => void (file && send()), dropZone(view, take), status, options), footer);
}
