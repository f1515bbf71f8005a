// The estimate against the loop counts.

import { scatter } from "../charts/scatter.js";
import { el } from "../dom.js";
import { amount } from "../format.js";
import { theme } from "../theme.js";
import { empty, findings, heading, note, section, table } from "./parts.js";
import { choose, roadRow, topRows, volumesOnMap } from "./things.js";

const acceptableGEH = 5;

async function load(context) {
  const [traffic, { rows: counted }] = await Promise.all([volumesOnMap(context), context.ask("volumes", { counted: true })]);
  const [low, matched, high] = [theme.diverging[0], theme.zone, theme.diverging[5]];
  const colourOf = (row) => (row.geh < acceptableGEH ? matched : row.volume < row.count ? low : high);
  const worst = counted.slice(0, topRows).map((row) => ({
    ...roadRow(context, row.link),
    cells: [amount(row.volume), amount(row.count), row.geh.toFixed(1)],
  }));
  return {
    panel: [
      section(
        el("h2", null, "Against the counts"),
        note("GEH compares hourly flows; under 5 is a match. Counts withheld from the fit are the fairer test."),
        findings(context.fit.rows.filter(({ topic }) => topic === "fitted" || topic === "withheld")),
        counted.length ? scatter(counted, colourOf, (row) => choose(context.network.linkById.get(row.link))) : empty("No link has a usable count in this window.")),
      counted.length > 0 && section(
        heading("Largest disagreements", context.csv("volumes", { counted: true })),
        table(context.map, ["Road", "Estimate", "Count", "GEH"], worst, counted.length)),
    ],
    scene: {
      roads: new Map(counted.map((row) => [row.link, { colour: colourOf(row), width: row.geh < acceptableGEH ? 2.5 : 6 }])),
      legend: {
        title: "Estimate against count",
        keys: [
          { colour: high, text: "Too high: GEH 5 or more" },
          { colour: low, text: "Too low: GEH 5 or more" },
          { colour: matched, text: "Matched" },
          { colour: theme.road, text: "Not counted" },
        ],
      },
      describe: traffic.describe,
      pick: choose,
    },
  };
}

export const counts = { title: "Counts", load };
