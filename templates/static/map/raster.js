// Turn a view's values into pixels.

// A slope of the view's usual steepness changes the light by this share.
const RELIEF = 0.22;
// Nodes nearer than this many pixels need no more than linear interpolation.
const SMOOTH_FROM = 2;

// Return the value under the middle of every `stride` pixels.
export function sample(projection, sampler, stride) {
  const [width, height] = [projection.width, projection.height].map((side) => Math.ceil(side / stride));
  const values = new Float64Array(width * height);
  const place = [0, 0];
  const isQuick = sampler.cellPixels < SMOOTH_FROM * stride;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const isOnBody = projection.invert((x + 0.5) * stride, (y + 0.5) * stride, place);
      values[at] = isOnBody ? sampler.at(place[0], place[1], isQuick) : NaN;
    }
  }
  return { values, width, height, stride };
}

// Return a colour scale that all but the extreme values fit, centred on zero if they lie on both sides.
export function fitted({ values }) {
  const known = values.filter((value, at) => at % 7 === 0 && !Number.isNaN(value)).sort();
  if (!known.length) return null;
  const [low, high] = [0.002, 0.998].map((share) => known[Math.floor(share * known.length)]);
  if (low < 0 && high > 0) {
    const reach = Number(Math.max(-low, high).toPrecision(2));
    return { scale: "diverging", low: -reach, high: reach };
  }
  // A field that hardly varies should look even.
  const unit = 10 ** Math.floor(Math.log10(Math.max(high - low, 1e-6 * Math.abs(high)) || 10) - 1);
  const [least, most] = [Math.floor(low / unit), Math.floor(high / unit) + 1];
  return {
    scale: "sequential",
    low: Number((least * unit).toPrecision(12)),
    high: Number((most * unit).toPrecision(12)),
  };
}

// Return the light on each pixel, from the upper left, with 1 for level ground.
function light({ values, width }) {
  const slopes = new Float32Array(values.length);
  let [squares, count] = [0, 0];
  for (let at = 0; at < values.length; at++) {
    const isInside = at % width > 0 && at % width < width - 1;
    const slope = values[at + 1] - values[at - 1] + values[at + width] - values[at - width];
    if (!isInside || Number.isNaN(slope)) continue;
    slopes[at] = slope;
    squares += slope * slope;
    count++;
  }
  const usual = Math.sqrt(squares / count) || 1;
  // Pale colours have little room to brighten.
  return slopes.map((slope) => 1 + ((slope > 0 ? 1 : 2) * RELIEF * slope) / (usual + Math.abs(slope)));
}

// `palette` holds 255 colours as bytes of red, green and blue.
export function painted(field, palette, { low, high, shade }) {
  const { values, width, height } = field;
  const image = new ImageData(width, height);
  const lights = shade && light(field);
  const factor = 254 / (high - low);
  for (let at = 0; at < values.length; at++) {
    if (Number.isNaN(values[at])) continue;
    const colour = 3 * Math.max(0, Math.min(254, Math.round((values[at] - low) * factor)));
    for (let part = 0; part < 3; part++) image.data[4 * at + part] = palette[colour + part] * (lights ? lights[at] : 1);
    image.data[4 * at + 3] = 255;
  }
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
