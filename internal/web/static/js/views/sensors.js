// The health of the scanners and the count sites.

import { el } from "../dom.js";
import { integer, words } from "../format.js";
import { theme } from "../theme.js";
import { empty, figures, heading, note, section, table } from "./parts.js";
import { choose, placesOf } from "./things.js";

const mostFaultsListed = 100;

async function load(context) {
  const { rows } = await context.ask("sensors");
  const places = { scanner: placesOf(context, "scanner"), site: context.network.sites };
  const placeOf = (sensor) => places[sensor.kind].get(sensor.id);
  const sensorAt = new Map(rows.filter(placeOf).map((sensor) => [placeOf(sensor), sensor]));
  const faulty = rows.filter((sensor) => sensor.status !== "ok");
  const working = (kind) => {
    const all = rows.filter((sensor) => sensor.kind === kind);
    return `${integer(all.filter((sensor) => sensor.status === "ok").length)} of ${integer(all.length)}`;
  };
  const lines = faulty.slice(0, mostFaultsListed).map((sensor) => ({
    thing: placeOf(sensor),
    label: sensor.id,
    aside: sensor.kind,
    detail: sensor.detail,
    cells: [el("span", { class: "badge poor" }, words(sensor.status))],
    onChoose: placeOf(sensor) && (() => context.map.reveal([placeOf(sensor)])),
  }));
  const marker = ([place, { kind, status }]) => {
    if (status !== "ok") return { place, colour: theme.poor, shape: "triangle", size: 6, label: place.id };
    return kind === "site" ? { place, colour: theme.neutral, shape: "square", size: 1.8 } : { place };
  };
  return {
    panel: [
      section(
        el("h2", null, "Sensor health"),
        note("A faulty count site is left out of the estimate."),
        figures([working("scanner"), "scanners working"], [working("site"), "count sites working"]),
      ),
      section(
        heading("Faults", context.csv("sensors")),
        lines.length
          ? table(context.map, ["Sensor", "Fault"], lines, faulty.length)
          : empty("No faults in this window."),
      ),
    ],
    scene: {
      markers: [...sensorAt].reverse().map(marker),
      legend: {
        keys: [
          { colour: theme.poor, shape: "triangle", text: "Fault" },
          { colour: theme.ink, shape: "dot", text: "Scanner" },
          { colour: theme.neutral, shape: "square", text: "Count site" },
        ],
      },
      describe: (thing) => [sensorAt.get(thing)?.detail],
      pick: choose,
    },
  };
}

export const sensors = { title: "Sensors", load };
