// The OD matrix, its largest flows and the distribution of its cells.

import { heatmap } from "../charts/heatmap.js";
import { histogram } from "../charts/histogram.js";
import { el } from "../dom.js";
import { amount, integer, range } from "../format.js";
import * as state from "../state.js";
import { theme } from "../theme.js";
import { choice, chosen, empty, figures, heading, later, levels, meter, note, section, table } from "./parts.js";
import { choose, flowsOnMap, topRows } from "./things.js";

// Beyond this, the cells of the grid would be too small to point at.
const mostZonesInGrid = 36;
const cellKinds = { pairs: "OD pairs", link: "OD pairs on links" };

async function load(context) {
  const { network, ask, csv } = context;
  const by = chosen("by", levels(network, "zone"));
  const answer = await ask("flows", { by, top: topRows });
  const { arcs, markers, rows } = flowsOnMap(context, by, answer.rows);
  const hasIntervals = answer.rows.some((flow) => flow.interval);
  const lines = rows.map((row) => ({
    ...row,
    cells: [
      meter(row.share, theme.arc),
      amount(row.flow.flow),
      ...(hasIntervals ? [el("small", null, row.flow.interval && range(row.flow.interval))] : []),
    ],
  }));
  const cells = { by: chosen("cells", cellKinds) === "link" ? "link" : by };
  const openPair = (from, to) =>
    network.zones.has(from) &&
    network.zones.has(to) &&
    state.go({ view: "select-od", from: `zone:${from}`, to: `zone:${to}` });
  return {
    panel: [
      section(
        el("h2", null, "Origins and destinations"),
        figures([integer(answer.total), "trips"], [integer(answer.matches), `pairs of ${by}s`]),
        choice("by", "Level", levels(network, "zone")),
      ),
      section(
        heading("OD matrix", csv("matrix", { by })),
        by === "zone" && network.zones.size <= mostZonesInGrid
          ? later(ask("matrix", { by }), (matrix) => heatmap(matrix.rows, openPair))
          : note("Too large to draw here. The CSV has a row for each origin."),
      ),
      section(
        heading("Largest flows", csv("flows", { by })),
        lines.length
          ? table(
              context.map,
              ["From → to", "", "Trips", ...(hasIntervals ? ["80% range"] : [])],
              lines,
              answer.matches,
            )
          : empty("No trips in this window."),
      ),
      section(
        heading("Cells by value", csv("distribution", cells)),
        choice("cells", "Cells", cellKinds),
        later(ask("distribution", cells), (bins) =>
          bins.rows.length ? histogram(bins.rows) : empty("No cells in this window."),
        ),
      ),
    ],
    scene: {
      arcs,
      markers,
      zones: by === "zone",
      legend: { keys: [{ colour: theme.arc, text: `Top ${topRows} OD flows, wider for more trips` }] },
      describe: (thing) => thing.kind === "arc" && [`${amount(thing.flow.flow)} trips`],
      pick: choose,
    },
  };
}

export const flows = { title: "OD matrix", load };
