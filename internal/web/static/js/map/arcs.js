// Draws OD flows as arrows that swell from origin to destination, and bend so that opposite flows part.

import { theme } from "../theme.js";
import { direction, distance, distanceToLine } from "./geometry.js";
import { trace } from "./roads.js";

const samples = 24;
const bend = 0.2;

const widthOf = (arc) => 1.5 + 7 * arc.weight;

/** Returns the arc's centre line on screen. A flow within one place is a ring around it. */
function spine({ camera, network }, arc) {
  const [a, b] = [camera.toScreen(arc.from.point), camera.toScreen(arc.to.point)];
  const steps = Array.from({ length: samples + 1 }, (_, i) => i / samples);
  if (arc.from === arc.to) {
    const radius = 9 + widthOf(arc) / 2;
    return steps.map((t) => [a[0] + radius * Math.cos(2 * Math.PI * t), a[1] + radius * Math.sin(2 * Math.PI * t)]);
  }
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const clear = Math.min(0.2, 6 / (distance(a, b) || 1));
  return steps.map((step) => {
    const t = step * (1 - clear);
    const aside = 2 * bend * t * (1 - t) * network.side;
    return [a[0] + t * dx - aside * dy, a[1] + t * dy + aside * dx];
  });
}

function arrow(line, width) {
  const tip = line.at(-1);
  const head = Math.min(6 + 1.4 * width, distance(line[0], tip) / 2);
  const shaft = line.filter((point, i) => i === 0 || distance(point, tip) > head + 1);
  const [dx, dy] = direction(shaft.at(-1), tip);
  shaft.push([tip[0] - dx * head, tip[1] - dy * head]);
  const edge = (side) => [
    ...shaft.map(([x, y], i) => {
      const [ux, uy] = i < shaft.length - 1 ? direction([x, y], shaft[i + 1]) : [dx, dy];
      const half = side * (0.5 + (width / 2 - 0.5) * (i / (shaft.length - 1)) ** 0.8);
      return [x - uy * half, y + ux * half];
    }),
    [shaft.at(-1)[0] - dy * side * (0.75 * width + 2.2), shaft.at(-1)[1] + dx * side * (0.75 * width + 2.2)],
  ];
  return [...edge(1), tip, ...edge(-1).reverse()];
}

export function drawArc(frame, arc, colour) {
  const { pen } = frame;
  const line = spine(frame, arc);
  pen.beginPath();
  if (arc.from === arc.to) {
    trace(pen, line);
    [pen.strokeStyle, pen.lineWidth] = [colour, 0.6 * widthOf(arc)];
    pen.stroke();
    return;
  }
  trace(pen, arrow(line, widthOf(arc)));
  pen.closePath();
  [pen.strokeStyle, pen.lineWidth, pen.fillStyle] = [theme.land, 1.5, colour];
  pen.stroke();
  pen.fill();
}

/** Draws the arcs, which come largest first, with the largest on top. */
export function drawArcs(frame) {
  for (const arc of (frame.scene.arcs ?? []).toReversed()) {
    frame.pen.globalAlpha = 0.55 + 0.4 * Math.sqrt(arc.weight);
    drawArc(frame, arc, arc.colour ?? theme.arc);
  }
  frame.pen.globalAlpha = 1;
}

export const arcAt = (frame, at) =>
  frame.scene.arcs?.find((arc) => distanceToLine(at, spine(frame, arc)) < widthOf(arc) / 2 + 1.5);
