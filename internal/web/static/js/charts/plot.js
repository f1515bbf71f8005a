// The frame that the charts share: a value axis with grid lines, and labels along the foot.

import { svg } from "../dom.js";
import { compact } from "../format.js";
import { roundUp } from "../scales.js";

const width = 344;
const margin = { left: 34, right: 8, top: 8, bottom: 20 };

/** Returns a plot whose x runs from 0 to 1 and whose y from 0 to at least most. */
export function plot(description, height, most) {
  const top = 2 * roundUp(most / 2);
  const x = (share) => margin.left + share * (width - margin.left - margin.right);
  const y = (value) => height - margin.bottom - (value / top) * (height - margin.bottom - margin.top);
  const grid = [0, top / 2, top].map((value) => [
    svg("line", { class: "grid", x1: x(0), x2: x(1), y1: y(value), y2: y(value) }),
    svg("text", { x: x(0) - 6, y: y(value) + 3.5, "text-anchor": "end" }, compact(value)),
  ]);
  return {
    x,
    y,
    top,
    tick: (share, text) => svg("text", { x: x(share), y: height - 5, "text-anchor": "middle" }, text),
    /** A strip of the plot's full height that explains itself on hover. */
    strip: (from, to, title, onclick) =>
      svg(
        "rect",
        { class: "target", x: x(from), width: x(to) - x(from), y: y(top), height: y(0) - y(top), onclick },
        svg("title", null, title),
      ),
    draw: (...marks) =>
      svg(
        "svg",
        { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
        grid,
        marks,
      ),
  };
}
