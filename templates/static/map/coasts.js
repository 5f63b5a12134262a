// The Earth's shorelines. app/pictures/coasts.py describes their bytes.

import { stroke, trace } from "./overlay.js";
import { wrapped } from "./words.js";

export const COAST_CREDIT = "Coastlines: GSHHG (Wessel and Smith 1996).";
// From this many pixels a degree, the crude outline would show its corners.
const FINER_FROM = 12;
// Lines are cut into pieces, so that those out of sight can be passed over.
const PIECE = 64;

// By detail: "loading", "failed" or "ready".
const states = new Map();
const held = {};
// The map that asked may have given way to another by the time of the answer.
let waiting = null;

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

const detailFor = (projection) => (projection.scale > FINER_FROM ? "low" : "crude");

export const coastState = (projection) => states.get(detailFor(projection));

export function retryCoasts() {
  for (const [detail, state] of states) if (state === "failed") states.delete(detail);
}

// `changed` is called when more has come, or has failed.
export function drawCoasts(context, projection, [west, south, east, north], changed) {
  const detail = detailFor(projection);
  waiting = changed;
  if (!states.has(detail)) {
    states.set(detail, "loading");
    fetch(`/coastlines/${detail}`)
      .then((answer) => (answer.ok ? answer.arrayBuffer() : Promise.reject(new Error(answer.statusText))))
      .then((bytes) => (held[detail] = piecesOf(new Float32Array(bytes))))
      .then(() => states.set(detail, "ready"), () => states.set(detail, "failed"))
      .then(() => waiting());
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
