// Between pixels and places, on a flat map (plate carrée) or a globe (orthographic).
// A view has its centre at `lat` and `lon`, and is `span` degrees of arc wide at the scale of that centre.

import { clamp, wrapped } from "./words.js";

const RAD = Math.PI / 180;
// The share of the shorter side that the whole globe takes.
const GLOBE_SHARE = 0.94;

export const widestSpan = (isGlobe, width, height) =>
  isGlobe ? (2 * width) / (GLOBE_SHARE * Math.min(width, height) * RAD) : 360;

export function project(view, width, height) {
  return view.globe ? new Globe(view, width, height) : new Flat(view, width, height);
}

class Projection {
  constructor(view, width, height) {
    Object.assign(this, { width, height, lon: view.lon, lat: view.lat, scale: width / view.span });
  }

  // Return [longitude, latitude], or null off the body.
  placeAt(x, y) {
    const found = [0, 0];
    return this.invert(x, y, found) ? found : null;
  }

  // Return the edges of what is seen. The longitudes ascend, and may pass 180.
  bounds() {
    const samples = 48;
    let [west, south, east, north] = [0, this.lat, 0, this.lat];
    for (let at = 0; at < (samples + 1) ** 2; at++) {
      const [across, down] = [at % (samples + 1), Math.floor(at / (samples + 1))];
      const found = this.placeAt((across * this.width) / samples, (down * this.height) / samples);
      if (!found) continue;
      [west, east] = [Math.min(west, found[0] - this.lon), Math.max(east, found[0] - this.lon)];
      [south, north] = [Math.min(south, found[1]), Math.max(north, found[1])];
    }
    if (this.sees(this.lon, 90)) north = 90;
    if (this.sees(this.lon, -90)) south = -90;
    if (this.isGlobe && (north === 90 || south === -90)) [west, east] = [-180, 180];
    return [this.lon + west, south, this.lon + east, north];
  }

  sees(lon, lat) {
    const pixel = this.pixelOf(lon, lat);
    return Boolean(pixel) && pixel[0] >= 0 && pixel[0] <= this.width && pixel[1] > -0.5 && pixel[1] < this.height + 0.5;
  }
}

class Flat extends Projection {
  isGlobe = false;

  constructor(view, width, height) {
    super(view, width, height);
    const furthest = Math.max(0, 90 - height / 2 / this.scale);
    this.lat = clamp(view.lat, -furthest, furthest);
  }

  // Write the place under a pixel into `found`, and tell whether there is one.
  invert(x, y, found) {
    found[0] = this.lon + (x - this.width / 2) / this.scale;
    found[1] = this.lat - (y - this.height / 2) / this.scale;
    return Math.abs(found[1]) <= 90;
  }

  // Return the place under a pixel, or the nearest one that is seen.
  placeNear(x, y) {
    const found = [0, 0];
    this.invert(clamp(x, 0, this.width), clamp(y, 0, this.height), found);
    return [found[0], clamp(found[1], -90, 90)];
  }

  pixelOf(lon, lat) {
    return [this.width / 2 + wrapped(lon - this.lon) * this.scale, this.height / 2 - (lat - this.lat) * this.scale];
  }

  // Return the centre after the map is dragged by some pixels.
  dragged(right, down) {
    return { lon: this.lon - right / this.scale, lat: this.lat + down / this.scale };
  }
}

class Globe extends Projection {
  isGlobe = true;

  constructor(view, width, height) {
    super(view, width, height);
    Object.assign(this, { radius: this.scale / RAD, sine: Math.sin(this.lat * RAD), cosine: Math.cos(this.lat * RAD) });
  }

  invert(x, y, found) {
    const east = (x - this.width / 2) / this.radius;
    const north = (this.height / 2 - y) / this.radius;
    const toward = Math.sqrt(1 - east * east - north * north);
    found[0] = this.lon + Math.atan2(east, toward * this.cosine - north * this.sine) / RAD;
    found[1] = Math.asin(clamp(toward * this.sine + north * this.cosine, -1, 1)) / RAD;
    return toward >= 0;
  }

  placeNear(x, y) {
    const [right, down] = [clamp(x, 0, this.width) - this.width / 2, clamp(y, 0, this.height) - this.height / 2];
    const share = Math.min(1, (0.999 * this.radius) / Math.hypot(right, down));
    return this.placeAt(this.width / 2 + share * right, this.height / 2 + share * down);
  }

  // Return null on the far side.
  pixelOf(lon, lat) {
    const [up, outward, turn] = [Math.sin(lat * RAD), Math.cos(lat * RAD), (lon - this.lon) * RAD];
    const forward = outward * Math.cos(turn);
    if (up * this.sine + forward * this.cosine < 0) return null;
    const north = up * this.cosine - forward * this.sine;
    return [this.width / 2 + this.radius * outward * Math.sin(turn), this.height / 2 - this.radius * north];
  }

  // North stays up. Near a pole the globe spins about it, as fast as the pointer would at the view's edge.
  dragged(right, down) {
    const lever = Math.max(this.cosine, Math.min(1, this.height / 2 / this.radius));
    return { lon: this.lon - right / this.scale / lever, lat: this.lat + down / this.scale };
  }
}

// Return places along the shorter great circle between two.
export function greatCircle(from, to, count = 128) {
  const [a, b] = [from, to].map(([lon, lat]) => [
    Math.cos(lat * RAD) * Math.cos(lon * RAD),
    Math.cos(lat * RAD) * Math.sin(lon * RAD),
    Math.sin(lat * RAD),
  ]);
  const arc = Math.acos(clamp(a[0] * b[0] + a[1] * b[1] + a[2] * b[2], -1, 1)) || 1e-9;
  return Array.from({ length: count + 1 }, (_, at) => {
    const [x, y, z] = a.map((part, axis) =>
      part * Math.sin(arc * (1 - at / count)) + b[axis] * Math.sin((arc * at) / count)
    );
    return [Math.atan2(y, x) / RAD, Math.atan2(z, Math.hypot(x, y)) / RAD];
  });
}

// Return places along a line that is straight in longitude and latitude.
export function straight([lon, lat], [toLon, toLat], count = 64) {
  return Array.from({ length: count + 1 }, (_, at) => [
    lon + ((toLon - lon) * at) / count,
    lat + ((toLat - lat) * at) / count,
  ]);
}

// Return places at most a degree apart, along such lines from each corner to the next.
export function straightThrough(corners) {
  return corners.slice(1).flatMap((next, at) => {
    const length = Math.hypot(next[0] - corners[at][0], next[1] - corners[at][1]);
    return straight(corners[at], next, Math.max(1, Math.ceil(length))).slice(at ? 1 : 0);
  });
}
