// The Earth's shorelines. app/pictures/coasts.py describes their bytes.

import { stroke, trace } from "./overlay.js";
import { wrapped } from "./words.js";

export const COAST_CREDIT = "Coastlines: GSHHG (Wessel and Smith 1996).";
// From this many pixels a degree, the crude outline would show its corners.
const FINER_FROM = 12;
// Lines are cut into pieces, so that those out of sight can be passed over.
const PIECE = 64;

const asked = new Set();
const held = {};

function piecesOf(numbers) {
  const pieces = [];
  let places = [];
  for (let at = 0; at < numbers.length; at += 2) {
    const isEnd = Number.isNaN(numbers[at]);
    if (!isEnd) places.push([numbers[at], numbers[at + 1]]);
    if (!isEnd && places.length < PIECE) continue;
    const [lons, lats] = [0, 1].map((axis) => places.map((place) => place[axis]));
    const [west, east] = [Math.min(...lons), Math.max(...lons)];
    pieces.push({
      places,
      middle: (west + east) / 2,
      reach: (east - west) / 2,
      south: Math.min(...lats),
      north: Math.max(...lats),
    });
    places = isEnd ? [] : places.slice(-1);
  }
  return pieces;
}

// `changed` is called when more has come.
export function drawCoasts(context, projection, [west, south, east, north], changed) {
  const detail = projection.scale > FINER_FROM ? "low" : "crude";
  if (!asked.has(detail)) {
    asked.add(detail);
    fetch(`/coastlines/${detail}`)
      .then((answer) => (answer.ok ? answer.arrayBuffer() : Promise.reject(new Error(answer.statusText))))
      .then((bytes) => (held[detail] = piecesOf(new Float32Array(bytes))))
      .then(changed, () => asked.delete(detail));
  }
  const margin = (north - south) / 10;
  context.beginPath();
  for (const piece of held[detail] ?? held.crude ?? held.low ?? []) {
    const isBeside = Math.abs(wrapped(piece.middle - (west + east) / 2)) > piece.reach + 0.6 * (east - west);
    if (!isBeside && piece.north > south - margin && piece.south < north + margin) {
      trace(context, projection, piece.places);
    }
  }
  stroke(context, 0.8, "#14181f", "#ffffff55");
}
