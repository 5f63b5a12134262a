// One layer of a map, and the addresses of its tiles and data.

import { roundBelow, wrapped } from "./words.js";

const API = "/api/v1";
const MOST_NODES = 1_000_000;
// Each of these divides 180.
const COARSEST_STEP = 1;

export class Source {
  // `month` is a member's id and its span in words, for the layer that shows one.
  constructor(settings, layer, month) {
    Object.assign(this, layer, { path: settings.path, month });
    this.isCyclic = layer.cycle_from !== null;
    this.isWhole = layer.is_whole;
    if (month) {
      Object.assign(this, { query: { ...layer.query, member: month[0] }, subject: `${month[1]}. ${layer.subject}` });
    }
    this.search = new URLSearchParams(this.query).toString();
  }

  tileUrl(level, x, y) {
    return `${this.path}/tiles/${level}/${x}/${y}?${this.search}`;
  }

  pageUrl(route, more) {
    return `${this.path}/${route}?${new URLSearchParams({ ...this.query, ...more })}`;
  }

  // A value of `undefined` in `more` drops a parameter. The API gives every part of a quantity.
  apiUrl(route, more) {
    const pairs = Object.entries({ ...this.query, part: undefined, ...more }).filter(([, value]) =>
      value !== undefined
    );
    return `${API}${this.path}/${route}?${new URLSearchParams(pairs).toString().replaceAll("%2C", ",")}`;
  }

  // Return the parameters of a grid that covers a box, with two nodes to the shortest half wave if they are few enough.
  gridOver([west, south, east, north], mostNodes = MOST_NODES) {
    const width = east >= west ? east - west : east - west + 360;
    const finest = Math.min(COARSEST_STEP, 90 / this.degree, Math.max(width, north - south) / 8);
    const step = roundBelow(Math.max(finest, 2.5 * Math.sqrt((width * (north - south)) / mostNodes), 1e-4));
    const onNode = (angle, round) => Number((round(Number((angle / step).toFixed(6))) * step).toFixed(6));
    const [bottom, top] = [Math.max(-90, onNode(south, Math.floor)), Math.min(90, onNode(north, Math.ceil))];
    const isRing = width > 360 - 2 * step;
    const sides = isRing ? [-180, 180] : [onNode(wrapped(west), Math.floor), onNode(-wrapped(-east), Math.ceil)];
    const isGlobe = isRing && top - bottom === 180;
    return { "step_deg": step, bbox: isGlobe ? undefined : [sides[0], bottom, sides[1], top].join(",") };
  }
}
