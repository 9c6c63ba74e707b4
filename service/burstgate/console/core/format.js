// Quantities as people read them. The service accepts rates, sizes and times in the same forms.
const NONE = "–";
const RATES = [[1e12, "Tbit/s"], [1e9, "Gbit/s"], [1e6, "Mbit/s"], [1e3, "kbit/s"], [1, "bit/s"]];
const SIZES = [[1e12, "TB"], [1e9, "GB"], [1e6, "MB"], [1e3, "kB"], [1, "B"]];
const TIMES = [[86400, "d"], [3600, "h"], [60, "min"], [1, "s"], [1e-3, "ms"], [1e-6, "µs"], [1e-9, "ns"]];
const LEAST_PERCENTAGE = 0.99e-5;
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

export const number = (value, digits = 3) => String(Number(value.toPrecision(digits)));
export const count = (value) => (value === null ? NONE : Math.round(value).toLocaleString("en-US"));
export const plural = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
export const percent = (share) => `${number(share * 100, share < 0.1 ? 2 : 3)}%`;

/** A formatter; its `unit(value)` gives the size and the name of the unit that it would choose. */
function quantity(units) {
  const unit = (value) =>
    units.find(([size]) => (Math.abs(value) || 1) >= size * 0.9995) ?? units.at(-1);
  const format = (value) => {
    if (value === null || value === undefined) return NONE;
    const [size, name] = unit(value);
    return `${number(value / size)} ${name}`;
  };
  return Object.assign(format, { unit });
}

export const rate = quantity(RATES);
export const size = quantity(SIZES);
export const time = quantity(TIMES);

/** The seconds that a link takes to send so many bytes. */
export const delayOf = (bytes, capacity) => (bytes * 8) / capacity;

/** Rounded up to the three digits that are shown: a link built from the figure must not be too small. */
export function roundUp(value) {
  const step = 10 ** (Math.floor(Math.log10(value)) - 2);
  return Number((Math.ceil(value / step) * step).toPrecision(3));
}

export function powerOfTen(exponent) {
  return `10${String(exponent).replace("-", "⁻").replace(/\d/g, (digit) => SUPERSCRIPTS[digit])}`;
}

/** In per cent, as operators write targets, until the zeros become hard to count. */
export function probability(value, digits = 2) {
  if (value === null) return NONE;
  if (value === 0 || value >= LEAST_PERCENTAGE) return `${number(value * 100, digits)}%`;
  if (value < 1e-30) return `< ${powerOfTen(-30)}`;
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e");
  return (Number(mantissa) === 1 ? "" : `${Number(mantissa)} × `) + powerOfTen(Number(exponent));
}

/** A target, with all the digits that it was given. */
export const limit = (target) => probability(target, 12);

/** A probability, with the digits that it takes to see that it is above `target`. */
export function against(value, target) {
  const shows = (digits) => value <= target || Number(value.toPrecision(digits)) > target;
  return probability(value, [2, 3, 4, 5].find(shows) ?? 6);
}

/** With its unit, and with all its digits: saving a form must not round what was not touched. */
export function exact(format, value) {
  const [scale, unit] = format.unit(value);
  return `${number(value / scale, 15)} ${unit}`;
}

/** The buffer of a link or a case, in the form in which it was given. */
export function buffer({ buffer_bytes, buffer_seconds }) {
  return buffer_seconds ? `${time(buffer_seconds)} (${size(buffer_bytes)})` : size(buffer_bytes);
}

/** A date and time in the browser's zone, from RFC 3339 or Unix milliseconds. */
export function instant(text) {
  const style = { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit", second: "2-digit" };
  return text ? new Date(text).toLocaleString("en-GB", style) : NONE;
}

export const timeOfDay = (text) => new Date(text).toLocaleTimeString("en-GB");
export const capitalized = (text) => text[0].toUpperCase() + text.slice(1);
