// Draws zones, and the markers of scanners and count sites.

import { theme } from "../theme.js";
import { distance, inRings } from "./geometry.js";
import { trace } from "./roads.js";

export function drawZone({ pen, camera }, zone, colour, { fill, stroke }) {
  pen.beginPath();
  for (const ring of zone.rings)
    trace(
      pen,
      ring.map((point) => camera.toScreen(point)),
    );
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [colour, colour, 1.2];
  pen.globalAlpha = fill;
  if (fill > 0) pen.fill("evenodd");
  pen.globalAlpha = stroke;
  pen.stroke();
  pen.globalAlpha = 1;
}

export function drawZones(frame) {
  const { network, scene } = frame;
  if (!scene.zones) return;
  for (const zone of network.zones.values()) drawZone(frame, zone, theme.border, { fill: 0, stroke: 1 });
  for (const { place, colour } of scene.markers ?? []) {
    if (place.kind === "zone" && colour) drawZone(frame, place, colour, { fill: 0.09, stroke: 0.7 });
  }
}

const shapes = {
  dot: (pen, x, y, r) => pen.arc(x, y, r, 0, 2 * Math.PI),
  square: (pen, x, y, r) => pen.rect(x - r, y - r, 2 * r, 2 * r),
  triangle: (pen, x, y, r) =>
    trace(pen, [
      [x, y - 1.3 * r],
      [x + 1.2 * r, y + r],
      [x - 1.2 * r, y + r],
    ]),
};

/** Draws a marker: filled if it has a colour, and otherwise hollow. */
export function drawMarker({ pen, camera }, { place, colour, shape = "dot", size = 3.2 }) {
  pen.beginPath();
  shapes[shape](pen, ...camera.toScreen(place.point), size);
  pen.closePath();
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = colour
    ? [colour, theme.surface, 3]
    : [theme.surface, theme.ink, 2.6];
  pen.stroke();
  pen.fill();
}

export function markerAt({ camera, scene }, at, reach) {
  let [best, least] = [undefined, reach];
  for (const marker of scene.markers ?? []) {
    const away = distance(at, camera.toScreen(marker.place.point));
    if (away <= least) [best, least] = [marker.place, away];
  }
  return best;
}

export const zoneAt = ({ camera, network }, at) =>
  [...network.zones.values()].find((zone) => inRings(camera.toWorld(at), zone.rings));
