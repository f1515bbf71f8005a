// Estimated volumes against counts. A perfect fit lies on the diagonal.

import { svg } from "../dom.js";
import { amount, compact } from "../format.js";
import { largest } from "../scales.js";
import { plot } from "./plot.js";

export function scatter(rows, colourOf, onChoose) {
  const { x, y, top, tick, draw } = plot("Estimated volume against count", 200, largest(rows, (r) => Math.max(r.volume, r.count)));
  return draw(
    svg("line", { class: "guide", x1: x(0), y1: y(0), x2: x(1), y2: y(top) }),
    [0, 0.5, 1].map((share) => tick(share, compact(share * top))),
    svg("text", { x: x(0) + 6, y: y(top) + 14 }, "↑ Estimated"),
    svg("text", { x: x(1), y: y(0) - 6, "text-anchor": "end" }, "Counted →"),
    rows.toReversed().map((r) =>
      svg("circle", { class: "point", cx: x(r.count / top), cy: y(r.volume), r: 2.6, fill: colourOf(r), onclick: () => onChoose(r) },
        svg("title", null, `${r.name || `Link ${r.link}`}: estimated ${amount(r.volume)}, counted ${amount(r.count)}`))));
}
