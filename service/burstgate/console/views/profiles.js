// The ready-made flows: choosing one with its options.
import { get } from "../core/api.js";
import { fill, h } from "../core/dom.js";
import { exact, rate, time } from "../core/format.js";
import { fields, flag, input, numeric, select, values } from "../ui/forms.js";
import { note } from "../ui/parts.js";

const TITLES = {
  g711: "G.711 call",
  g722: "G.722 call",
  g729: "G.729 call",
  opus: "Opus call",
  "video-call": "video call",
  camera: "camera",
  "video-stream": "video stream",
};
const LABELS = {
  rate: "Encoder rate",
  ptime: "Packet time",
  silence_suppression: "Silence suppression",
  frame_rate: "Frame rate",
  keyframe_interval: "Key-frame interval",
  srtp: "SRTP",
  ipv6: "IPv6",
};
const FORMATS = { "bit/s": rate, s: time };

export const titleOf = (profile) => TITLES[profile] ?? `${profile} flow`;

function optionField(name, { description: hint, default: usual, unit }, value) {
  const label = LABELS[name] ?? name;
  if (!unit) return select(label, name, [["false", "No"], ["true", "Yes"]], { value: value ?? usual, hint });
  return input(label, name, { value, hint, placeholder: FORMATS[unit] ? exact(FORMATS[unit], usual) : usual });
}

/**
 * A `choice` of profile, the fields for its `options`, and `chosen()`, which gives both as the service takes them.
 * `start` may hold the first values.
 */
export async function profileChooser(signal, start = {}) {
  const { items } = await get("v1/profiles", {}, signal);
  const choices = items.map(({ name }) => [name, titleOf(name)]);
  const choice = select("Flow", "profile", choices, { value: start.profile, onchange: () => show({}) });
  const options = h("div.stack");
  const profile = () => items[choice.control.selectedIndex];

  function show(typed) {
    const controls = Object.entries(profile().options).map(([name, option]) => optionField(name, option, typed[name]));
    fill(options, fields(controls), note(profile().source));
  }

  function chosen() {
    const read = ([name, text]) => [name, profile().options[name].unit ? numeric(text) : flag(text)];
    return { profile: profile().name, ...Object.fromEntries(Object.entries(values(options)).map(read)) };
  }

  show(start);
  return { choice, options, chosen };
}
