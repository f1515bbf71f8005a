// What surrounds every view: the tabs, the badges on the window's standing, and whole-page notices.

import { byId, el, replace, replaceKeepingFocus } from "./dom.js";
import { date, hours, percent, plural } from "./format.js";
import * as state from "./state.js";

export function showTabs(views, current) {
  replaceKeepingFocus(byId("views"), Object.entries(views).map(([view, { title }]) =>
    el("button", { "data-key": view, "aria-current": view === current && "page", onclick: () => state.go({ view }) }, title)));
}

/** Shows how far to trust the window, from the answers to "fit" and to "sensors". */
export function showStanding({ window, rows }, faulty) {
  const grade = (topic) => rows.find((finding) => finding.topic === topic)?.grade;
  const badge = (text, level, view) =>
    el("button", { class: `badge ${level}`, "data-key": view + level, onclick: () => state.go({ view }) }, text);
  const status = { converged: "Converged", failed: "Failed" }[window.status] ?? "Not converged";
  replaceKeepingFocus(byId("badges"),
    badge(status, grade("convergence"), "volumes"),
    window.fitted?.links > 0 && badge(`${percent(Math.floor(100 * window.fitted.geh_under_5 + 1e-9) / 100)} of counts matched`, grade("fitted"), "counts"),
    faulty > 0 && badge(plural(faulty, "sensor fault"), "fair", "sensors"));
  byId("region").textContent = window.region;
  document.title = `${window.region} · ${date(window.start)} ${hours(window)} · lodm`;
}

export function showCaution({ window, missing }) {
  const text = [
    missing && "That window is not here; this is the nearest.",
    !window.final && "Provisional: these figures will change.",
  ].filter(Boolean).join(" ");
  byId("caution").textContent = text;
  byId("caution").hidden = !text;
}

/** Covers the page with a message, or uncovers it when there is no title. */
export function showNotice(title, ...text) {
  const notice = byId("notice");
  notice.hidden = !title;
  replace(notice, el("img", { src: "static/icon.svg", alt: "", width: 48, height: 48 }), el("h2", null, title), el("p", null, text));
  for (const covered of [...notice.parentElement.children, byId("views")]) covered.inert = Boolean(title) && covered !== notice;
}

export function showNoResults(live) {
  replace(byId("badges"));
  if (live) {
    showNotice("Waiting for the first window", "The map opens by itself when one is published. ",
      el("code", null, "lodm status"), " says what it is waiting for.");
  } else {
    showNotice("This folder has no windows yet", "Write some with ", el("code", null, "lodm replay --out"),
      " and they will appear here.");
  }
}

export function showContact(error) {
  byId("offline").hidden = !error;
  byId("offline").textContent = error ? `${error.message} What you see may be out of date. Trying again…` : "";
}
