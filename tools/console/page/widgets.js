import { h } from "./dom.js";
import { choose, chosen } from "./place.js";

/**
 * Buttons, of which the address says which is pressed.
 * @param {string} name
 * @param {Record<string, string>} labels by value
 */
export const choice = (name, labels, otherwise = "") =>
  Object.entries(labels).map(([value, label]) =>
    h(chosen(name, otherwise) === value ? "button.chosen" : "button", { onclick: () => choose({ [name]: value }) }, label));

/**
 * A text field whose value is in the address.
 * @param {string} name
 * @param {string} placeholder
 */
export function field(name, placeholder) {
  const oninput = (/** @type {any} */ event) => choose({ [name]: event.target.value });
  return h("input", { name, placeholder, oninput, defaultValue: chosen(name), type: "search", size: 34 });
}

/**
 * @param {number} shown
 * @param {number} total
 */
export const more = (shown, total) => total > shown && h("p.faint", {}, `… and ${total - shown} more`);

/**
 * What stands in for a view that isn't there yet, or was refused.
 * @param {any} view
 */
export const trouble = (view) => (!view ? h("p.faint", {}, "…") : view.error && h("p.problem", {}, view.error));
