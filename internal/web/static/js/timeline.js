// The bar under the map: day, series, a slider over the day's windows, play, and live.

import { byId, el, replace, setOptions } from "./dom.js";
import { clock, date, dayOf, duration, hours, integer } from "./format.js";
import { largest } from "./scales.js";
import * as state from "./state.js";
import { nearest, sameTimeOn } from "./windows.js";

const playStepMs = 700;
const tickSpacingPx = 64;
const [slider, play] = [byId("slider"), byId("play")];
let choice;
let player;

export function showTimeline(next, live) {
  choice = next;
  const { all, inSeries, inDay, window, following } = choice;
  byId("clock").value = hours(window);
  const days = [...new Set(inSeries.map((w) => dayOf(w.start)))];
  setOptions(
    byId("day"),
    days.map((day) => [day, date(day)]),
    dayOf(window.start),
  );
  const series = new Map(all.map((w) => [w.series, w]));
  setOptions(
    byId("series"),
    [...series].map(([name, w]) => [name, `${name} · ${duration(w)}`]),
    window.series,
  );
  byId("live").textContent = live ? "Live" : "Latest";
  byId("live").setAttribute("aria-pressed", following);
  byId("track").style.maxWidth = `${inDay.length * tickSpacingPx + 1}px`;
  slider.max = inDay.length - 1;
  slider.value = inDay.indexOf(window);
  slider.setAttribute(
    "aria-valuetext",
    `${hours(window)}, ${integer(window.trips)} trips${window.final ? "" : ", provisional"}`,
  );
  drawBars();
}

function drawBars() {
  if (!choice) return;
  const { inDay, window } = choice;
  const most = largest(inDay, (w) => w.trips) || 1;
  replace(
    byId("bars"),
    inDay.map((w) =>
      el("div", {
        class: [w === window && "chosen", !w.final && "provisional", w.status === "failed" && "failed"]
          .filter(Boolean)
          .join(" "),
        style: { height: `${(100 * w.trips) / most}%` },
      }),
    ),
  );
  const barPx = byId("track").clientWidth / inDay.length;
  const every = [1, 2, 4, 8, 12, 24, 60, 120, 240].find((n) => n * barPx >= tickSpacingPx) ?? inDay.length;
  const labelled = (i) => i % every === 0 && (inDay.length - i) * barPx > tickSpacingPx / 2;
  replace(
    byId("ticks"),
    inDay.map((w, i) => el("span", null, labelled(i) && clock(w.start))),
  );
  slider.style.setProperty("--thumb", `${barPx}px`);
}

function setPlaying(on) {
  clearInterval(player);
  player = on ? setInterval(advance, playStepMs) : undefined;
  play.setAttribute("aria-pressed", on);
}

function advance() {
  if (document.querySelector("main").ariaBusy === "true") return;
  const next = choice.inDay[choice.inDay.indexOf(choice.window) + 1];
  if (next) state.adjust({ at: next.start });
  else setPlaying(false);
}

function onManual(control, event, act) {
  control.addEventListener(event, () => {
    setPlaying(false);
    act(control.value);
  });
}

onManual(slider, "input", (i) => state.adjust({ at: choice.inDay[i].start }));
onManual(byId("day"), "change", (day) => state.go({ at: sameTimeOn(choice.inSeries, day, choice.window).start }));
onManual(byId("live"), "click", () => state.go({ at: choice.following ? choice.window.start : "live" }));
onManual(byId("series"), "change", (series) => {
  const twin = nearest(
    choice.all.filter((w) => w.series === series),
    choice.window.start,
  );
  state.go({ series, at: choice.following ? "live" : twin.start });
});
play.addEventListener("click", () => {
  setPlaying(!player);
  if (player) state.adjust({ at: (choice.window === choice.inDay.at(-1) ? choice.inDay[0] : choice.window).start });
});
new ResizeObserver(drawBars).observe(byId("track"));
