// An OD matrix as a grid of colours, with a row for each origin.

import { el } from "../dom.js";
import { amount } from "../format.js";
import { colourBar } from "../map/margins.js";
import { largest, sequential } from "../scales.js";

export function heatmap(rows, onChoose) {
  const scale = sequential(
    "Trips",
    largest(rows, (row) => Math.max(...row.flows)),
  );
  const labelPx = Math.min(84, 10 + 6 * largest(rows, (row) => row.origin.length));
  const cell = (origin, destination, flow) =>
    el("td", {
      title: `${origin} → ${destination}: ${amount(flow)} trips`,
      style: flow >= 0.5 && { background: scale.style(flow).colour },
      onclick: () => onChoose(origin, destination),
    });
  const grid = el(
    "table",
    { class: "heatmap", "aria-label": "Trips from the zone of each row to that of each column" },
    el(
      "thead",
      null,
      el(
        "tr",
        null,
        el("td", { style: { width: `${labelPx}px` } }),
        rows.map(({ origin }) => el("th", { scope: "col", title: origin }, el("span", null, origin))),
      ),
    ),
    el(
      "tbody",
      null,
      rows.map(({ origin, flows }) =>
        el(
          "tr",
          null,
          el("th", { scope: "row", title: origin }, origin),
          flows.map((flow, j) => cell(origin, rows[j].origin, flow)),
        ),
      ),
    ),
  );
  return [grid, el("div", { class: "scale" }, colourBar(scale.legend))];
}
