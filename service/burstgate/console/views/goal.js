// What every question about a link is made of: a buffer, a target with its measure, and a method.
import { capitalized, limit, number, time } from "../core/format.js";
import { input, select } from "../ui/forms.js";

const DELAY = /[\d.]\s*([nuµμm]?s(ecs?|econds?)?|min(ute)?s?|h(r|ours?)?|d(ays?)?)\s*$/i;
const MEASURES = [["overflow", "Overflow"], ["loss", "Loss"]];

export const METHODS = [
  ["safe", "A bound that allows for drift: the one to make promises with"],
  ["msq", "The multiscale queue formula: the best estimate"],
  ["msq-fan", "The formula as published; optimistic in the tail"],
  ["cdtsq", "The largest term over the dyadic time scales"],
  ["ctsq", "The largest term over all time scales"],
  ["norros", "The Weibull approximation for Gaussian traffic"],
];

/** A goal to start from. Bursts within a bin are not seen, so the delay is two bins, from 10 to 100 ms. */
export function usualGoal(binSeconds = 0) {
  const buffer = time(Math.min(Math.max(0.01, 2 * binSeconds), 0.1));
  return { buffer, target: "0.1%", measure: "overflow", method: "safe" };
}

export const goalOf = ({ buffer, target, measure, method }) => ({ buffer, target, measure, method });
export const isDelay = (typed) => DELAY.test(typed);

/** A target as it was typed, such as 0.1% or 1e-3, as a number; null if it is no probability. */
export function targetOf(typed) {
  const target = typed.trim().endsWith("%") ? Number(number(typed.trim().slice(0, -1) / 100, 15)) : Number(typed);
  return target > 0 && target < 1 ? target : null;
}

/** A stored target as it can be typed. */
export const typedTarget = (target) => (target < 1e-5 ? String(target) : `${number(target * 100, 15)}%`);

/** What a goal promises, in a sentence. */
export function promise({ buffer, target, measure }) {
  const most = limit(targetOf(target));
  const excess = isDelay(buffer) ? `packets wait longer than ${buffer}` : `the queue exceeds ${buffer}`;
  const terms =
    measure === "loss"
      ? `with the queue limited to ${buffer}, at most ${most} of the bytes are dropped.`
      : `${excess} at most ${most} of the time.`;
  return isDelay(buffer) ? `This is a delay promise: ${terms}` : capitalized(terms);
}

/** Which method gave an answer, and what that means. */
export function byMethod(method) {
  return method === "safe" ? "the method safe, which has a safety margin" : `${method}, an estimate with no margin`;
}

/** Whether an answer's bins are longer than its buffer's delay, so that overflows can hide within them. */
export const isBlind = (answer) => answer.warnings.some(({ code }) => code === "bin_wider_than_buffer");

export function measureField(value) {
  return select("Measure", "measure", MEASURES, { value, hint: "Time over the buffer, or bytes dropped" });
}

export function methodField(value) {
  return select("Method", "method", METHODS.map(([name]) => name), { value, hint: "Only safe has a margin" });
}

export function overheadField(value) {
  return input("Overhead", "overhead", { value, placeholder: "0 B", hint: "Added to each packet, as by a tunnel" });
}

export function goalFields({ buffer, target, measure }) {
  const hint = "A size (256 kB), or a delay to promise (20 ms)";
  return [
    input("Buffer", "buffer", { value: buffer, required: true, hint }),
    input("Target", "target", { value: target, required: true, hint: "The most allowed: 0.1% or 1e-3" }),
    measureField(measure),
  ];
}
