// Axes with units. A log axis is a linear one over the logarithms, which holds any range of probabilities.
import { instant, number, probability, timeOfDay } from "../core/format.js";

const LEAST_PROBABILITY = 1e-12;
const ROUND_TIMES = [
  ...[1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10],
  ...[60, 600, 3600, 21600, 86400, 864000, 8640000],
];
const DAY = 86400;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];

const whole = (low, high) => Array.from({ length: Math.max(high - low + 1, 0) }, (_, step) => low + step);

function thinned(ticks, most) {
  const every = Math.ceil(ticks.length / most);
  return ticks.filter((_, index) => (ticks.length - 1 - index) % every === 0);
}

function linearTicks(low, high, most, unit = 1) {
  const rough = (high - low) / unit / most;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * decade >= rough) * decade * unit;
  return whole(Math.ceil(low / step), Math.floor(high / step)).map((index) => index * step);
}

function logTicks(low, high, most, isTime) {
  const inside = (values) => values.map(Math.log10).filter((place) => place >= low - 1e-9 && place <= high + 1e-9);
  const decades = whole(Math.floor(low), Math.ceil(high)).map((power) => 10 ** power);
  const coarse = inside(isTime ? ROUND_TIMES : decades);
  if (coarse.length >= 3) return thinned(coarse, most);
  const fine = inside(decades.flatMap((decade) => [decade, 2 * decade, 5 * decade]));
  return fine.length >= 2 ? thinned(fine, most) : inside(linearTicks(10 ** low, 10 ** high, most));
}

function padded(low, high, share) {
  const room = (high - low || Math.abs(high) || 1) * share;
  return high > low ? [low - room, high + room] : [low - room - 0.5, high + room + 0.5];
}

/** `format` writes one value. With `zero`, the axis starts at zero or below. */
export function linearAxis(label, format = number, { zero = false, pad = 0.05 } = {}) {
  const unit = (low, high) => format.unit?.(Math.max(-low, high)) ?? [1, ""];
  return {
    label,
    format,
    place: (value) => value,
    value: (place) => place,
    range: (low, high) => (zero ? [Math.min(low, 0), Math.max(high, 0) * (1 + pad) || 1] : padded(low, high, pad)),
    ticks: (low, high, most) => linearTicks(low, high, most, unit(low, high)[0]),
    tick(place, low, high) {
      const [size, name] = unit(low, high);
      return name ? `${number(place / size, 8)} ${name}` : number(place, 8);
    },
  };
}

export function logAxis(label, format, { pad = 0.02 } = {}) {
  return {
    label,
    format,
    place: (value) => (value > 0 ? Math.log10(value) : null),
    value: (place) => 10 ** place,
    range: (low, high) => padded(low, high, pad),
    ticks: (low, high, most) => logTicks(low, high, most, format.unit?.(1)[1] === "s"),
    tick: (place) => format(10 ** place),
  };
}

/** From 1 down to the least value, but no further than `floor`. */
export function probabilityAxis(label, floor = LEAST_PROBABILITY) {
  return {
    ...logAxis(label, probability),
    range: (low) => [Math.min(Math.floor(Math.max(low - 0.2, Math.log10(floor))), -2), 0],
    ticks: (low, high, most) => thinned(whole(low, high), most),
  };
}

/** The least round stretch of the clock that lasts `seconds` or more. */
export function clockStep(seconds) {
  return CLOCK_STEPS.find((step) => step >= seconds) ?? Math.ceil(seconds / DAY) * DAY;
}

/** Unix seconds from `from` to `to`, as times of day in the browser's zone. */
export function clockAxis(from, to) {
  const date = (seconds) => new Date(seconds * 1000);
  const day = (seconds) => date(seconds).toLocaleDateString("en-GB", { day: "numeric", month: "short" });
  const zone = date(to).toLocaleTimeString("en-GB", { timeZoneName: "short" }).split(" ").at(-1);
  const days = [...new Set([day(from), day(to)])].join(" to ");
  let step = 1;
  return {
    ...linearAxis(`${days}, ${zone}`, (seconds) => instant(seconds * 1000)),
    range: () => [from, to],
    ticks(low, high, most) {
      step = clockStep((high - low) / most);
      const behind = date(high).getTimezoneOffset() * 60;
      const counts = whole(Math.ceil((low - behind) / step), Math.floor((high - behind) / step));
      return counts.map((count) => count * step + behind);
    },
    tick(place) {
      const clock = timeOfDay(place * 1000);
      return clock === "00:00:00" || step >= DAY ? day(place) : clock.slice(0, step < 60 ? 8 : 5);
    },
  };
}

/** `points` values from `low` to `high`, evenly spaced on a log axis. */
export function logSpaced(low, high, points) {
  return whole(0, points - 1).map((step) => low * (high / low) ** (step / (points - 1)));
}
