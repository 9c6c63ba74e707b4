// Creating and changing a link.
import { call, given, path } from "../../core/api.js";
import { exact, rate, size, time } from "../../core/format.js";
import { freeName, names, unusedName } from "../../core/names.js";
import { dialog } from "../../ui/dialog.js";
import { fields, input, numeric, select, shownWhen } from "../../ui/forms.js";
import { fold } from "../../ui/parts.js";
import { goalFields, methodField, overheadField, typedTarget, usualGoal } from "../goal.js";

const USUAL_BIN = "10 ms";
const USUAL_STALE_SECONDS = 30;

function controls(start, models) {
  const decides = select("Decides on", "live", [["", "Declared models"], ["live", "Measurements too (live)"]], {
    value: start.bin ? "live" : "",
    hint: "A live link takes reports from burstgate watch",
  });
  const ifLive = (...parts) => shownWhen(decides, Boolean, ...parts);
  const optional = (label, name, placeholder, hint) => input(label, name, { value: start[name], placeholder, hint });
  const background = { value: start.background ?? "", hint: "Traffic that is there without admission" };
  const usual = [
    input("Capacity", "capacity", { value: start.capacity, required: true, hint: "Such as 100 Mbit/s" }),
    goalFields(start),
    overheadField(start.overhead),
    decides,
    ifLive(optional("Report bin", "bin", USUAL_BIN, "Best below the buffer's delay")),
  ];
  const rare = fields(
    methodField(start.method),
    select("Background", "background", [["", "None"], ...models], background),
    ifLive(
      optional("Stale after", "stale_after", "30 s, or three bins", "How long the last report is trusted"),
      optional("Settle", "settle", "10 s", "How long a new flow counts in full"),
      optional("Least share", "least_share", "0.5", "Of its declared rate that a silent flow counts for"),
    ),
  );
  return [usual, fold("Advanced", { open: start.method !== "safe" || Boolean(start.background) }, rare)];
}

function request({ live, bin = USUAL_BIN, stale_after, settle, least_share, target, ...rest }) {
  const settings = live && given({ bin, stale_after, settle, least_share: numeric(least_share) });
  return { ...rest, target: numeric(target), live: settings };
}

async function open(view, words, start, nameField, save) {
  const [usual, advanced] = controls(start, await names("models", view.signal));
  dialog(words, [fields(nameField, usual), advanced], ({ name = "", ...values }) => save(name, request(values)));
}

/** `suggested` may hold a name, a capacity and a goal. `modelFor(name)` gives the model to admit first. */
export async function linkDialog(view, suggested = {}, modelFor = () => null) {
  const value = suggested.name && freeName(suggested.name, await names("links", view.signal));
  const nameField = input("Name", "name", { value, required: true });
  const words = { title: "New link", action: "Create link" };
  await open(view, words, { ...usualGoal(), ...suggested }, nameField, async (name, body) => {
    await call("PUT", path`v1/links/${unusedName(name, await names("links"), "link")}`, { body });
    view.go("links", name, { model: await modelFor(name) });
  });
}

function typedLive({ bin_seconds, stale_after_seconds, settle_seconds, least_share }) {
  // Left empty, the usual limit follows a change of the bin.
  const isUsual = stale_after_seconds === Math.max(USUAL_STALE_SECONDS, 3 * bin_seconds);
  const stale_after = isUsual ? null : exact(time, stale_after_seconds);
  return { bin: exact(time, bin_seconds), stale_after, settle: exact(time, settle_seconds), least_share };
}

/** A link's settings as they can be typed. */
export function typedSettings(link) {
  return {
    ...link,
    ...(link.live && typedLive(link.live)),
    capacity: exact(rate, link.capacity_bps),
    buffer: link.buffer_seconds ? exact(time, link.buffer_seconds) : exact(size, link.buffer_bytes),
    target: typedTarget(link.target),
    overhead: link.overhead_bytes ? exact(size, link.overhead_bytes) : null,
  };
}

export function editDialog(view, link) {
  return open(view, { title: "Change the link", action: "Save" }, typedSettings(link), null, async (_, body) => {
    await call("PUT", path`v1/links/${link.name}`, { body });
    view.go("links", link.name);
  });
}
