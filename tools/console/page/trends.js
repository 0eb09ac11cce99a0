// Plots: trends over time, and histograms.
import { download, use } from "./api.js";
import { brief, byId, h } from "./dom.js";
import { choose, chosen } from "./place.js";
import { choice, field, more, trouble } from "./widgets.js";

const COLOURS = ["#1d4f91", "#d1495b", "#2a9d5c", "#e08e0b", "#7b4fa3", "#0e9aa7", "#6b4226", "#555555"];
const SPANS = { 60000: "1 min", 600000: "10 min", 3600000: "1 h", 86400000: "1 day", 2592000000: "30 days" };

// Dygraphs owns what is inside this element, so it lies outside of what show() updates.
const canvas = h("div.plot");
/** @type {any} */
let graph = null;
/** @type {any} */
let plotted = null;
let isDragging = false;
canvas.addEventListener("mousedown", () => (isDragging = true));
window.addEventListener("mouseup", () => (isDragging = false));

/**
 * One row for each time, with null where a series has no sample, and NaN where it can't be trusted.
 * @param {any[]} series
 */
function rowsOf(series) {
  /** @type {Map<number, any[]>} */
  const rows = new Map();
  series.forEach(({ samples }, column) => {
    for (const [time, value] of samples) {
      const cells = rows.get(time) || [new Date(time), ...series.map(() => null)];
      // Of two samples with one time, the second gets a row of its own.
      const isTaken = cells[column + 1] !== null;
      const own = isTaken ? [cells[0], ...series.map(() => null)] : cells;
      own[column + 1] = value === null ? NaN : value;
      rows.set(isTaken ? time + 0.0005 : time, own);
    }
  });
  return [...rows].sort(([a], [b]) => a - b).map(([, cells]) => cells);
}

/** @param {any} view */
function plot(view) {
  const rows = rowsOf(view.series);
  const options = {
    file: rows.length > 0 ? rows : [[new Date(view.from), ...view.series.map(() => null)]],
    // Dygraphs would take names for markup, so the legend is ours.
    labels: ["time", ...view.series.map((/** @type {any} */ _, /** @type {number} */ index) => `s${index}`)],
    dateWindow: [view.from, view.to], colors: COLOURS, connectSeparatedPoints: true, drawPoints: rows.length < 200, strokeWidth: 1.5,
    // A point keeps its value until the next, while a stream has only its samples.
    stepPlot: !chosen("stream"), legend: "never", yRangePad: 10, gridLineColor: "#e3e6ec", axes: { x: { axisLabelWidth: 80, pixelsPerLabel: 90 }, y: { axisLabelWidth: 80, axisLabelFormatter: brief } },
    zoomCallback: (/** @type {number} */ from, /** @type {number} */ to) => choose({ from_ms: String(Math.floor(from)), to_ms: String(Math.ceil(to)) }),
  };
  if (graph) graph.updateOptions(options);
  else graph = new /** @type {any} */ (window).Dygraph(canvas, options.file, options);
  graph.resize();
}

/** Puts the plot in its place, once the page has been updated. */
export function placePlot() {
  const place = document.getElementById("plot");
  canvas.hidden = !place || !plotted;
  if (!place || !plotted) return;
  const { left, top, width } = place.getBoundingClientRect();
  canvas.style.cssText = `position: absolute; left: ${left}px; top: ${top}px; width: ${width}px; margin: 0`;
  if (!canvas.isConnected) byId("notices").before(canvas);
  if (!isDragging) plot(plotted);
}

export function trendsPage() {
  /** @type {Record<string, string>} */
  const source = chosen("stream") ? { stream: chosen("stream") } : { points: chosen("points") };
  const isZoomed = Boolean(chosen("to_ms"));
  const view = use("trend", { ...source, ...(isZoomed ? { from: chosen("from_ms"), to: chosen("to_ms") } : { last: chosen("span", "600000") }) });
  const series = view && view.series ? view.series : [];
  plotted = series.length > 0 ? view : null;
  const legend = series.map((/** @type {any} */ { name, unit, samples }, /** @type {number} */ index) =>
    h("span", { style: `color: ${COLOURS[index % COLOURS.length]}` }, `━ ${name} `, samples.length > 0 && h("b", {}, `${brief(samples[samples.length - 1][1])} ${unit}`)));
  const save = () => download("csv", { ...source, from: String(view.from / 1000), to: String(view.to / 1000) }, "trend.csv");
  return h("section", {},
    h("div.row", {}, field("points", "Points; * stands for any text"), field("stream", "or a stream"),
      isZoomed ? h("button", { onclick: () => choose({ from_ms: "", to_ms: "" }) }, "Back to live") : choice("span", SPANS, "600000"),
      h("button", { onclick: save, disabled: !plotted }, "CSV")),
    h("div.legend", {}, trouble(view) || (plotted ? legend : "Nothing stored has that name."), plotted && more(series.length, view.total)),
    h("div.plot", { id: "plot" }), h("p.faint", {}, "Drag to zoom. The extremes of each short stretch of time are drawn; the CSV has every value."));
}

export function histogramsPage() {
  const all = use("histograms");
  const draw = (/** @type {any} */ { name, counts, bins, low, high, under, over }) => {
    const most = Math.max(...counts);
    const width = (high - low) / bins;
    const bar = (/** @type {number} */ count, /** @type {number} */ bin) =>
      h("div", { style: `height: ${(100 * count) / (most || 1)}%`, title: `${count} from ${brief(low + bin * width)}` });
    return h("div", {}, h("h2", {}, name, h("span.faint", {}, ` at most ${brief(most)}; ${under} under, ${over} over`)),
      h("div.histogram", {}, counts.map(bar)), h("div.row.spread", {}, h("span", {}, brief(low)), h("span", {}, brief(low + counts.length * width))));
  };
  return h("section", {}, trouble(all) || (all.length > 0 ? all.map(draw) : "No global variable holds a HISTOGRAM."));
}
