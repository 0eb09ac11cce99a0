// Building the page. Text only ever becomes text nodes, so nothing from a script or an instrument is markup.

/** @typedef {Node | string | number | false | null | undefined} Child */

/**
 * @param {string} tag with its classes, as in "td.number"
 * @param {Record<string, any>} [properties]
 * @param {(Child | Child[])[]} children
 * @returns {any}
 */
export function h(tag, properties, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = Object.assign(document.createElement(name), properties);
  element.classList.add(...classes.filter(Boolean).map((word) => word.replace(/\W/g, "_")));
  element.append(...nodesOf(children));
  return element;
}

/** @param {(Child | Child[])[]} children */
function nodesOf(children) {
  const shown = children.flat().filter((child) => child || child === 0);
  return shown.map((child) => (child instanceof Node ? child : document.createTextNode(String(child))));
}

/**
 * Changes only what differs, so that a click, a selection or typing isn't lost to an update.
 * @param {Node} parent
 * @param {(Child | Child[])[]} children
 */
export function show(parent, ...children) {
  const wanted = nodesOf(children);
  wanted.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.appendChild(node);
    else if (old.nodeName !== node.nodeName) parent.replaceChild(node, old);
    else if (old instanceof HTMLElement && node instanceof HTMLElement) adopt(old, node);
    else if (old.nodeValue !== node.nodeValue) old.nodeValue = node.nodeValue;
  });
  while (parent.childNodes.length > wanted.length) parent.childNodes[wanted.length].remove();
}

/**
 * @param {HTMLElement} old
 * @param {HTMLElement} node
 */
function adopt(old, node) {
  for (const name of new Set([...old.getAttributeNames(), ...node.getAttributeNames()])) {
    const value = node.getAttribute(name);
    if (value === null) old.removeAttribute(name);
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  Object.assign(old, { onclick: node.onclick, oninput: node.oninput, onkeydown: node.onkeydown });
  show(old, Array.from(node.childNodes));
}

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * A colour always comes with its word.
 * @param {string} word
 */
export const badge = (word, colour = word) => h(`span.badge.${colour}`, {}, word);

/**
 * @param {string[]} titles
 * @param {Child[]} rows
 */
export const table = (titles, rows) => h("table", {}, h("tr", {}, titles.map((title) => h("th", {}, title))), rows);

/** @param {(Child | Child[])[]} cells */
export const row = (...cells) =>
  h("tr", {}, cells.map((cell) => (cell instanceof HTMLTableCellElement ? cell : h("td", {}, cell))));

/** @param {string} nanoseconds since 1970 */
export const clock = (nanoseconds) => new Date(Number(nanoseconds.slice(0, -6))).toLocaleString("sv");

/**
 * Six digits, unless it is whole; its title has all.
 * @param {number | string | null} value
 */
export function brief(value) {
  if (typeof value !== "number") return value === null ? "NaN" : value;
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

/**
 * @param {string} title
 * @param {Record<string, string>} fields with their first values
 * @returns {Promise<Record<string, string> | null>} null if the person declines
 */
export function ask(title, fields = {}) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("dialog"));
  const inputs = Object.entries(fields).map(([name, value]) => h("input", { name, value }));
  const labels = inputs.map((input) => h("label", {}, input.name, input));
  const buttons = h("div.row", {}, h("button", { value: "yes" }, "OK"), h("button", { value: "" }, "Cancel"));
  dialog.replaceChildren(h("form", { method: "dialog" }, h("h2", {}, title), labels, buttons));
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue ? Object.fromEntries(inputs.map((one) => [one.name, one.value])) : null);
  });
}

/**
 * One that tells of a failure stays until it is clicked.
 * @param {string} text
 * @param {boolean} failed
 */
export function notice(text, failed) {
  const note = h(failed ? "pre.failed" : "pre", { onclick: () => note.remove() }, text);
  byId("notices").append(note);
  if (!failed) setTimeout(() => note.remove(), 6000);
}
