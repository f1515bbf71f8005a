// Joins the address, the results and the screen: whenever one of the first two changes, the view is asked again.

import { address, ask } from "./api.js";
import { byId, el, replaceKeepingFocus } from "./dom.js";
import { showCaution, showContact, showNoResults, showNotice, showStanding, showTabs } from "./frame.js";
import { MapView } from "./map/map.js";
import { loadNetwork } from "./map/network.js";
import { offerRoads, onRoadFound } from "./search.js";
import * as state from "./state.js";
import { onThemeChange } from "./theme.js";
import { showTimeline } from "./timeline.js";
import { compare } from "./views/compare.js";
import { counts } from "./views/counts.js";
import { flows } from "./views/flows.js";
import { clearSelection, findings, section } from "./views/parts.js";
import { selectLink } from "./views/select_link.js";
import { selectOD } from "./views/select_od.js";
import { sensors } from "./views/sensors.js";
import { volumes } from "./views/volumes.js";
import { chooseWindow, watchWindows } from "./windows.js";

const views = { volumes, counts, "select-link": selectLink, "select-od": selectOD, flows, compare, sensors };
const main = document.querySelector("main");
const map = new MapView();
let windows;
let network;
let shownView;
let stale = false;

const currentView = () => (Object.hasOwn(views, state.get("view")) ? state.get("view") : "volumes");

// One refresh runs at a time, and changes made meanwhile are taken together by the next.
async function refresh() {
  stale = true;
  if (!windows || main.ariaBusy === "true") return;
  main.ariaBusy = "true";
  while (stale) {
    stale = false;
    await render().catch(showFailure);
  }
  main.ariaBusy = "false";
}

async function render() {
  const settings = await ask("settings");
  if (windows.length === 0) return showNoResults(settings.live);
  const [name, choice] = [currentView(), chooseWindow(windows, settings.live)];
  showNotice(null);
  showTabs(views, name);
  showTimeline(choice);
  showCaution(choice);
  const which = { series: choice.window.series, at: choice.window.start };
  const fit = await ask("fit", which);
  if (choice.window.status === "failed") {
    showStanding(fit, 0);
    return show(name, { panel: section(el("h2", null, "No estimate for this window"), findings(fit.rows)) });
  }
  await useNetwork(choice.window.network, settings);
  const context = {
    ...choice, fit, network, map,
    ask: (question, params) => ask(question, { ...which, ...params }),
    csv: (question, params) => address(`${question}.csv`, { ...which, ...params }),
  };
  const [faulty, answer] = await Promise.all([context.ask("sensors", { faulty: true }), views[name].load(context)]);
  showStanding(fit, faulty.matches);
  show(name, answer);
}

async function useNetwork(fingerprint, settings) {
  if (network?.fingerprint === fingerprint) return;
  // The same number is another road in another network.
  if (network) state.note({ link: null });
  network = await loadNetwork(fingerprint);
  offerRoads(network);
  map.setNetwork(network, settings);
}

function show(name, { panel, scene }) {
  replaceKeepingFocus(byId("panel"), panel);
  if (name !== shownView) byId("panel").scrollTop = 0;
  shownView = name;
  map.setScene(scene ?? {});
}

function showFailure(error) {
  showNotice(null);
  show("failure", {
    panel: section(
      el("h2", null, "This could not be answered"),
      el("p", { class: "error", role: "alert" }, error.message),
      el("div", { class: "controls" },
        el("button", { class: "button", "data-key": "retry", onclick: refresh }, "Try again"),
        el("button", { class: "button", "data-key": "clear", onclick: clearSelection }, "Clear the selection"))),
  });
}

state.onChange(refresh);
onThemeChange(refresh);
onRoadFound((links) => map.reveal(links));
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.target.matches("input[type=search], select")) clearSelection();
});
watchWindows((latest) => {
  windows = latest;
  refresh();
}, (error) => {
  if (windows) showContact(error);
  else showNotice("The results cannot be read", `${error.message} Trying again…`);
});
