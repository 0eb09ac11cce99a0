// The connection to the host: pushed views, commands, and who holds control.
import { ask, h, notice } from "./dom.js";

/** @typedef {Record<string, string>} View its name is under `view` */

// The status changes at least once a second.
const SILENCE_MS = 4000;

export const session = {
  role: "observer",
  /** @type {any} */
  status: null,
  isLive: false,
  heardAt: 0,
  /** Draws everything again. */
  changed: () => {},
};

/** @type {Map<string, any>} */
let values = new Map();
/** @type {Record<string, View>} */
let wanted = {};
let watched = "";
let connection = new AbortController();

/**
 * @param {string} route
 * @param {object} [body]
 * @param {AbortSignal} [signal]
 */
function request(route, body, signal) {
  const headers = { Authorization: `Bearer ${sessionStorage.token || ""}`, "Content-Type": "application/json" };
  return fetch(`api/v1/${route}`, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body), signal });
}

/**
 * @param {string} route
 * @param {object} [body]
 */
export async function call(route, body) {
  const response = await request(route, body);
  const result = await response.json();
  if (!response.ok) throw new Error(result.error);
  return result;
}

/**
 * The latest value of a view, or undefined. While drawing asks for it, it is kept up to date.
 * @param {string} view
 * @param {Record<string, string>} [parameters]
 */
export function use(view, parameters) {
  const key = JSON.stringify([view, parameters]);
  wanted[key] = { view, ...parameters };
  return values.get(key);
}

/** @param {() => void} draw */
export function drawAndWatch(draw) {
  wanted = {};
  session.status = use("status");
  draw();
  if (JSON.stringify(wanted) === watched) return;
  watched = JSON.stringify(wanted);
  // What is no longer watched would come back looking live.
  values = new Map([...values].filter(([key]) => key in wanted));
  connection.abort();
  connection = new AbortController();
  watch(wanted, connection.signal).catch(() => {});
}

/**
 * @param {Record<string, View>} views
 * @param {AbortSignal} signal
 */
async function watch(views, signal) {
  const response = await request("watch", views, signal);
  if (response.status === 401) return signIn();
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  if (!session.isLive) session.role = await call("role");
  for (let text = "", part = await reader.read(); !part.done; part = await reader.read()) {
    const events = (text + part.value).split("\n\n");
    text = events.pop() || "";
    const news = events.filter((event) => event.startsWith("data: ")).map((event) => JSON.parse(event.slice(6)));
    for (const { view, value } of news) {
      values.set(view, value);
      if (views[view].view === "status") Object.assign(session, { isLive: true, heardAt: Date.now() });
    }
    if (news.length > 0) session.changed();
  }
  session.isLive = false;
  session.changed();
}

async function signIn() {
  if (document.querySelector("dialog[open]")) return;
  const given = await ask("This console needs a token", { token: "" });
  if (given) sessionStorage.token = given.token;
}

/** Notices silence, and connects again. */
export function checkPulse() {
  if (session.isLive && Date.now() - session.heardAt < SILENCE_MS) return;
  session.isLive = false;
  watched = "";
  session.changed();
}

export function holdsControl() {
  const holder = session.status && session.status.control;
  return Boolean(session.isLive && holder && sessionStorage.hold === JSON.stringify(holder));
}

export async function takeControl() {
  const holder = session.status.control;
  const given = await ask(holder ? `Take control over from ${holder.who}?` : "Take control", { name: localStorage.who || "" });
  if (!given) return;
  localStorage.who = given.name;
  try {
    sessionStorage.controlKey = (await call("take", { name: given.name || undefined, over: Boolean(holder) })).key;
    sessionStorage.hold = JSON.stringify((await call("status")).control);
    session.changed();
  } catch (error) {
    notice(String(error), true);
  }
}

export const releaseControl = () => call("release", { key: sessionStorage.controlKey }).catch((error) => notice(String(error), true));

/**
 * @param {string} line
 * @returns {Promise<{ok: boolean, output: string[], messages: {level: string, text: string}[]}>}
 */
export const execute = (line) =>
  call("command", { key: sessionStorage.controlKey, line }).catch((error) => ({ ok: false, output: [error.message], messages: [] }));

/**
 * Carries a line out as the prompt would, and shows what came of it.
 * @param {string} line
 */
export async function command(line) {
  const result = await execute(line);
  const text = [...result.output, ...result.messages.map((message) => message.text)].join("\n");
  if (text || !result.ok) notice(`${line}\n${text}`, !result.ok);
  return result.ok;
}

/**
 * A button for whoever holds control.
 * @param {string} label
 * @param {string | (() => unknown)} action a command, or a function
 */
export function control(label, action, isAllowed = true) {
  const onclick = typeof action === "string" ? () => command(action) : action;
  return h("button", { onclick, disabled: !holdsControl() || !isAllowed, title: holdsControl() ? "" : "Take control first" }, label);
}

/**
 * As a script would write it.
 * @param {string} text
 */
export const quoted = (text) => `"${text.replace(/["\\$]/g, "\\$&")}"`;

/**
 * @param {string} route
 * @param {Record<string, string>} parameters
 * @param {string} name
 */
export async function download(route, parameters, name) {
  try {
    const response = await request(`${route}?${new URLSearchParams(parameters)}`);
    if (!response.ok) throw new Error((await response.json()).error);
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  } catch (error) {
    notice(`${name} wasn't downloaded: ${error}`, true);
  }
}
