// The state machines: the tree, and the page of one node.
import { call, command, control, quoted, session, use } from "./api.js";
import { ask, badge, h, notice, row, table } from "./dom.js";
import { choose, chosen } from "./place.js";
import { manners, pointList } from "./points.js";
import { field, more, trouble } from "./widgets.js";

const PAGE = 100;

/**
 * The nodes that are open, each with the first child that it shows. "" is the top.
 * @type {Map<string, number>}
 */
const opened = new Map([["", 0]]);
let shownInTree = "";

/** @param {string} name */
async function showCause(name) {
  const { cause } = await call(`node?${new URLSearchParams({ name })}`);
  choose({ node: cause || name, search: "", only: "", as: "" });
}

/** @param {any} node */
const statusOf = ({ name, status }) =>
  status === "OK" || status === "UNINITIALIZED" ? badge(status) : h("a", { title: "Go to its cause", onclick: () => showCause(name) }, badge(status));

/**
 * @param {string} name
 * @param {number | undefined} first its first child to show; none closes it
 */
function open(name, first) {
  if (first === undefined) opened.delete(name);
  else opened.set(name, first);
  session.changed();
}

/**
 * @param {any} node
 * @param {number} depth
 * @param {string} label
 */
function line(node, depth, label) {
  const isOpen = opened.has(node.name);
  const twisty = h("a.twisty", { onclick: () => open(node.name, isOpen ? undefined : 0) }, node.children > 0 && (isOpen ? "▾" : "▸"));
  const remarks = [node.busy && "busy", node.mode !== "included" && node.mode, node.owner && `taken by ${node.owner}`];
  const made = row(h("td.nowrap", { style: `padding-left: ${18 * depth}px` }, twisty, h("a", { onclick: () => choose({ node: node.name }) }, label)),
    badge(node.state, node.colour), statusOf(node), h("td.faint", {}, remarks.filter(Boolean).join(", ")));
  made.className = node.name === chosen("node") ? "chosen" : "";
  return made;
}

/**
 * @param {string} parent
 * @param {number} depth
 * @returns {HTMLElement[]}
 */
function branch(parent, depth) {
  const view = use("tree", { node: parent, from: String(opened.get(parent)) });
  if (!view || view.error) return [];
  if (!chosen("node") && view.total > 0) choose({ node: view.nodes[0].name });
  const turn = (/** @type {string} */ label, /** @type {number} */ first) =>
    first >= 0 && first < view.total && h("button", { onclick: () => open(parent, first) }, label);
  const pager = h("td.faint", { colSpan: 4 }, turn("Earlier", view.from - PAGE), ` ${view.from + 1} to ${view.from + view.nodes.length} of ${view.total} `, turn("Later", view.from + PAGE));
  const lines = view.nodes.flatMap((/** @type {any} */ node) =>
    [line(node, depth, parent ? node.name.split("/").pop() : node.name), ...(opened.has(node.name) ? branch(node.name, depth + 1) : [])]);
  return view.total > PAGE ? [row(pager), ...lines] : lines;
}

/**
 * @param {any} node
 * @param {any} action
 */
async function send(node, { name, parameters }) {
  const defaults = parameters.map((/** @type {any} */ one) => [one.name, String(one.default)]);
  const given = await ask(`Send ${name} to ${node.name}?`, Object.fromEntries(defaults));
  if (!given) return;
  const entries = [];
  for (const one of parameters) {
    const text = given[one.name];
    if (typeof one.default === "number" && !(text.trim() && Number.isFinite(Number(text)))) return notice(`${one.name} needs a number, so nothing was sent`, true);
    entries.push(`${quoted(one.name)}: ${typeof one.default === "number" ? Number(text) : quoted(text)}`);
  }
  await command(`SEND ${node.name} ${name}${entries.length > 0 ? ` {${entries.join(", ")}}` : ""}`);
}

/** @param {string} name */
function nodePage(name) {
  const node = use("node", { name });
  if (trouble(node)) return [trouble(node)];
  if (shownInTree !== name) {
    shownInTree = name;
    for (const { name: above, index } of node.path) opened.set(above, index - (index % PAGE));
    if (node.children > 0 && !opened.has(name)) opened.set(name, 0);
  }
  const modes = ["included", "excluded", "manual", "ignored"].map((mode) =>
    control({ included: "Include", excluded: "Exclude", manual: "Manual", ignored: "Ignore" }[mode] || "", `SETMODE ${name} ${mode}`, node.mode !== mode));
  const only = chosen("only");
  return [
    h("h2", {}, node.name, h("span.faint", {}, ` ${node.class}`)),
    h("div.row", {}, badge(node.state, node.colour), statusOf(node), node.cause && node.cause !== node.name && h("a", { onclick: () => showCause(name) }, `because of ${node.cause}`)),
    h("pre", {}, node.why),
    h("h3", {}, "Actions"),
    h("div.row", {}, node.actions.map((/** @type {any} */ action) => control(action.name, () => send(node, action))), node.actions.length === 0 && "None in this state."),
    h("div.row", {}, node.path.length > 0 && modes, control("Take", `TAKE ${name}`, !node.owner), control("Release", `RELEASE ${name}`, Boolean(node.owner))),
    table([], Object.entries(node.parameters).map(([key, value]) => row(key, String(value)))),
    h("h3", {}, "Points"),
    h("div.row", {}, manners(), field("only", "Only names that end in…")),
    pointList(`${name}${node.children > 0 ? "" : "."}*${only}`, name),
  ];
}

export function treePage() {
  const detail = chosen("node") && nodePage(chosen("node"));
  const found = chosen("search") && use("search", { text: chosen("search") });
  const lines = chosen("search") ? (found ? found.nodes.map((/** @type {any} */ node) => line({ ...node, children: 0 }, 0, node.name)) : []) : branch("", 0);
  return [
    h("section", {}, h("div.row", {}, field("search", "Search by name or state")), table(["Node", "State", "Status", ""], lines), found && more(lines.length, found.total)),
    h("section.wide", {}, detail || h("p.faint", {}, "Choose a node.")),
  ];
}
