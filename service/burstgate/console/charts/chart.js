// A chart that follows its box and the theme, and is read with the pointer or the arrow keys.
import { fill, h } from "../core/dom.js";
import uPlot from "../vendor/uplot/uPlot.esm.js";
import { DASHES, plotData, plotOptions, plotRanges } from "./options.js";

const COLORS = 6;

/** The colour of the n-th series. */
export const color = (index) => `series-${(index % COLORS) + 1}`;

function swatch({ color, style = "line", dash }) {
  let end = 0;
  const stops = (DASHES[dash] ?? [1, 0]).map((length, index) => {
    end += length;
    return `${index % 2 ? "transparent" : `var(--${color})`} 0 ${end}px`;
  });
  return h(`span.swatch.${style}`, { vars: { paint: `repeating-linear-gradient(90deg, ${stops})` } });
}

/** Where the pointer stood on charts that are being replaced, so that an update does not take the reading away. */
const cursors = new Map();

class Plot extends HTMLElement {
  #plot = null;
  #tip = h("div.tip", { hidden: true, role: "status" });
  #sizes = new ResizeObserver(() => this.clientWidth !== this.#plot?.width && this.#draw());

  connectedCallback() {
    this.#draw();
    const cursor = cursors.get(this.dataset.key);
    if (cursor) queueMicrotask(() => this.#plot?.setCursor(cursor));
    this.#sizes.observe(this);
    addEventListener("themechange", this.#draw);
    this.onkeydown = this.#step;
    this.onblur = () => this.#plot?.setCursor({ left: -10, top: -10 });
  }

  disconnectedCallback() {
    if (this.#plot && !this.#tip.hidden) {
      const { left, top } = this.#plot.cursor;
      cursors.set(this.dataset.key, { left, top });
      queueMicrotask(() => cursors.clear());
    }
    this.#sizes.disconnect();
    removeEventListener("themechange", this.#draw);
    this.#plot?.destroy();
    this.#plot = null;
  }

  #draw = () => {
    if (!this.clientWidth) return;
    this.#plot?.destroy();
    this.#plot = new uPlot(plotOptions(this.chart, this.clientWidth, this.#tell), this.data, this);
    this.#plot.over.append(this.#tip);
  };

  #step = (event) => {
    const by = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (!by || event.altKey) return;
    event.preventDefault();
    const places = this.data[0];
    const wanted = (this.#plot.cursor.idx ?? -1) + by * Math.ceil(places.length / 100);
    const index = Math.min(Math.max(wanted, 0), places.length - 1);
    this.#plot.setCursor({ left: Math.max(this.#plot.valToPos(places[index], "x"), 0), top: 10 });
  };

  #tell = ({ cursor, over }) => {
    this.#tip.hidden = cursor.idx === null || cursor.left < 0;
    if (this.#tip.hidden) return;
    const { x, y, series } = this.chart;
    const row = (each, index) => {
      const place = this.data[index + 1][cursor.idx];
      if (!Number.isFinite(place)) return null;
      return h("div", swatch(each), h("span", each.label), h("b", y.format(y.value(place))));
    };
    fill(this.#tip, h("strong", x.format(x.value(this.data[0][cursor.idx]))), series.map(row));
    this.#tip.classList.toggle("left", cursor.left > over.clientWidth / 2);
  };
}
customElements.define("burstgate-plot", Plot);

/**
 * `x` and `y` are axes. A series is `{label, x, y, color, style, dash, gaps}`, a mark `{label, x}` or `{label, y}`.
 * `onZoom(from, to)` is told a stretch that was dragged over.
 */
export function chart(description) {
  const series = description.series.map((each, index) => ({ color: color(index), ...each }));
  const whole = { height: 260, marks: [], ...description, series };
  const data = plotData(whole);
  if (!data[0].length) return h("p.note.blank", "There is nothing to draw.");
  whole.ranges = plotRanges(whole, data);
  const inSight = data.slice(1).some((places) => places.some((place) => place >= whole.ranges.y[0]));
  const label = `${whole.y.label} against ${whole.x.label}. The arrow keys read the values.`;
  const access = { tabIndex: 0, role: "group", "aria-label": label, "data-key": label };
  const keys = [...new Map(series.map((each) => [each.label, each])).values()];
  return h(
    "figure.chart",
    h("burstgate-plot", { chart: whole, data, ...access, vars: { height: `${whole.height}px` } }),
    !inSight && h("p.note.below", "Every value lies below this scale."),
    h("figcaption", keys.map((each) => h("span", swatch(each), each.label))),
  );
}
