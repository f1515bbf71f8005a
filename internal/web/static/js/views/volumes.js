// The whole network's traffic, and how far to trust it.

import { el } from "../dom.js";
import { amount, integer, percent } from "../format.js";
import { empty, figures, findings, heading, meter, note, section, table } from "./parts.js";
import { choose, oncePerRoad, roadRow, volumesOnMap } from "./things.js";

const busiestRoads = 12;

async function load(context) {
  const { window: summary, rows: verdict } = context.fit;
  const traffic = await volumesOnMap(context);
  const peaks = oncePerRoad(traffic.rows).filter((row) => row.volume >= 0.5);
  const rows = peaks.slice(0, busiestRoads).map((row) => ({
    ...roadRow(context, row.link),
    cells: [meter(row.volume / peaks[0].volume, traffic.scale.style(row.volume).colour), amount(row.volume)],
  }));
  return {
    panel: [
      section(
        el("h2", null, "Traffic on every road"),
        note("Click a road to see where its traffic comes from and goes."),
        figures(
          [integer(summary.trips), "trips", "Estimated trips between scanners that depart in the window"],
          [integer(summary.sampled_trips), "sampled", "Trips that the scanners saw"],
          [percent(summary.eta), "penetration", "The share of vehicles that the scanners see"],
        ),
      ),
      section(heading("Fit and convergence"), findings(verdict)),
      section(
        heading("Busiest roads", context.csv("volumes")),
        rows.length
          ? table(context.map, ["Road, at its busiest link", "", "Vehicles"], rows)
          : empty("No traffic in this window."),
      ),
    ],
    scene: { roads: traffic.styles(), legend: traffic.scale.legend, describe: traffic.describe, pick: choose },
  };
}

export const volumes = { title: "Volumes", load };
