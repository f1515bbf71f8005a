// A flow through the day: its line, its interval as a band, and the counts as rings.

import { svg } from "../dom.js";
import { amount, clock, hours } from "../format.js";
import { largest } from "../scales.js";
import { plot } from "./plot.js";

export function trendChart(points, current, onChoose) {
  const most = largest(points, (p) => Math.max(p.flow, p.count ?? 0, p.interval?.high ?? 0));
  const { x, y, tick, strip, draw } = plot("The flow in each window of the day", 120, most);
  const share = (i) => (i + 0.5) / points.length;
  const path = (value) => points.map((p, i) => `${x(share(i))},${y(value(p))}`);
  const band = [...path((p) => p.interval?.high ?? p.flow), ...path((p) => p.interval?.low ?? p.flow).reverse()];
  const tickEvery = Math.ceil(points.length / 6);
  const caption = (p) =>
    `${hours(p)}: ${amount(p.flow)}${p.count === undefined ? "" : `, counted ${amount(p.count)}`}${p.final ? "" : " (provisional)"}`;
  return draw(
    svg("polygon", { class: "band", points: band.join(" ") }),
    svg("polyline", { class: "line", points: path((p) => p.flow).join(" ") }),
    points.map((p, i) => [
      p.start === current && svg("circle", { class: "now", cx: x(share(i)), cy: y(p.flow), r: 5.5 }),
      p.count !== undefined &&
        svg("circle", { class: "count", cx: x(share(i)), cy: y(p.count), r: points.length > 40 ? 1.2 : 2.2 }),
      i % tickEvery === 0 && tick(share(i), clock(p.start)),
      strip(share(i - 0.5), share(i + 0.5), caption(p), () => onChoose(p.start)),
    ]),
  );
}
