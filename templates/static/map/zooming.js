// How far a map zooms, and where that leaves its centre.

import { project, widestSpan } from "./projection.js";
import { clamp, wrapped } from "./words.js";

// The closest view spans this many of the shortest half waves, and a field of low degree still a few degrees.
const CLOSEST_HALF_WAVES = 20;
const CLOSEST_AT_MOST = 15;

// Return the projection of a view, brought within what the canvas and the field's degree allow.
export function projected({ lat = 0, lon, span = Infinity, globe }, canvas, degree) {
  const [width, height] = [canvas.clientWidth || 2, canvas.clientHeight || 1];
  const closest = Math.min(CLOSEST_AT_MOST, (CLOSEST_HALF_WAVES * 180) / degree);
  const allowed = clamp(span, closest, widestSpan(globe, width, height));
  return project({ globe, lat: clamp(lat, -90, 90), lon: wrapped(lon), span: allowed }, width, height);
}

export const isWidest = ({ width, height, scale, isGlobe }) =>
  width / scale > 0.999 * widestSpan(isGlobe, width, height);

// Return the view after zooming about a pixel or the centre, or null if it can go no further.
export function zoomed(before, factor, pixel, canvas, degree) {
  const centre = { globe: before.isGlobe, lat: before.lat, lon: before.lon };
  const after = projected({ ...centre, span: before.width / before.scale / factor }, canvas, degree);
  if (Math.abs(after.scale / before.scale - 1) < 1e-6) return null;
  const view = { ...centre, span: after.width / after.scale };
  const held = pixel && before.placeAt(...pixel);
  if (!held) return view;
  if (after.isGlobe) {
    const moved = after.pixelOf(...held);
    return { ...view, ...(moved && after.dragged(pixel[0] - moved[0], pixel[1] - moved[1])) };
  }
  const lon = held[0] - (pixel[0] - after.width / 2) / after.scale;
  return { ...view, lon, lat: held[1] + (pixel[1] - after.height / 2) / after.scale };
}
