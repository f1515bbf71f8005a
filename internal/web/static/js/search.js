// The box that finds a road by name.

import { byId, el, replace } from "./dom.js";
import * as state from "./state.js";

const input = byId("road");
let network;

const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function offerRoads(next) {
  network = next;
  byId("search").hidden = network.roads.size === 0;
  replace(
    byId("roads"),
    [...network.roads.keys()].sort().map((value) => el("option", { value })),
  );
}

/** Selects the road that is typed or chosen, and tells onFound its links. */
export function onRoadFound(onFound) {
  function find() {
    const wanted = folded(input.value.trim());
    const names = [...network.roads.keys()];
    const road = names.find((name) => folded(name) === wanted) ?? names.find((name) => folded(name).includes(wanted));
    if (!wanted) return;
    if (!road) {
      input.setCustomValidity("No road in the network has that name.");
      input.reportValidity();
      return;
    }
    input.value = "";
    state.go({ view: "select-link", road, link: null });
    onFound(network.roads.get(road));
  }
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    find();
  });
  input.addEventListener("input", (event) => {
    input.setCustomValidity("");
    const chosenFromList = !event.inputType || event.inputType === "insertReplacementText";
    if (chosenFromList && network.roads.has(input.value)) find();
  });
}
