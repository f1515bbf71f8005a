// An optional background of raster tiles. One that fails to load just leaves a gap.

import { theme } from "../theme.js";
import { tilePx } from "./camera.js";

const keepAtMost = 300;

export class Tiles {
  #images = new Map();

  constructor(template, onLoad) {
    this.template = template;
    this.onLoad = onLoad;
  }

  draw({ pen, camera }) {
    const z = Math.round(camera.zoom);
    const across = 2 ** z;
    const [west, north, east, south] = camera
      .box()
      .map((edge) => Math.max(0, Math.min(across - 1, Math.floor(edge * across))));
    // Tiles are toned down so that the traffic stays the brightest thing on the map.
    pen.filter = theme.tileFilter;
    for (let x = west; x <= east; x++) {
      for (let y = north; y <= south; y++) {
        const image = this.#image(z, x, y);
        const [left, top] = camera.toScreen([x / across, y / across]).map(Math.round);
        const [right, bottom] = camera.toScreen([(x + 1) / across, (y + 1) / across]).map(Math.round);
        if (image.complete && image.naturalWidth > 0) pen.drawImage(image, left, top, right - left, bottom - top);
      }
    }
    pen.filter = "none";
  }

  #image(z, x, y) {
    const url = this.template.replaceAll("{z}", z).replaceAll("{x}", x).replaceAll("{y}", y);
    const image = this.#images.get(url) ?? Object.assign(new Image(tilePx, tilePx), { onload: this.onLoad, src: url });
    this.#images.delete(url);
    this.#images.set(url, image);
    if (this.#images.size > keepAtMost) this.#images.delete(this.#images.keys().next().value);
    return image;
  }
}
