// A field's value at any place, from the finest tile that has come.

import { levelOf } from "./tiles.js";
import { clamp, wrapped } from "./words.js";

// Nodes lie at most this many pixels apart, unless the field is resolved sooner.
const WIDEST_CELL = 1.5;
// With this many nodes to the shortest half wave, values between them are good.
const NODES_A_HALF_WAVE = 3;

const cubic = (before, from, to, after, share) =>
  from +
  0.5 * share *
    (to - before + share * (2 * before - 5 * from + 4 * to - after + share * (3 * (from - to) + after - before)));

export class Sampler {
  // The addresses of the tiles that the places asked for so far lie on.
  needed = new Set();
  // The lowest last degree of the tiles that were used.
  degree = Infinity;

  // `source` has `tileUrl(level, x, y)`, its `finest` level, and whether it `isCyclic`.
  constructor(tiles, source, pixelsADegree) {
    Object.assign(this, { tiles, source });
    // One coarse tile stands in wherever a finer one has not come. A field of low degree needs none.
    const base = source.finest <= 2 ? source.finest : 1;
    const level = clamp(Math.ceil(Math.log2((180 * pixelsADegree) / 64 / WIDEST_CELL)), base, source.finest);
    if (base < level) this.needed.add(source.tileUrl(base, 0, 0));
    this.levels = Array.from({ length: level - base + 1 }, (_, below) => ({ ...levelOf(level - below), held: [] }));
    this.cellPixels = (180 * pixelsADegree) / this.levels[0].intervals;
  }

  // Return NaN where no tile has come. With `isQuick`, interpolation is linear.
  at(lon, lat, isQuick) {
    const east = (lon / 360 - Math.floor(lon / 360)) * 2;
    const south = (90 - lat) / 180;
    for (const level of this.levels) {
      const [across, down] = [east * level.intervals, south * level.intervals];
      const x = Math.min(level.across - 1, Math.floor(across / level.columns));
      const y = Math.min(level.down - 1, Math.floor(down / level.rows));
      const tile = (level.held[y * level.across + x] ??= this.#find(level, x, y));
      if (!tile) continue;
      this.tile = tile;
      this.level = level;
      return this.#between(tile, level, across - x * level.columns, down - y * level.rows, isQuick);
    }
    return NaN;
  }

  // Return a place and a value that belong together: this place if the nodes resolve the field, else the nearest node.
  reading([lon, lat]) {
    const value = this.at(lon, lat);
    if (Number.isNaN(value)) return null;
    const { intervals } = this.level;
    const isResolved = intervals >= NODES_A_HALF_WAVE * this.tile.degree && !this.source.isWhole;
    if (isResolved) return { place: [lon, lat], value };
    const node = [lon, lat].map((angle) => (Math.round((angle * intervals) / 180) * 180) / intervals);
    return { place: node, value: this.at(...node) };
  }

  #find(level, x, y) {
    const url = this.source.tileUrl(level.number, x, y);
    if (level === this.levels[0]) this.needed.add(url);
    const tile = this.tiles.get(url) ?? false;
    if (tile) this.degree = Math.min(this.degree, tile.degree);
    return tile;
  }

  #between({ least, unit, units }, { columns, rows }, across, down, isQuick) {
    const [column, row, stride] = [Math.min(columns - 1, across | 0), Math.min(rows - 1, down | 0), columns + 1];
    const [right, below, at] = [across - column, down - row, row * stride + column];
    if (isQuick || this.source.isCyclic) {
      const first = units[at];
      let [second, third, fourth] = [units[at + 1] - first, units[at + stride] - first, units[at + stride + 1] - first];
      if (this.source.isCyclic && unit) {
        [second, third, fourth] = [second, third, fourth].map((step) => wrapped(step * unit) / unit);
      }
      const value = least + unit * (first + (1 - below) * right * second + below * (third + right * (fourth - third)));
      const from = this.source.cycle_from;
      return this.source.isCyclic ? from + ((value - from + 360) % 360) : value;
    }
    // Beyond a tile's edge, a node is continued from the three inside.
    const along = (start) => {
      const [from, to] = [units[start], units[start + 1]];
      const before = column ? units[start - 1] : 3 * (from - to) + units[start + 2];
      return cubic(before, from, to, column < columns - 1 ? units[start + 2] : 3 * (to - from) + before, right);
    };
    const [from, to] = [along(at), along(at + stride)];
    const before = row ? along(at - stride) : 3 * (from - to) + along(at + 2 * stride);
    const after = row < rows - 1 ? along(at + 2 * stride) : 3 * (to - from) + before;
    return least + unit * cubic(before, from, to, after, below);
  }
}
