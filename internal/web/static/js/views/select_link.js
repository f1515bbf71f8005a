// Select link: the OD pairs that use the chosen roads.

import { el } from "../dom.js";
import { amount, integer, percent, plural } from "../format.js";
import * as state from "../state.js";
import { faded, theme } from "../theme.js";
import {
  choice,
  chosen,
  empty,
  figures,
  heading,
  levels,
  meter,
  note,
  section,
  table,
  titleWithClear,
  trendSection,
} from "./parts.js";
import { choose, flowsOnMap, selectedLinkIds, topRows, volumesOnMap } from "./things.js";

const matches = { any: "Any of them", all: "All of them" };

async function load(context) {
  const { network } = context;
  const [ids, road] = [selectedLinkIds(), state.get("road")];
  if (!road && ids.length === 0) return invitation(await volumesOnMap(context));

  const canMatchAll = !road && ids.length > 1;
  const params = {
    link: ids.join(),
    road,
    by: chosen("by", levels(network)),
    match: canMatchAll ? chosen("match", matches) : "any",
  };
  const [traffic, answer] = await Promise.all([
    volumesOnMap(context),
    context.ask("select-link", { ...params, top: topRows }),
  ]);
  const links = [
    ...new Set([
      ...(network.roads.get(road) ?? []),
      ...ids.map((id) => network.linkById.get(Number(id))).filter(Boolean),
    ]),
  ];
  const single = links.length === 1 && traffic.byLink.get(links[0].id);
  const { arcs, markers, rows } = flowsOnMap(context, params.by, answer.rows);
  const lines = rows.map((row) => ({
    ...row,
    cells: [meter(row.share, theme.arc), amount(row.flow.flow), percent(row.flow.share)],
  }));
  return {
    panel: [
      section(
        titleWithClear(nameOf(links)),
        note(
          single ? `Heading ${links[0].towards} · link ${links[0].id}` : plural(links.length, "link"),
          " · Shift-click to add or remove",
        ),
        figures(
          single && [amount(single.volume), "vehicles", "All traffic that crosses the link in the window"],
          [
            amount(answer.total),
            params.match === "all" ? "trips at most" : "trips",
            "Trips between scanners that depart in the window and come this way",
          ],
          [integer(answer.matches), "OD pairs"],
        ),
        el(
          "div",
          { class: "controls" },
          choice("by", "Level", levels(network)),
          canMatchAll && choice("match", "Links that a trip must use", matches),
        ),
      ),
      single && trendSection(context, "Volume through the day", { link: links[0].id }),
      section(
        heading("Largest flows", context.csv("select-link", params)),
        lines.length
          ? table(context.map, ["From → to", "", "Trips", "Share"], lines, answer.matches)
          : empty("No trip between scanners comes this way in this window."),
      ),
    ],
    scene: {
      roads: traffic.styles(({ colour, width }) => ({ colour: faded(colour), width })),
      selected: links,
      arcs,
      markers,
      zones: params.by === "zone",
      legend: {
        keys: [
          { colour: theme.ink, text: "Selected" },
          { colour: theme.arc, text: `Top ${topRows} OD flows, wider for more trips` },
        ],
      },
      describe: (thing) =>
        thing.kind === "arc"
          ? [`${amount(thing.flow.flow)} trips, ${percent(thing.flow.share)} of the selected`]
          : traffic.describe(thing),
      pick: choose,
    },
  };
}

function nameOf(links) {
  const [first = "Selected links", ...others] = new Set(links.map((link) => link.title));
  return others.length ? `${first} and ${plural(others.length, "other road")}` : first;
}

const invitation = (traffic) => ({
  panel: section(
    el("h2", null, "Who uses this road?"),
    note("See the origins and destinations of the trips on a road, a screenline or a corridor."),
    empty("Click a road on the map, or find one by name. Shift-click adds more."),
  ),
  scene: { roads: traffic.styles(), legend: traffic.scale.legend, describe: traffic.describe, pick: choose },
});

export const selectLink = { title: "Select link", load };
