// One model: the link that it needs, and the evidence.
import { get, list, path } from "../../core/api.js";
import { rate, time } from "../../core/format.js";
import { download } from "../../core/transfer.js";
import { button } from "../../ui/actions.js";
import { deleteButton } from "../../ui/dialog.js";
import { select } from "../../ui/forms.js";
import { anchor, badge, columns, heading, warnings } from "../../ui/parts.js";
import { startDialog } from "../jobs/start.js";
import { answerCard } from "./answer.js";
import { fittableKinds, isSource } from "./fit.js";
import { Study } from "./study.js";
import { syntheticCard } from "./synthetic.js";
import { tailCard } from "./tail.js";
import { termsCard } from "./terms.js";
import { tradeOffCard } from "./trade-off.js";

const MOST_VERSIONS = 100;

async function sourceOf(model, signal) {
  if (!model.source?.trace) return null;
  try {
    const trace = await get(path`v1/traces/${model.source.trace}`, {}, signal);
    return isSource(trace, model) ? trace : null;
  } catch (error) {
    if (error.status === 404) return null;
    throw error;
  }
}

function traffic(mean, span, peak) {
  return [`mean ${rate(mean)}`, span && `over ${time(span)}`, peak && `peak ${rate(peak)}`].filter(Boolean).join(", ");
}

/** Where a model comes from, with the figures by which to tell that its files were read rightly. */
function origin({ source, detail, ...model }, trace) {
  const own = traffic(model.mean_bps, model.duration_seconds, model.peak_bps);
  const bins = ` · bins of ${time(model.bin_seconds)}`;
  if (!source) return [`Made from a profile or parameters: ${own}`, bins];
  const frames = (detail ?? source).read_as.frames && " · video frames, with headers";
  if (!detail) {
    const fitted = trace ? anchor("traces", trace.name) : "a trace that is not stored";
    return ["Fitted to ", fitted, `: ${own}`, bins, frames];
  }
  const named = (each) => (each.trace ? anchor("traces", each.trace) : "a file");
  const span = detail.bins * model.bin_seconds;
  const bursts = traffic((8 * detail.total_bytes) / span, span, detail.read_as.peak_bps);
  return ["Level from ", named(source), `: ${own} · bursts from `, named(detail), `: ${bursts}`, bins, frames];
}

export async function modelPage(view) {
  const address = path`v1/models/${view.name}`;
  const [model, { items: versions }, kinds] = await Promise.all([
    get(address, { version: view.query.version }, view.signal),
    list(`${address}/versions`, view.signal, MOST_VERSIONS),
    fittableKinds(view.signal),
  ]);
  const trace = await sourceOf(model, view.signal);
  const study = new Study(view, model, trace);
  const onchange = ({ target }) => view.go("models", model.name, { ...view.query, version: target.value, job: null });
  const backtest = () => startDialog(view, "backtest", { ...study.choices, trace: trace.name, frames: study.frames });
  const actions = [
    versions.length > 1 &&
      select("Version", "version", versions.map((each) => each.version), { value: model.version, onchange }),
    trace && button("Backtest", backtest, { role: "controller" }),
    button("Download JSON", () => download(address, { version: model.version }, `${model.name}.json`)),
    deleteButton(view, "model", address, "All its versions go with it."),
  ];
  const note = origin(model, trace);
  return [
    heading({ title: model.name, section: "models", badges: badge(model.kind, "info"), note, actions }),
    warnings(model.warnings),
    answerCard(study),
    tailCard(study, kinds),
    columns(tradeOffCard(study), termsCard(study)),
    syntheticCard(study),
  ];
}
