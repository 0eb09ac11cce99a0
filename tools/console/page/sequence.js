// The running script: its source, its variables, and editing it.
import { command, control, execute, holdsControl, session, use } from "./api.js";
import { ask, badge, h, row, table } from "./dom.js";
import { choose, chosen } from "./place.js";
import { trouble } from "./widgets.js";

const PAGE = 500;

/**
 * The line that is being edited or added. `problems` is null until `text` has been checked.
 * @typedef {{index: number, isNew: boolean, was: string, text: string, problems: string | null, isSound: boolean}} Draft
 */

/** @type {Draft | null} */
let draft = null;

/** @param {Draft} edit */
const orderOf = ({ index, isNew, text }) => (text.trim() ? `${isNew ? "INSERT" : "REPLACE"}LINE ${index} "${text}"` : `DELETELINE ${index}`);

/** @param {string} text */
async function check(text) {
  const edit = draft;
  if (!edit) return;
  Object.assign(edit, { text, problems: null, isSound: false });
  session.changed();
  await new Promise((resolve) => setTimeout(resolve, 200));
  if (edit.text !== text || (edit.isNew && !text.trim())) return;
  const result = await execute(`CHECKEDIT? ${orderOf(edit)}`);
  if (edit.text !== text) return;
  Object.assign(edit, { isSound: result.ok, problems: [...result.messages.map((message) => message.text), ...result.output].join("") });
  session.changed();
}

async function apply() {
  if (draft && draft.isSound && (await command(orderOf(draft)))) cancel();
}

function cancel() {
  draft = null;
  session.changed();
}

/**
 * @param {number} index
 * @param {boolean} isNew
 * @param {string} was what stands at that index
 */
function begin(index, isNew, was) {
  if (!holdsControl()) return;
  cancel();
  draft = { index, isNew, was, text: isNew ? "" : was, problems: "", isSound: false };
  session.changed();
  const input = /** @type {HTMLInputElement} */ (document.querySelector(".source input"));
  input.focus();
  input.setSelectionRange(input.value.length, input.value.length);
}

/** @param {Draft} edit */
function editor(edit) {
  const onkeydown = (/** @type {KeyboardEvent} */ event) => void (event.key === "Enter" ? apply() : event.key === "Escape" && cancel());
  const input = h("input", { defaultValue: edit.text, spellcheck: false, onkeydown, oninput: (/** @type {any} */ event) => check(event.target.value) });
  const buttons = [control(edit.text.trim() || edit.isNew ? "Apply" : "Delete the line", apply, edit.isSound), h("button", { onclick: cancel }, "Cancel")];
  return row("", "", [input, h("pre.problem", {}, edit.problems === null ? "…" : edit.problems), h("div.row", {}, buttons)]);
}

/** @param {any} view */
function source(view) {
  const lines = view.from + view.lines.length === view.total ? [...view.lines, { number: "", text: "" }] : view.lines;
  // Somebody else's edit may have moved the lines.
  if (draft && (lines[draft.index - view.from] || {}).text !== draft.was) draft = null;
  return lines.flatMap((/** @type {any} */ line, /** @type {number} */ offset) => {
    const index = view.from + offset;
    const add = h("td", {}, holdsControl() && h("a", { title: "Add a line above", onclick: () => begin(index, true, line.text) }, "+"));
    const text = h("td", { style: "width: 100%", onclick: () => begin(index, index === view.total, line.text) }, h("pre", {}, line.text || " "));
    const shown = row(add, h("td.number.faint", { title: line.file || "" }, line.current && "▶ ", line.number), text);
    shown.className = line.current ? "current" : "";
    if (!draft || draft.index !== index) return [shown];
    return draft.isNew ? [editor(draft), shown] : [editor(draft)];
  });
}

/** @param {any} event */
async function onPrompt({ key, target }) {
  if (key === "Enter" && (await command(target.value))) target.value = "";
}

export function sequencePage() {
  const view = use("sequence", { from: chosen("from") });
  const output = use("output") || [];
  if (trouble(view)) return trouble(view);
  const [word, ...reasons] = view.status;
  const confirmed = (/** @type {string} */ order, /** @type {string} */ question) => async () => (await ask(question)) && command(order);
  const turn = (/** @type {string} */ label, /** @type {number} */ first) =>
    first >= 0 && first < view.total && h("button", { onclick: () => choose({ from: String(first) }) }, label);
  return [
    h("section.wide", {},
      h("div.row", {}, badge(word), control("Pause", "PAUSE", word !== "PAUSED"), control("Resume", "RESUME", word === "PAUSED"), control("Step", "NEXT", word === "PAUSED"),
        control("Abort", confirmed("ABORT", "Abort the sequence, and run its clean-up?")), control("Restart", confirmed("RESTART", "Run the sequence again from its top?")),
        turn("Earlier lines", view.from - PAGE), turn("Later lines", view.from + PAGE)),
      h("pre.faint", {}, reasons.join(" · ")), h("pre", {}, view.progress || " "), h("table.source", {}, source(view))),
    h("section", {},
      h("input", { name: "prompt", placeholder: "A command or a statement", style: "width: 100%", disabled: !holdsControl(), onkeydown: onPrompt }),
      h("h3", {}, "Variables"), table([], Object.entries(view.variables).map(([name, value]) => row(name, h("code", {}, String(value))))),
      h("h3", {}, "Output, the newest first"), h("pre", {}, [...output].reverse().join("\n"))),
  ];
}
