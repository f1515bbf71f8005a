// Draws links, each to its own side of the road's centre line.

import { theme } from "../theme.js";
import { bounds, distanceToLine, halfway, overlap } from "./geometry.js";

const plainWidth = 1;
const gapPx = 0.5;
const easilySeenPx = 26;

/** Roads widen as the map zooms in, but far less than it does. */
const magnification = (camera) => Math.max(0.55, Math.min(2.2, (9 / camera.metresPerPixel) ** 0.4));

export const widthOf = ({ camera, scene }, link) =>
  (scene.roads?.get(link.id)?.width ?? plainWidth) * magnification(camera);

/** Returns the link's course on screen. */
export function course(frame, link) {
  const aside = frame.network.side * (widthOf(frame, link) / 2 + gapPx);
  return link.line.map((point, i) => {
    const at = frame.camera.toScreen(point);
    at[0] += link.right[i][0] * aside;
    at[1] += link.right[i][1] * aside;
    return at;
  });
}

export function trace(pen, line) {
  pen.moveTo(line[0][0], line[0][1]);
  for (let i = 1; i < line.length; i++) pen.lineTo(line[i][0], line[i][1]);
}

function stroke(pen, lines, colour, width) {
  [pen.strokeStyle, pen.lineWidth] = [colour, width];
  // Short paths rasterise far faster than one that spans the screen.
  for (const line of lines) {
    pen.beginPath();
    trace(pen, line);
    pen.stroke();
  }
}

export function visibleLinks({ camera, network }) {
  const box = camera.box(20);
  return network.links.filter((link) => overlap(link.box, box));
}

/** Draws the links, the widest on top. */
export function drawRoads(frame, links) {
  const { pen, scene } = frame;
  const batches = new Map();
  for (const link of links) {
    const style = scene.roads?.get(link.id);
    const key = style ? style.width + style.colour : "";
    if (!batches.has(key))
      batches.set(key, {
        colour: style?.colour ?? theme.road,
        rank: style?.width ?? 0,
        width: widthOf(frame, link),
        lines: [],
      });
    batches.get(key).lines.push(course(frame, link));
  }
  for (const { lines, colour, width } of [...batches.values()].sort((a, b) => a.rank - b.rank)) {
    stroke(pen, lines, colour, width);
    drawChevrons(pen, lines, width);
  }
}

function drawChevrons(pen, lines, width) {
  if (width < 5) return;
  const size = 0.26 * width;
  const roomy = lines.filter((line) => Math.hypot(line[0][0] - line.at(-1)[0], line[0][1] - line.at(-1)[1]) > 50);
  const chevrons = roomy.map(halfway).map(({ point: [x, y], heading: [dx, dy] }) => [
    [x - size * (dx + dy), y - size * (dy - dx)],
    [x, y],
    [x - size * (dx - dy), y - size * (dy + dx)],
  ]);
  stroke(pen, chevrons, theme.land, 1.2);
}

/** Draws links so that they stand out from all else. */
export function emphasise(frame, links, colour) {
  const lines = links.map((link) => course(frame, link));
  const width = links.reduce((most, link) => Math.max(most, widthOf(frame, link)), links.length > 4 ? 2.5 : 5);
  stroke(frame.pen, lines, theme.surface, width + 4);
  stroke(frame.pen, lines, colour, width);
  drawChevrons(frame.pen, lines, width);
}

/** Rings a selection that is too small to find. */
export function ringSelected(frame) {
  const { pen, scene } = frame;
  if (!scene.selected?.length) return;
  const [west, north, east, south] = bounds(scene.selected.flatMap((link) => course(frame, link)));
  const acrossPx = Math.hypot(east - west, south - north);
  if (acrossPx > easilySeenPx) return;
  pen.beginPath();
  pen.arc((west + east) / 2, (north + south) / 2, acrossPx / 2 + 8, 0, 2 * Math.PI);
  [pen.fillStyle, pen.strokeStyle, pen.lineWidth] = [theme.surface, theme.ink, 2];
  pen.fill();
  pen.stroke();
  emphasise(frame, scene.selected, theme.ink);
}

/** Returns the link nearest to a point on screen, if one is within reach. */
export function linkAt(frame, at, reach) {
  const around = [
    ...frame.camera.toWorld(at.map((c) => c - reach - 16)),
    ...frame.camera.toWorld(at.map((c) => c + reach + 16)),
  ];
  let [best, least] = [undefined, reach];
  for (const link of frame.network.links) {
    if (!overlap(link.box, around)) continue;
    const away = distanceToLine(at, course(frame, link)) - widthOf(frame, link) / 2;
    if (away < least) [best, least] = [link, away];
  }
  return best;
}
