// Plane geometry in Web Mercator, where the world is the unit square and y grows southward.

const equatorM = 40_075_017;

export function project([lon, lat]) {
  return [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
}

export function unproject([x, y]) {
  return [(x - 0.5) * 360, (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI];
}

export const metresPerUnit = (y) => equatorM / Math.cosh((0.5 - y) * 2 * Math.PI);

/** Returns [west, north, east, south]. */
export function bounds(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of points) {
    [box[0], box[1], box[2], box[3]] = [
      Math.min(box[0], x),
      Math.min(box[1], y),
      Math.max(box[2], x),
      Math.max(box[3], y),
    ];
  }
  return box;
}

export const overlap = (a, b) => a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
export const distance = (a, b) => Math.hypot(b[0] - a[0], b[1] - a[1]);

export function direction(a, b) {
  const length = distance(a, b) || 1;
  return [(b[0] - a[0]) / length, (b[1] - a[1]) / length];
}

/** Returns, for each point of a line, the step that moves the line one unit to its right. */
export function rightward(line) {
  return line.map((point, i) => {
    const before = i > 0 ? direction(line[i - 1], point) : direction(point, line[1]);
    const after = i < line.length - 1 ? direction(point, line[i + 1]) : before;
    // The limit keeps a hairpin's corner from shooting out.
    const mitre = 1 / Math.max(1, 1 + before[0] * after[0] + before[1] * after[1]);
    return [-(before[1] + after[1]) * mitre, (before[0] + after[0]) * mitre];
  });
}

/** Returns the point half-way along a line, and the direction there. */
export function halfway(line) {
  const lengths = line.slice(1).map((point, i) => distance(line[i], point));
  let left = lengths.reduce((a, b) => a + b) / 2;
  let i = 0;
  while (i < lengths.length - 1 && left > lengths[i]) left -= lengths[i++];
  const heading = direction(line[i], line[i + 1]);
  return { point: [line[i][0] + heading[0] * left, line[i][1] + heading[1] * left], heading };
}

export function distanceToLine([x, y], line) {
  let least = Infinity;
  for (let i = 1; i < line.length; i++) {
    const [[ax, ay], [bx, by]] = [line[i - 1], line[i]];
    const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2 || 1);
    const t = Math.max(0, Math.min(1, along));
    least = Math.min(least, Math.hypot(x - ax - t * (bx - ax), y - ay - t * (by - ay)));
  }
  return least;
}

export function inRings([x, y], rings) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 1; i < ring.length; i++) {
      const [[ax, ay], [bx, by]] = [ring[i - 1], ring[i]];
      if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
    }
  }
  return inside;
}

/** Returns a closed ring's area and centroid. */
export function mass(ring) {
  // Measuring from the first point keeps the precision that a city's small share of the unit square needs.
  const [ox, oy] = ring[0];
  let [twice, x, y] = [0, 0, 0];
  for (let i = 1; i < ring.length; i++) {
    const [ax, ay, bx, by] = [ring[i - 1][0] - ox, ring[i - 1][1] - oy, ring[i][0] - ox, ring[i][1] - oy];
    const cross = ax * by - bx * ay;
    [twice, x, y] = [twice + cross, x + (ax + bx) * cross, y + (ay + by) * cross];
  }
  return { area: Math.abs(twice / 2), centre: twice ? [ox + x / (3 * twice), oy + y / (3 * twice)] : ring[0] };
}
