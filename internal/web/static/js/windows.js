// Keeps the list of windows up to date, and finds the one that the address asks for.

import { address, fetchText, forget } from "./api.js";
import { dayOf } from "./format.js";
import * as state from "./state.js";

const pollMs = 2000;

/** Calls onWindows with the list whenever it changes, and onContact with an error, or null, after each try. */
export function watchWindows(onWindows, onContact) {
  let known;
  async function poll() {
    try {
      const text = await fetchText(address("windows"));
      if (text !== known) {
        known = text;
        forget();
        await onWindows(JSON.parse(text).rows);
      }
      onContact(null);
    } catch (error) {
      known = undefined;
      onContact(error);
    }
    // Waiting for a frame pauses the polling while the tab is hidden.
    setTimeout(() => requestAnimationFrame(poll), pollMs);
  }
  poll();
}

export const busiest = (windows) => windows.reduce((best, w) => (w.trips > best.trips ? w : best));
export const onDay = (windows, time) => windows.filter((w) => dayOf(w.start) === dayOf(time));

export function nearest(windows, time) {
  const distance = (w) => Math.abs(Date.parse(w.start) - Date.parse(time));
  return windows.reduce((best, w) => (distance(w) < distance(best) ? w : best));
}

/** Returns the window of a day that starts nearest to another's time of day. */
export const sameTimeOn = (windows, day, other) =>
  nearest(onDay(windows, day), day + other.start.slice(10, 19) + onDay(windows, day)[0].start.slice(19));

/**
 * Resolves the address to a window. Live results open following the newest window, and a folder at the peak
 * of its last day. If the window asked for has gone, the nearest stands in.
 */
export function chooseWindow(all, live) {
  const series = all.some((w) => w.series === state.get("series")) ? state.get("series") : all[0].series;
  const inSeries = all.filter((w) => w.series === series);
  const at = state.get("at");
  const following = at === "live" || (!at && live);
  let window = inSeries.at(-1);
  if (!following) window = at ? nearest(inSeries, at) : busiest(onDay(inSeries, window.start));
  const missing = Boolean(at) && !following && Date.parse(at) !== Date.parse(window.start);
  if (!missing) state.note({ series, at: following ? "live" : window.start });
  return { all, inSeries, inDay: onDay(inSeries, window.start), window, following, missing };
}
