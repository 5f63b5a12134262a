// Numbers and places as people read them.

export const clamp = (value, least, most) => Math.min(most, Math.max(least, value));

// The same longitude, from -180 to before 180.
export const wrapped = (lon) => lon - 360 * Math.floor((lon + 180) / 360);

// The largest of 1, 2 or 5 times a power of ten that is no more than `size`.
export function roundBelow(size) {
  const unit = 10 ** Math.floor(Math.log10(size));
  return Number((unit * [5, 2, 1].find((factor) => factor * unit <= size * (1 + 1e-9))).toPrecision(1));
}

export function number(value, digits = 6) {
  const rounded = Number(value.toPrecision(clamp(digits, 1, 15)));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e12);
  return (isPlain ? String(rounded) : rounded.toExponential()).replaceAll("-", "−");
}

// A value with the digits that differ within `range`.
export function within(value, range, digits = 4) {
  const more = value && range ? Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(range)) : 0;
  return more + digits < 1 ? "0" : number(value, more + digits);
}

// The decimals of a degree that tell one pixel from the next.
export const decimalsFor = (pixelsADegree) => clamp(Math.ceil(Math.log10(pixelsADegree)), 0, 5);

const degrees = (angle, decimals) => `${Number(Math.abs(angle).toFixed(decimals))}°`;

export function latitude(lat, decimals = 4) {
  return degrees(lat, decimals) + (Number(lat.toFixed(decimals)) ? (lat > 0 ? "N" : "S") : "");
}

// Other bodies than the Earth count east, to 360.
export function longitude(lon, isEarth, decimals = 4) {
  const near = wrapped(Number(lon.toFixed(decimals)));
  if (!isEarth) return degrees((near + 360) % 360, decimals) + (near ? "E" : "");
  return degrees(near, decimals) + (near && near !== -180 ? (near > 0 ? "E" : "W") : "");
}

export const place = ([lon, lat], isEarth, decimals) =>
  `${latitude(lat, decimals)} ${longitude(lon, isEarth, decimals)}`;
