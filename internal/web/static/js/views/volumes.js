// The whole network's traffic, and how far to trust it.

import { el } from "../dom.js";
import { amount, integer, percent } from "../format.js";
import { empty, figures, findings, heading, meter, note, section, table } from "./parts.js";
import { choose, roadRow, volumesOnMap } from "./things.js";

const busiestRoads = 12;

async function load(context) {
  const { window: summary, rows: verdict } = context.fit;
  const traffic = await volumesOnMap(context);
  // One long road would fill the table, so each appears once, at its busiest link.
  const seen = new Set();
  const peaks = traffic.rows.filter((row) => row.volume > 0 && !seen.has(row.name || row.link) && seen.add(row.name || row.link));
  const rows = peaks.slice(0, busiestRoads).map((row) => ({
    ...roadRow(context, row.link),
    cells: [meter(row.volume / peaks[0].volume, traffic.scale.style(row.volume).colour), amount(row.volume)],
  }));
  return {
    panel: [
      section(
        el("h2", null, "Traffic on every road"),
        note("Click a road to see where its traffic comes from and goes."),
        figures([integer(summary.trips), "trips"], [integer(summary.sampled_trips), "sampled"], [percent(summary.eta), "penetration"])),
      section(heading("Fit and convergence"), findings(verdict)),
      section(
        heading("Busiest roads", context.csv("volumes")),
        rows.length ? table(context.map, ["Road", "", "Vehicles"], rows) : empty("No traffic in this window.")),
    ],
    scene: { roads: traffic.styles(), legend: traffic.scale.legend, describe: traffic.describe, pick: choose },
  };
}

export const volumes = { title: "Volumes", load };
