// What is drawn over the colours: the graticule, coasts, and the user's shapes.

import { straight } from "./projection.js";
import { latitude, longitude, roundBelow } from "./words.js";

const GRID_STEPS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60];
const GRID_PIXELS = 64;
const LONGEST_BAR_PIXELS = 130;

// Add a line to the path, broken where it is hidden or leaves by the map's side.
export function trace(context, projection, places) {
  let last = null;
  for (const [lon, lat] of places) {
    const pixel = projection.pixelOf(lon, lat);
    const isJoined = last && pixel && Math.abs(pixel[0] - last[0]) < 180 * projection.scale;
    if (pixel) context[isJoined ? "lineTo" : "moveTo"](...pixel);
    last = pixel;
  }
}

// Stroke dark on light, which shows on every colour.
export function stroke(context, width, ink, halo) {
  context.lineJoin = "round";
  for (const [colour, thickness] of [[halo, width + 1.6], [ink, width]]) {
    Object.assign(context, { strokeStyle: colour, lineWidth: thickness });
    context.stroke();
  }
}

function label(context, text, x, y, textAlign) {
  Object.assign(context, { font: "11px system-ui, sans-serif", textAlign, textBaseline: "middle", lineJoin: "round" });
  Object.assign(context, { strokeStyle: "#ffffffd9", lineWidth: 3, fillStyle: "#1c2027" });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

function multiples(step, least, most) {
  const first = Math.ceil(least / step - 1e-9);
  return Array.from({ length: Math.floor(most / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step);
}

export function drawGraticule(context, projection, [west, south, east, north], isEarth) {
  const { scale, width, height, isGlobe } = projection;
  const stepFor = (pixels) => GRID_STEPS.find((step) => step * pixels >= GRID_PIXELS) ?? 60;
  const latStep = Math.min(30, stepFor(scale));
  const lonStep = isGlobe ? Math.min(30, stepFor(Math.min(scale, (1.5 * width) / (east - west)))) : stepFor(scale);
  const parallels = multiples(latStep, south, north).filter((lat) => Math.abs(lat) < 90);
  const meridians = multiples(lonStep, west, east - 1e-6);
  // The edges of a globe's view are found by sampling, so its lines run a little further.
  const [more, longer] = isGlobe ? [latStep, Math.min(lonStep, (360 - east + west) / 2)] : [0, -1e-6];
  context.beginPath();
  for (const lat of parallels) trace(context, projection, straight([west - longer, lat], [east + longer, lat], 120));
  for (const lon of meridians) {
    trace(context, projection, straight([lon, Math.max(-90, south - more)], [lon, Math.min(90, north + more)]));
  }
  stroke(context, 0.6, "#00000055", "#ffffff22");

  const nearest = (lines, wanted) =>
    lines.reduce((a, b) => (Math.abs(b - wanted) < Math.abs(a - wanted) ? b : a), Infinity);
  const isClear = (pixel) => pixel && pixel[0] > 2 && pixel[0] < width - 2 && pixel[1] > 8 && pixel[1] < height - 8;
  for (const lat of parallels) {
    const pixel = projection.pixelOf(isGlobe ? nearest(meridians, projection.lon) + lonStep / 2 : projection.lon, lat);
    if (isClear(pixel)) label(context, latitude(lat), isGlobe ? pixel[0] : 4, pixel[1], isGlobe ? "center" : "left");
  }
  // On a globe, meridians are named on a circle at which they lie well apart.
  const reach = Math.min(60, (0.36 * Math.min(width, height)) / scale);
  const named = Math.min(Math.abs(projection.lat), 90 - reach) * Math.sign(projection.lat);
  for (const lon of meridians) {
    const between = (Math.floor(named / latStep) + 0.5) * latStep;
    const pixel = projection.pixelOf(lon, isGlobe ? between : projection.lat);
    const isOnLimb = isGlobe && pixel &&
      Math.hypot(pixel[0] - width / 2, pixel[1] - height / 2) > 0.9 * projection.radius;
    const bottom = Math.min(height, height / 2 + (projection.lat + 90) * scale) - 9;
    if (!isClear(pixel) || isOnLimb || pixel[0] < 20 || pixel[0] > width - 20) continue;
    label(context, longitude(lon, isEarth), pixel[0], isGlobe ? pixel[1] : bottom, "center");
  }
}

export function drawLimb(context, { width, height, radius }) {
  context.beginPath();
  context.arc(width / 2, height / 2, radius, 0, 2 * Math.PI);
  stroke(context, 1, "#808080", "#80808040");
}

// `lines` are lists of places, and `marks` single places.
export function drawShapes(context, projection, { lines, marks }) {
  context.beginPath();
  for (const places of lines) trace(context, projection, places);
  for (const pixel of marks.map((place) => projection.pixelOf(...place)).filter(Boolean)) {
    context.moveTo(pixel[0] + 4, pixel[1]);
    context.arc(...pixel, 4, 0, 2 * Math.PI);
  }
  stroke(context, 2, "#111111", "#ffffff");
}

// Return a round distance and its pixels, along the parallel that it names, near the centre.
export function scaleBar(projection, radiusKm) {
  const lat = projection.isGlobe ? 0 : Number(projection.lat.toFixed(Math.abs(projection.lat) > 80 ? 2 : 0));
  const kmAPixel = ((radiusKm * Math.PI) / 180 / projection.scale) * Math.cos((lat * Math.PI) / 180);
  const km = roundBelow(kmAPixel * Math.min(LONGEST_BAR_PIXELS, projection.width / 5));
  const where = projection.isGlobe ? "at the centre" : lat ? `east–west at ${latitude(lat)}` : "at the equator";
  return { pixels: km / kmAPixel, text: `${km < 1 ? `${Math.round(km * 1e6) / 1000} m` : `${km} km`} ${where}` };
}
