// The shapes that a user draws: a box, a line, or a region's outline.

import { greatCircle, straightThrough } from "./projection.js";
import { wrapped } from "./words.js";

const HINTS = {
  box: "Drag across the map, or click two opposite corners, to get that grid.",
  line: "Drag along the map, or click both ends, to see the profile.",
  region: "Click each corner, and then the first again, to see the mass inside. Or drop a GeoJSON file on the map.",
};
const SAME_PIXELS = 8;
// A corner is rounded by up to this many degrees.
const ROUNDING = 0.5;

// Each edge goes the short way.
export function ringLine(corners) {
  const ring = [corners[0]];
  for (const [lon, lat] of [...corners.slice(1), corners[0]]) {
    const [last] = ring.at(-1);
    ring.push([last + wrapped(lon - last), lat]);
  }
  return straightThrough(ring);
}

export function boxLine([west, south, east, north]) {
  const far = east >= west ? east : east + 360;
  return straightThrough([[west, south], [far, south], [far, north], [west, north], [west, south]]);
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

  hover(place, projection) {
    this.projection = projection;
    this.#pointer = place;
  }

  tap(place, projection) {
    const pixel = projection.pixelOf(...place);
    const isAt = (corner) => {
      const other = corner && projection.pixelOf(...corner);
      const isAcross = !projection.isGlobe && this.tool === "box" && corner && Math.abs(corner[0] - place[0]) > 180;
      return other && pixel && !isAcross && Math.hypot(other[0] - pixel[0], other[1] - pixel[1]) < SAME_PIXELS;
    };
    if (isAt(this.#corners[0]) || isAt(this.#corners.at(-1))) return this.finish();
    this.#corners.push(place);
    this.#pointer = null;
    this.projection = projection;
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
  #box([firstLon, lat], [toLon, toLat]) {
    const { isGlobe, lon: centre } = this.projection;
    // The map may have been moved over the antimeridian since the first corner.
    const lon = Math.abs(firstLon - centre) <= 180 + ROUNDING ? firstLon : centre + wrapped(firstLon - centre);
    const east = isGlobe ? wrapped(toLon - lon) : toLon - lon;
    const [south, north] = [Math.min(lat, toLat), Math.max(lat, toLat)];
    if (Math.abs(east) > 360 - ROUNDING) return [-180, south, 180, north];
    const west = wrapped(Math.min(lon, lon + east));
    return [west, south, -wrapped(-west - Math.abs(east)), north];
  }
}
