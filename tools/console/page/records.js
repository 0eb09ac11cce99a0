// The message log, the runs, and the instruments' links.
import { download, use } from "./api.js";
import { badge, clock, h, row, table } from "./dom.js";
import { chosen } from "./place.js";
import { choice, field, more, trouble } from "./widgets.js";

export function logPage() {
  const events = use("log", { kind: chosen("kind"), level: chosen("level"), text: chosen("text") });
  const line = (/** @type {any} */ event) => row(h("td.nowrap", {}, clock(event.time_ns)), badge(event.level), event.kind, event.subject, event.text);
  return h("section", {},
    h("div.row", {}, choice("kind", { "": "All", message: "Messages", alarm: "Alarms", state: "States", action: "Actions", run: "Runs" }), "·",
      choice("level", { "": "Any level", warning: "Warnings and worse", error: "Errors and worse" }), field("text", "With this text")),
    trouble(events) || table(["Time", "Level", "Kind", "Subject", ""], events.map(line)));
}

export function runsPage() {
  const runs = use("runs");
  const line = (/** @type {any} */ run) => {
    const file = (/** @type {any} */ { name, bytes }) =>
      h("div", {}, h("a", { onclick: () => download("file", { run: String(run.run), name }, name) }, name), h("span.faint", {}, ` ${Math.ceil(bytes / 1000)} kB`));
    return row(run.run, run.title, clock(run.began_ns), run.ended_ns && clock(run.ended_ns), badge(run.outcome), [...run.files.map(file), more(run.files.length, run.total)]);
  };
  return h("section", {}, trouble(runs) || table(["Run", "Title", "Began", "Ended", "Outcome", "Files"], runs.map(line)));
}

export function linksPage() {
  const links = use("links");
  const line = (/** @type {any} */ link) => row(link.name, link.address, badge(link.state), link.problem);
  return h("section", {}, trouble(links) || (links.length > 0 ? table(["Node", "Address", "Link", ""], links.map(line)) : "No node has an address."));
}
