// One click that gives an empty service something to look at. The traffic is synthetic.
import { call, path } from "../core/api.js";
import { freeName, names } from "../core/names.js";
import { upload } from "../core/transfer.js";
import { button } from "../ui/actions.js";
import { toast } from "../ui/parts.js";
import { succeeded } from "./jobs/follow.js";

const MODEL = { kind: "mwm", bin: "10ms", parameters: { mean: 12500, std: 7000, hurst: 0.75, scales: 15 } };
const LINK = { capacity: "120Mbps", buffer: "20ms", target: 1e-3 };

/** Stores something under the name `wanted`, or another if that one is taken. */
async function create(collection, put, wanted = "example") {
  const name = freeName(wanted, await names(collection));
  await put(`v1/${collection}/${name}`);
  return name;
}

async function drawTrace(model, signal) {
  const started = await call("POST", "v1/jobs", { body: { type: "synthesis", model, length: 2 ** 16, seed: 1 } });
  const job = await succeeded(started.id, signal);
  const file = await call("GET", path`v1/jobs/${job.id}/result`, { as: "blob", signal });
  return create("traces", (address) => upload(address, { bin: MODEL.bin }, file), "example-traffic");
}

/** Makes a model and a link with flows on it, and a trace and its backtest if `section` is about those. */
export function exampleButton(view, section = view.section) {
  async function make() {
    const model = await create("models", (address) => call("PUT", address, { body: MODEL }));
    const link = await create("links", (address) => call("PUT", address, { body: LINK }));
    await call("PUT", path`v1/links/${link}/flows/office`, { body: { model, count: 5 } });
    await call("PUT", path`v1/links/${link}/flows/visitors`, { body: { model, count: 2, ttl: "1h" } });
    const trace = ["traces", "jobs"].includes(section) && (await drawTrace(model, view.signal));
    const job = section === "jobs" && (await call("POST", "v1/jobs", { body: { type: "backtest", trace } })).id;
    toast(`Made an example ${trace ? "trace, " : ""}model and link.`);
    view.go(section, { traces: trace, models: model, links: link, jobs: job }[section]);
  }
  return button("Make an example", make, { role: "admin" });
}
