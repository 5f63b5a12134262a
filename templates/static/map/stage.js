// The canvas of a map: what it shows now, and how far its tiles have come.

import { coastState, drawCoasts, retryCoasts } from "./coasts.js";
import { drawGraticule, drawLimb, drawShapes, scaleBar } from "./overlay.js";
import { project } from "./projection.js";
import { fitted, painted, sample } from "./raster.js";
import { Sampler } from "./sampler.js";
import { Tiles } from "./tiles.js";

// While the view moves it is sampled more coarsely, and in full once it has rested this long.
const REST_MS = 120;
const MOVING_STRIDE = 2;
const WHOLE_BODY = project({ lat: 0, lon: 0, span: 360 }, 360, 180);

const bytesOf = (hex) => Uint8Array.from(hex.match(/../g), (pair) => parseInt(pair, 16));

export class Stage {
  #frame = 0;
  #rest = 0;
  #isStale = true;
  #fits = new Map();

  // `drawn` is called after each frame.
  constructor(root, settings, drawn) {
    Object.assign(this, {
      root,
      settings,
      drawn,
      canvas: root.querySelector("canvas"),
      shapes: { lines: [], marks: [] },
    });
    this.palettes = Object.fromEntries(Object.entries(settings.palettes).map(([name, hex]) => [name, bytesOf(hex)]));
    this.tiles = new Tiles(() => this.redraw(true));
  }

  // `chosen` holds the colours that the user has set.
  show(source, projection, chosen) {
    const viewOf = (one) => String([one?.lon, one?.lat, one?.scale, one?.isGlobe, one?.height]);
    const hasMoved = viewOf(projection) !== viewOf(this.projection);
    if (hasMoved && this.projection) {
      clearTimeout(this.#rest);
      this.#rest = setTimeout(() => {
        this.#rest = 0;
        this.redraw(true);
      }, REST_MS);
    }
    if (hasMoved || source.key !== this.source?.key) this.picture = null;
    Object.assign(this, { source, projection, chosen, bounds: projection.bounds() });
    this.root.dataset.state = "loading";
    this.redraw(true);
  }

  redraw(isStale = false) {
    this.#isStale ||= isStale;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.root.isConnected) this.#draw();
      else this.tiles.want([]);
    });
  }

  get isWhole() {
    return !this.#isStale && !this.#rest && !this.tiles.missing.length && coastState(this.projection) !== "loading";
  }

  retry() {
    this.tiles.faults.clear();
    retryCoasts();
    this.redraw(true);
  }

  paintOn(context) {
    const { picture, field, projection, bounds, settings } = this;
    if (picture) context.drawImage(picture, 0, 0, field.width * field.stride, field.height * field.stride);
    if (settings.isEarth) drawCoasts(context, projection, bounds, () => this.redraw());
    drawGraticule(context, projection, bounds, settings.isEarth);
    if (projection.isGlobe) drawLimb(context, projection);
    drawShapes(context, projection, this.shapes);
  }

  #draw() {
    if (this.#isStale) this.#colour();
    const { canvas, projection, tiles, root } = this;
    [canvas.width, canvas.height] = [projection.width, projection.height].map((side) =>
      Math.round(side * devicePixelRatio)
    );
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    this.paintOn(context);

    const bar = scaleBar(projection, this.settings.radiusKm);
    root.querySelector(".scale-bar span").textContent = bar.text;
    root.querySelector(".scale-bar i").style.width = `${bar.pixels}px`;
    Object.assign(root.querySelector(".stage progress"), {
      hidden: !tiles.missing.length,
      value: Math.max(0.05, tiles.share),
    });
    const [failure, said] = [root.querySelector("[data-failure]"), this.#failure];
    if (failure.firstElementChild.textContent !== said) failure.firstElementChild.textContent = said;
    failure.hidden = !said;
    root.dataset.state = !this.isWhole ? "loading" : said ? "failed" : "ready";
    this.drawn();
  }

  get #failure() {
    const { failed, faults } = this.tiles;
    if (!failed.length) return coastState(this.projection) === "failed" ? "The coastlines could not be fetched." : "";
    const count = failed.length === 1 ? "A tile" : `${failed.length} tiles`;
    return `${count} failed, so part of the map is coarse or blank. ${faults.get(failed[0])}`;
  }

  #colour() {
    this.#isStale = false;
    const { source, projection, tiles } = this;
    this.sampler = new Sampler(tiles, source, projection.scale);
    const field = sample(projection, this.sampler, this.#rest ? MOVING_STRIDE : 1);
    const { own, needed = [] } = this.#ownColours();
    tiles.want([...new Set([...needed, ...this.sampler.needed])]);
    // The last month stays until the next has come, so that playing does not flicker. It fades if that takes long.
    const isBehind = Boolean(this.picture && source.month && tiles.missing.length);
    this.canvas.ariaBusy = isBehind;
    if (isBehind) return;
    this.field = field;
    this.colours = this.#colours(own ?? fitted(field));
    this.palette = this.palettes[this.colours.scale];
    this.picture = painted(field, this.palette, this.colours);
  }

  // A layer that comes without a scale gets one from the whole body, so that every view and link has the same.
  #ownColours() {
    const { source, tiles } = this;
    if (source.low !== null) return { own: source };
    if (this.#fits.has(source.key)) return { own: this.#fits.get(source.key) };
    const sampler = new Sampler(tiles, source, 0);
    const field = sample(WHOLE_BODY, sampler, 1);
    if (field.values.some(Number.isNaN)) return { needed: sampler.needed };
    this.#fits.set(source.key, fitted(field));
    return { own: this.#fits.get(source.key) };
  }

  #colours(own) {
    const { source, chosen } = this;
    const { scale = "sequential", low = 0, high = 1 } = own ?? {};
    const wanted = { low: chosen.low ?? low, high: chosen.high ?? high };
    const isRange = Math.abs(wanted.high - wanted.low) > 1e-12 * Math.abs(wanted.high) &&
      Number.isFinite(wanted.high - wanted.low);
    return {
      ...(isRange ? wanted : { low, high: high > low ? high : low + 1 }),
      scale: Object.hasOwn(this.palettes, chosen.scale) ? chosen.scale : scale,
      shade: chosen.shade ?? (this.settings.isShaded && source.key === "value"),
    };
  }
}
