// The frame around the pages.
import { checkPulse, drawAndWatch, holdsControl, releaseControl, session, takeControl } from "./api.js";
import { badge, byId, clock, h, show } from "./dom.js";
import { choose, chosen } from "./place.js";
import { alarmsPage, pointsPage } from "./points.js";
import { linksPage, logPage, runsPage } from "./records.js";
import { sequencePage } from "./sequence.js";
import { treePage } from "./tree.js";
import { histogramsPage, placePlot, trendsPage } from "./trends.js";

/** @type {Record<string, () => any>} */
const PAGES = {
  Tree: treePage, Sequence: sequencePage, Points: pointsPage, Trends: trendsPage, Histograms: histogramsPage,
  Alarms: alarmsPage, Log: logPage, Runs: runsPage, Instruments: linksPage,
};

let shownPage = "";

/** @param {any} status */
function drawHeader(status) {
  const to = (/** @type {string} */ page, /** @type {Node} */ content) => h("a", { onclick: () => choose({ page }) }, content);
  document.title = `${session.isLive ? "" : "NO CONNECTION · "}${status.name}`;
  show(byId("summary"), h("h1", {}, status.name), h("span", {}, "Sequence ", to("Sequence", badge(status.sequence))),
    h("span", {}, status.run ? `Run ${status.run}, cycle ${status.cycle}` : "No run"),
    to("Alarms", badge(status.alarms === 1 ? "1 alarm" : `${status.alarms} alarms`, status.alarms > 0 && status.worst === "OK" ? "lightblue" : status.worst)),
    h("span", {}, clock(status.time_ns), status.virtual && " (virtual time)"), status.links_down > 0 && to("Instruments", badge(`${status.links_down} down`, "down")));
  const holder = status.control ? `${status.control.who} holds control` : "Nobody holds control";
  show(byId("control"), h("span", {}, holdsControl() ? "You hold control" : holder), session.role !== "operator" ? h("span", {}, "· you observe")
    : h("button", { onclick: holdsControl() ? releaseControl : takeControl, disabled: !session.isLive }, holdsControl() ? "Give up control" : "Take control"));
}

function draw() {
  document.body.classList.toggle("lost", !session.isLive);
  if (session.heardAt) byId("lost").textContent = `NO CONNECTION since ${new Date(session.heardAt).toLocaleTimeString("sv")}. Nothing below is live.`;
  if (session.status) drawHeader(session.status);
  const page = chosen("page") in PAGES ? chosen("page") : "Tree";
  show(byId("tabs"), Object.keys(PAGES).map((name) => h(name === page ? "a.chosen" : "a", { onclick: () => choose({ page: name }) }, name)));
  // Fields keep what was typed into them, which belongs to their page.
  if (shownPage !== page) byId("page").replaceChildren();
  shownPage = page;
  show(byId("page"), PAGES[page]());
  for (const input of Array.from(document.querySelectorAll("input"))) {
    if (input.type === "search" && input !== document.activeElement) input.value = chosen(input.name);
  }
  placePlot();
}

if (chosen("token")) {
  sessionStorage.token = chosen("token");
  history.replaceState(null, "", location.href.replace(/token=[^&]*&?/, ""));
}
session.changed = () => drawAndWatch(draw);
window.addEventListener("hashchange", session.changed);
setInterval(checkPulse, 1000);
session.changed();
