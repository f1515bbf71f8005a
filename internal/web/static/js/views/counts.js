// The estimate against the loop counts: all traffic, or only the part that belongs to trips between scanners.

import { scatter } from "../charts/scatter.js";
import { el } from "../dom.js";
import { amount, percent, signed } from "../format.js";
import { theme } from "../theme.js";
import { choice, chosen, empty, findings, heading, note, section, table } from "./parts.js";
import { choose, roadRow, topRows, volumesOnMap } from "./things.js";

const acceptableGEH = 5;
const measures = { volume: "All traffic", flow: "OD trips only" };

async function load(context) {
  const [traffic, { rows }] = await Promise.all([volumesOnMap(context), context.ask("volumes", { counted: true })]);
  const measure = chosen("measure", measures);
  const { intro, worst, point, style, columns, cells, legend } = (measure === "volume" ? byVolume : byFlow)(
    rows,
    context,
  );
  const lines = worst.slice(0, topRows).map((row) => ({ ...roadRow(context, row.link), cells: cells(row) }));
  const points = worst.map((row) => ({
    ...point(row),
    colour: style(row).colour,
    link: context.network.linkById.get(row.link),
  }));
  return {
    panel: [
      section(
        el("h2", null, "Against the counts"),
        choice("measure", "What to compare", measures),
        intro,
        points.length
          ? scatter(
              points.filter((p) => p.link),
              choose,
            )
          : empty("No link has a usable count in this window."),
      ),
      lines.length > 0 &&
        section(
          heading("Largest disagreements", context.csv("volumes", { counted: true })),
          table(context.map, ["Road", ...columns], lines, worst.length),
        ),
    ],
    scene: {
      roads: new Map(worst.map((row) => [row.link, style(row)])),
      legend,
      describe: traffic.describe,
      pick: choose,
    },
  };
}

function byVolume(rows, { fit }) {
  const [low, matched, high] = [theme.diverging[0], theme.neutral, theme.diverging[5]];
  return {
    intro: [
      note("GEH compares hourly flows; under 5 is a match. Counts withheld from the fit are the fairer test."),
      findings(fit.rows.filter(({ topic }) => topic === "fitted" || topic === "withheld")),
    ],
    worst: rows,
    point: (row) => ({ estimated: row.volume, counted: row.count }),
    style: (row) =>
      row.geh < acceptableGEH
        ? { colour: matched, width: 2.5 }
        : { colour: row.volume < row.count ? low : high, width: 6 },
    columns: ["Estimate", "Count", "GEH"],
    cells: (row) => [amount(row.volume), amount(row.count), row.geh.toFixed(1)],
    legend: {
      title: "Estimate against count",
      keys: [
        { colour: high, text: "Too high: GEH 5 or more" },
        { colour: low, text: "Too low: GEH 5 or more" },
        { colour: matched, text: "Matched" },
        { colour: theme.road, text: "Not counted" },
      ],
    },
  };
}

function byFlow(rows) {
  const breaks = [0.2, 0.4, 0.6, 0.8, 0.95];
  const counted = (row) => row.flow + row.residual;
  const explained = (row) => (counted(row) > 0 ? row.flow / counted(row) : 1);
  return {
    intro: note(
      "How much of each count the trips between scanners explain. The rest is traffic before its first scanner, after its last, or never seen twice.",
    ),
    worst: rows.filter((row) => row.residual !== undefined).sort((a, b) => Math.abs(b.residual) - Math.abs(a.residual)),
    point: (row) => ({ estimated: row.flow, counted: counted(row) }),
    style: (row) => ({ colour: theme.ramp[breaks.findLastIndex((edge) => explained(row) >= edge) + 1], width: 3 }),
    columns: ["Trips", "Count", "Residual"],
    cells: (row) => [amount(row.flow), amount(counted(row)), signed(row.residual)],
    legend: {
      title: "Share of the count explained",
      breaks: breaks.map(percent),
      steps: theme.ramp.map((colour) => ({ colour, width: 4 })),
    },
  };
}

export const counts = { title: "Counts", load };
