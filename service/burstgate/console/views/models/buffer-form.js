// Buffers are shown in the form in which the user gave theirs: as delays, or as sizes.
import { delayOf, size, time } from "../../core/format.js";
import { isDelay } from "../goal.js";

/** `of` converts from bytes, and `span` is the range worth exploring: from a tenth of a bin to a thousand. */
export function bufferForm(typed, capacity, { bin_seconds, mean_bps }) {
  const span = (bin) => [bin / 10, bin * 1000];
  if (isDelay(typed)) {
    const of = (bytes) => delayOf(bytes, capacity);
    return { label: "Buffer, as delay", format: time, unit: "s", of, span: span(bin_seconds) };
  }
  const of = (bytes) => bytes;
  return { label: "Buffer", format: size, unit: "B", of, span: span((mean_bps * bin_seconds) / 8) };
}
