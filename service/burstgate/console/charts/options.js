// From a chart's description to what uPlot takes.
import uPlot from "../vendor/uplot/uPlot.esm.js";

const FONT = "12px system-ui, sans-serif";
export const DASHES = {
  dashed: [6, 4],
  dotted: [2, 3],
  mixed: [9, 3, 2, 3],
  long: [14, 4],
  sparse: [2, 8],
};

const themed = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/**
 * All series on one x column. Points that an axis cannot place, such as 0 on a log axis, are left out; in a
 * series with `gaps`, they break the line.
 */
export function plotData({ x, y, series }) {
  const tables = series.map((each) => {
    const points = each.x
      .map((value, index) => [x.place(value), y.place(each.y[index])])
      .filter((point) => each.gaps || point.every(Number.isFinite));
    return [points.map((point) => point[0]), points.map((point) => point[1])];
  });
  return uPlot.join(tables);
}

/** The range of each axis, which holds the data and the marks. */
export function plotRanges(chart, [x, ...ys]) {
  const range = (key, places) => {
    const marked = chart.marks.filter((mark) => key in mark).map((mark) => chart[key].place(mark[key]));
    const all = [...places, ...marked].filter(Number.isFinite);
    return chart[key].range(Math.min(...all), Math.max(...all));
  };
  return { x: range("x", x), y: range("y", ys.flat()) };
}

function axisOptions(axis, key, most) {
  const widest = (labels) => Math.max(...(labels ?? [""]).map((label) => label.length));
  return {
    stroke: themed("muted"),
    font: FONT,
    label: axis.label,
    labelFont: FONT,
    labelSize: 20,
    size: key === "x" ? 28 : (_, labels) => 14 + 7 * widest(labels),
    gap: 8,
    grid: { stroke: themed("grid"), width: 1 },
    ticks: { show: false },
    splits: (_, __, low, high) => axis.ticks(low, high, most),
    filter: (_, places) => places,
    values: ({ scales }, places) => places.map((place) => axis.tick(place, scales[key].min, scales[key].max)),
  };
}

function seriesOptions({ color, style = "line", dash }) {
  const stroke = themed(color);
  const fillTo = (plot) => plot.scales.y.min;
  const looks = {
    line: { width: 2 },
    joined: { width: 1.5, points: { show: true, size: 6, fill: stroke } },
    dots: { paths: () => null, points: { show: true, size: 7, fill: stroke } },
    area: { width: 1, fill: `${stroke}40` },
    level: { width: 2, paths: uPlot.paths.stepped({ align: 1 }) },
    thin: { width: 1.25 },
    steps: { width: 1.5, fill: `${stroke}30`, paths: uPlot.paths.stepped({ align: 1 }), fillTo },
  };
  const steps = DASHES[dash]?.map((step) => step * devicePixelRatio);
  return { stroke, dash: steps, points: { show: false }, ...looks[style] };
}

/** A labelled line across the plot, at `x` or at `y`. `atEnd` puts a level line's label on the right. */
function drawMark(plot, chart, mark) {
  const key = "x" in mark ? "x" : "y";
  const place = chart[key].place(mark[key]);
  if (place === null || place < plot.scales[key].min || place > plot.scales[key].max) return;
  const { ctx, bbox: { left, top, width, height } } = plot;
  const at = plot.valToPos(place, key, true);
  const gap = 5 * devicePixelRatio;
  ctx.save();
  Object.assign(ctx, { strokeStyle: themed("muted"), lineWidth: devicePixelRatio, fillStyle: themed("text") });
  ctx.setLineDash([gap, gap]);
  ctx.beginPath();
  ctx.moveTo(...(key === "x" ? [at, top] : [left, at]));
  ctx.lineTo(...(key === "x" ? [at, top + height] : [left + width, at]));
  ctx.stroke();
  const onLeft = key === "x" ? at > left + width * 0.6 : mark.atEnd;
  const shift = onLeft ? -gap : gap;
  const spot = key === "x" ? [at + shift, top + 3 * gap] : [left + (onLeft ? width : 0) + shift, at - gap];
  ctx.setLineDash([]);
  Object.assign(ctx, { textAlign: onLeft ? "right" : "left", textBaseline: "alphabetic", lineJoin: "round" });
  Object.assign(ctx, { strokeStyle: themed("card"), lineWidth: gap });
  ctx.font = FONT.replace("12", 12 * devicePixelRatio);
  ctx.strokeText(mark.label, ...spot);
  ctx.fillText(mark.label, ...spot);
  ctx.restore();
}

export function plotOptions(chart, width, onCursor) {
  const { x, y, series, marks, ranges, height, onZoom } = chart;
  const xTicks = Math.max(Math.floor((width - 80) / 72), 4);
  const zoom = (plot) => {
    const { left, width: span } = plot.select;
    if (span > 4) onZoom(...[left, left + span].map((edge) => x.value(plot.posToVal(edge, "x"))));
  };
  return {
    width,
    height,
    padding: [10, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: Boolean(onZoom), setScale: false } },
    scales: { x: { time: false, range: () => ranges.x }, y: { range: () => ranges.y } },
    axes: [axisOptions(x, "x", xTicks), axisOptions(y, "y", Math.floor(height / 38))],
    series: [{}, ...series.map(seriesOptions)],
    hooks: {
      draw: [(plot) => marks.forEach((mark) => drawMark(plot, chart, mark))],
      setCursor: [onCursor],
      setSelect: onZoom ? [zoom] : [],
    },
  };
}
