// The form of a TCP simulation.
import { given } from "../../core/api.js";
import { fields, flag, input, numeric, select, several, shownWhen } from "../../ui/forms.js";
import { fold } from "../../ui/parts.js";
import { sourceChoices, sourceOf } from "./sources.js";

const needed = (label, name, value, hint) => input(label, name, { value, required: true, hint });
const optional = (label, name, placeholder, hint) => input(label, name, { placeholder, hint });

function controls(stored, start, seed) {
  const beside = select("Beside them", "beside", [["", "Nothing"], ...sourceChoices(stored)], {
    value: start.beside,
    hint: "Traffic that does not react, such as calls",
  });
  const queues = [["false", "The same as TCP's"], ["true", "Its own, served first"]];
  const drops = select("Queue drops", "drops", [["", "At its tail"], ["red", "By RED"]]);
  const usual = fields(
    needed("Capacity", "capacity", start.capacity ?? "10 Mbit/s"),
    needed("Buffer", "buffer", start.buffer ?? "40 ms", "A delay, or a size: 64 kB"),
    input("Senders", "count", { type: "number", min: 1, value: 2, required: true, hint: "For each round trip" }),
    needed("Round trips", "rtts", "40 ms", "One, or several: 20 ms, 80 ms"),
    select("Algorithm", "algorithm", [["cubic", "CUBIC"], ["reno", "Reno"]]),
    needed("Duration", "duration", "60 s"),
    beside,
    shownWhen(beside, (value) => value.startsWith("model"), optional("Flows", "flows", "1")),
    shownWhen(beside, Boolean, select("Its queue", "priority", queues)),
    drops,
    shownWhen(
      drops,
      Boolean,
      optional("RED from", "min", "Such as 10 kB", "The average queue at which drops begin"),
      optional("RED to", "max", "Such as 30 kB", "From here every packet is dropped"),
      optional("RED probability", "probability", "0.1", "Of a drop, just below that"),
    ),
  );
  const rare = fields(
    optional("Mean file size", "size", "Endless", "Senders transfer files, with pauses"),
    optional("Mean pause", "pause", "1 s"),
    optional("Receive window", "receive_window", "6 MB"),
    optional("Random loss", "random_loss", "None", "Such as 0.1%"),
    optional("Warm-up", "warm_up", "None", "The start, which is not counted"),
    seed,
  );
  return [usual, fold("Advanced", {}, rare)];
}

function request({ count, rtts, algorithm, receive_window, size, pause, ...others }) {
  const { beside, flows, priority, drops, min, max, probability, random_loss, ...rest } = others;
  const transfers = (size || pause) && given({ size, pause });
  return {
    ...rest,
    senders: several(rtts)?.map((rtt) => given({ count: numeric(count), rtt, algorithm, receive_window, transfers })),
    open_loop: beside && sourceOf(beside, flows),
    priority: flag(priority),
    red: drops && given({ min, max, probability: numeric(probability) }),
    random_loss: numeric(random_loss),
  };
}

export const TCP_FORM = {
  title: "New TCP simulation",
  about: "Shows what bulk transfers get on a link, and what they do to the flows beside them.",
  sources: ["traces", "models", "links"],
  needs: false,
  controls,
  request,
};
