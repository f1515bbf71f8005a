// Estimated volumes against counts. A perfect fit lies on the diagonal.

import { svg } from "../dom.js";
import { amount, compact } from "../format.js";
import { largest } from "../scales.js";
import { plot } from "./plot.js";

export function scatter(points, onChoose) {
  const { x, y, top, tick, draw } = plot(
    "Estimated volume against count",
    200,
    largest(points, (p) => Math.max(p.estimated, p.counted)),
  );
  return draw(
    svg("line", { class: "guide", x1: x(0), y1: y(0), x2: x(1), y2: y(top) }),
    [0, 0.5, 1].map((share) => tick(share, compact(share * top))),
    svg("text", { x: x(0) + 6, y: y(top) + 14 }, "↑ Estimated"),
    svg("text", { x: x(1), y: y(0) - 6, "text-anchor": "end" }, "Counted →"),
    points.toReversed().map(({ estimated, counted, colour, link }) =>
      svg(
        "circle",
        {
          class: "point",
          cx: x(counted / top),
          cy: y(estimated),
          r: 2.6,
          fill: colour,
          onclick: () => onChoose(link),
        },
        svg("title", null, `${link.title}: estimated ${amount(estimated)}, counted ${amount(counted)}`),
      ),
    ),
  );
}
