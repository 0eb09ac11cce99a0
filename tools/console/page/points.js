// Points as a table, as bars or as a colour map, and their alarms.
import { command, control, quoted, use } from "./api.js";
import { ask, badge, brief, clock, h, notice, row, table } from "./dom.js";
import { choose, chosen } from "./place.js";
import { choice, field, more, trouble } from "./widgets.js";

/** @param {any} point */
const isTrusted = (point) => point.quality === "good" || point.quality === "uncertain";

/** @param {any} point */
const reading = (point) =>
  h(isTrusted(point) ? "td.number" : "td.number.untrusted", { title: `${point.value} at ${clock(point.time_ns)}` }, `${brief(point.value)} ${point.unit}`);

/**
 * @param {any} point
 * @param {string} prefix that is left out
 */
const link = (point, prefix) =>
  h("a", { onclick: () => choose({ page: "Trends", points: point.name, stream: "" }) }, point.name.slice(prefix.length).replace(/^[./]/, ""));

/** @param {any} point */
async function editRanges(point) {
  const ranges = point.alarm ? { ...point.alarm.ranges } : {};
  for (const level of ["warning", "error", "fatal"]) {
    if (ranges[level]) [ranges[`${level}Below`], ranges[`${level}Above`]] = ranges[level];
    delete ranges[level];
  }
  const keys = ["fatalAbove", "errorAbove", "warningAbove", "warningBelow", "errorBelow", "fatalBelow", "hysteresis"];
  const given = await ask(`Alarm ranges of ${point.name}`, Object.fromEntries(keys.map((key) => [key, key in ranges ? String(ranges[key]) : ""])));
  if (!given) return;
  for (const key of keys) {
    if (given[key].trim()) ranges[key] = Number(given[key]);
    else delete ranges[key];
    if (Number.isNaN(ranges[key])) return notice(`${given[key]} is no number, so nothing was changed`, true);
  }
  const entries = Object.entries(ranges).map(([key, limit]) => `${key}: ${typeof limit === "string" ? quoted(limit) : limit}`);
  await command(`ALARM(${quoted(point.name)}, {${entries.join(", ")}})`);
}

/** @param {any} point */
const alarmOf = ({ alarm }) => alarm && (alarm.masked ? badge("MASKED") : badge(alarm.status));

/**
 * @param {any[]} points
 * @param {string} prefix
 */
const asTable = (points, prefix) =>
  table(["Point", "", "Quality", "Alarm", ""], points.map((point) =>
    row(link(point, prefix), reading(point), point.quality === "good" ? "good" : badge(point.quality), alarmOf(point),
      control("Ranges", () => editRanges(point)))));

/**
 * @param {any[]} points
 * @returns {number[]} the lowest and the highest of those that can be trusted
 */
function extent(points) {
  const numbers = points.filter(isTrusted).map((point) => point.value).filter(Number.isFinite);
  return numbers.length > 0 ? [Math.min(...numbers), Math.max(...numbers)] : [0, 0];
}

/**
 * @param {any[]} points
 * @param {string} prefix
 */
function asBars(points, prefix) {
  const [low, high] = [Math.min(0, extent(points)[0]), Math.max(0, extent(points)[1])];
  const share = (/** @type {number} */ size) => `${(100 * size) / (high - low || 1)}%`;
  const bar = (/** @type {any} */ { value }) => h("div.bar", { style: `margin-left: ${share(Math.min(value, 0) - low)}; width: ${share(Math.abs(value))}` });
  return table([], points.map((point) =>
    row(link(point, prefix), reading(point), h("td", { style: "width: 50%" }, isTrusted(point) ? Number.isFinite(point.value) && bar(point) : badge(point.quality)))));
}

/**
 * @param {any[]} points
 * @param {string} prefix
 */
function asMap(points, prefix) {
  const [low, high] = extent(points);
  const tile = (/** @type {any} */ point) => {
    const share = (point.value - low) / (high - low || 1);
    // It avoids green, which would read as OK.
    const style = isTrusted(point) ? `background: rgb(${184 + 56 * share} ${210 - 60 * share} ${245 - 165 * share})` : "";
    return h("div.tile", { style }, link(point, prefix), h("b", {}, isTrusted(point) ? `${brief(point.value)} ${point.unit}` : point.quality));
  };
  return [h("p.faint", {}, `From ${brief(low)} (blue) to ${brief(high)} (orange)`), h("div.tiles", {}, points.map(tile))];
}

/**
 * @param {string} pattern
 * @param {string} prefix
 */
export function pointList(pattern, prefix) {
  const view = use("points", { match: pattern });
  const draw = { bars: asBars, map: asMap }[chosen("as")] || asTable;
  return trouble(view) || h("div", {}, view.total ? draw(view.points, prefix) : h("p.faint", {}, "No points."), more(view.points.length, view.total));
}

export const manners = () => choice("as", { table: "Table", bars: "Bars", map: "Colour map" }, "table");

export const pointsPage = () =>
  h("section", {}, h("div.row", {}, field("match", "Names; * stands for any text"), manners()), pointList(`*${chosen("match")}*`, ""));

export function alarmsPage() {
  const view = use("alarms");
  const line = (/** @type {any} */ point) => {
    const { acknowledged, masked, status } = point.alarm;
    const act = (/** @type {string} */ builtin) => `${builtin} "${point.name}"`;
    return row(badge(status), link(point, ""), reading(point), point.quality, [masked && "masked, ", acknowledged ? "seen" : h("b", {}, "not acknowledged")],
      h("div.row", {}, control("Acknowledge", act("ACKNOWLEDGE"), !acknowledged), control(masked ? "Unmask" : "Mask", act(masked ? "UNMASK" : "MASK")),
        control("Ranges", () => editRanges(point))));
  };
  return h("section", {}, trouble(view) || (view.total === 0 ? h("p", {}, "No alarms.")
    : [table(["Status", "Point", "", "Quality", "", ""], view.points.map(line)), more(view.points.length, view.total)]));
}
