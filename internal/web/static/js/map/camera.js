// Which part of the world is on screen.

import { metresPerUnit, project, unproject } from "./geometry.js";

export const tilePx = 256;
const [leastZoom, mostZoom] = [4, 19];
const limited = (scale) => Math.max(tilePx * 2 ** leastZoom, Math.min(tilePx * 2 ** mostZoom, scale));

export class Camera {
  x = 0.5;
  y = 0.5;
  /** The width of the world in pixels. */
  scale = tilePx;
  width = 1;
  height = 1;

  get zoom() {
    return Math.log2(this.scale / tilePx);
  }

  get metresPerPixel() {
    return metresPerUnit(this.y) / this.scale;
  }

  toScreen([x, y]) {
    return [(x - this.x) * this.scale + this.width / 2, (y - this.y) * this.scale + this.height / 2];
  }

  toWorld([x, y]) {
    return [(x - this.width / 2) / this.scale + this.x, (y - this.height / 2) / this.scale + this.y];
  }

  /** Returns the part of the world on screen and within a margin of pixels around it. */
  box(margin = 0) {
    return [...this.toWorld([-margin, -margin]), ...this.toWorld([this.width + margin, this.height + margin])];
  }

  pan(dx, dy) {
    this.x = Math.max(0, Math.min(1, this.x - dx / this.scale));
    this.y = Math.max(0, Math.min(1, this.y - dy / this.scale));
  }

  /** Zooms by a factor, keeping one point of the screen still. */
  zoomBy(factor, at = [this.width / 2, this.height / 2]) {
    const fixed = this.toWorld(at);
    this.scale = limited(this.scale * factor);
    const moved = this.toScreen(fixed);
    this.pan(at[0] - moved[0], at[1] - moved[1]);
  }

  fit([west, north, east, south], fill) {
    if (!(west <= east)) return;
    [this.x, this.y] = [(west + east) / 2, (north + south) / 2];
    this.scale = limited(fill * Math.min(this.width / (east - west), this.height / (south - north)));
  }

  /** Returns zoom/latitude/longitude, as web maps write it. */
  toString() {
    const [lon, lat] = unproject([this.x, this.y]);
    return `${this.zoom.toFixed(2)}/${lat.toFixed(5)}/${lon.toFixed(5)}`;
  }

  /** Reads what toString wrote, and reports whether it could. */
  read(text) {
    const [zoom, lat, lon] = (text ?? "").split("/").map(Number.parseFloat);
    if (!(Number.isFinite(zoom) && Math.abs(lat) < 86 && Math.abs(lon) <= 180)) return false;
    [this.x, this.y] = project([lon, lat]);
    this.scale = limited(tilePx * 2 ** zoom);
    return true;
  }
}
