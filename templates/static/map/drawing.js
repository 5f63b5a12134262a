// The shapes that a user draws: a box, a line, or a region's outline.

import { greatCircle, straight } from "./projection.js";
import { wrapped } from "./words.js";

const HINTS = {
  box: "Drag across the map, or click two opposite corners, to get that grid.",
  line: "Drag along the map, or click both ends, to see the profile.",
  region: "Click each corner, and then the first again, to see the mass inside. Or drop a GeoJSON file on the map.",
};
const SAME_PIXELS = 8;

// An edge goes the short way, unless it spans the whole turn.
export function ringLine(corners) {
  return corners.flatMap((corner, at) => {
    const next = corners[(at + 1) % corners.length];
    const east = Math.abs(next[0] - corner[0]) === 360 ? next[0] - corner[0] : wrapped(next[0] - corner[0]);
    const count = Math.ceil(Math.hypot(east, next[1] - corner[1]));
    return straight(corner, [corner[0] + east, next[1]], Math.max(1, count));
  });
}

export function boxLine([west, south, east, north]) {
  const far = east >= west ? east : east + 360;
  const corners = [[west, south], [far, south], [far, north], [west, north], [west, south]];
  return corners.slice(1).flatMap((corner, at) => straight(corners[at], corner));
}

export class Drawing {
  tool = null;
  #corners = [];
  #pointer = null;

  // `done` is called with the tool and its shape.
  constructor(root, done) {
    Object.assign(this, { root, done });
  }

  choose(tool) {
    this.tool = tool;
    this.#corners = [];
    const hint = this.root.querySelector("[data-hint]");
    hint.hidden = !tool;
    hint.firstElementChild.textContent = HINTS[tool] ?? "";
    hint.lastElementChild.hidden = tool !== "region";
    this.root.classList.toggle("is-drawing", Boolean(tool));
    for (const button of this.root.querySelectorAll("[data-tool]")) button.ariaPressed = button.dataset.tool === tool;
  }

  hover(place) {
    this.#pointer = place;
  }

  tap(place, projection) {
    const pixel = projection.pixelOf(...place);
    const isAt = (corner) => {
      const other = corner && projection.pixelOf(...corner);
      return other && Math.hypot(other[0] - pixel[0], other[1] - pixel[1]) < SAME_PIXELS;
    };
    if (isAt(this.#corners[0]) || isAt(this.#corners.at(-1))) return this.finish();
    this.#corners.push(place);
    this.#pointer = null;
    this.isOnGlobe = projection.isGlobe;
    if (this.tool !== "region") this.finish();
  }

  finish() {
    const [tool, corners] = [this.tool, this.#corners];
    if (corners.length < (tool === "region" ? 3 : 2)) return;
    const shape = tool === "box" ? this.#box(...corners) : corners.map(([lon, lat]) => [wrapped(lon), lat]);
    this.choose(null);
    this.done(tool, shape.flat().map((angle) => Number(angle.toFixed(6))));
  }

  // What to draw of the shape so far.
  get shapes() {
    const [marks, corners] = [this.#corners, [...this.#corners, ...(this.#pointer ? [this.#pointer] : [])]];
    if (corners.length < 2) return { lines: [], marks };
    if (this.tool === "box") return { lines: [boxLine(this.#box(...corners))], marks };
    return { lines: [this.tool === "line" ? greatCircle(...corners) : ringLine(corners)], marks };
  }

  // On the flat map, longitudes go on across it, so a box may be wider than half a turn.
  #box([lon, lat], [toLon, toLat]) {
    const east = this.isOnGlobe || Math.abs(toLon - lon) >= 360 ? wrapped(toLon - lon) : toLon - lon;
    const west = wrapped(Math.min(lon, lon + east));
    return [west, Math.min(lat, toLat), -wrapped(-west - Math.abs(east)), Math.max(lat, toLat)];
  }
}
