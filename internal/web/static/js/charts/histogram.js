// How many cells fall in each bin of values.

import { svg } from "../dom.js";
import { amount, compact, plural } from "../format.js";
import { largest } from "../scales.js";
import { plot } from "./plot.js";

export function histogram(bins) {
  const { x, y, tick, strip, draw } = plot(
    "Cells by their number of vehicles",
    120,
    largest(bins, (bin) => bin.cells),
  );
  const share = (i) => i / bins.length;
  const tickEvery = Math.ceil(bins.length / 11);
  return draw(
    bins.map((bin, i) => [
      svg("rect", {
        class: "bar",
        x: x(share(i)) + 1,
        width: x(share(1)) - x(0) - 2,
        y: y(bin.cells),
        height: y(0) - y(bin.cells),
        rx: 1.5,
      }),
      i % tickEvery === 0 && tick(share(i), compact(bin.from)),
      strip(
        share(i),
        share(i + 1),
        `${bin.from} to ${bin.to}: ${plural(bin.cells, "cell")}, ${amount(bin.flow)} in all`,
      ),
    ]),
    tick(1, compact(bins.at(-1).to)),
  );
}
