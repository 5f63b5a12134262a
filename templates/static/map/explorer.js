// A map to explore. It holds the view, and hands each change to the parts that show it.

import { flushView, readView, writeView } from "./address.js";
import { boxLine, Drawing, ringLine } from "./drawing.js";
import { saveFigure } from "./figure.js";
import { listen } from "./gestures.js";
import { listenToLegend, showLegend } from "./legend.js";
import { greatCircle, project, widestSpan } from "./projection.js";
import { fitted } from "./raster.js";
import { curlLine, gridLinks, Results } from "./results.js";
import { SeriesTools } from "./series.js";
import { Source } from "./source.js";
import { Stage } from "./stage.js";
import { clamp, decimalsFor, place, within, wrapped } from "./words.js";

// The closest view spans this many of the shortest half waves, and a field of low degree still a few degrees.
const CLOSEST_HALF_WAVES = 20;
const CLOSEST_AT_MOST = 15;
const VIEW_NODES = 300_000;
const NO_SHAPE = { point: undefined, line: undefined, box: undefined };
const NO_COLOURS = { low: undefined, high: undefined, scale: undefined, shade: undefined };

// What the last map on this page showed. Colours that were set for it do not suit another field.
let lastField = null;

export function explore(root) {
  root.closest("figure").querySelectorAll("[data-fixed]").forEach((part) => part.remove());
  root.hidden = false;
  root.querySelector("[data-do=full]").hidden = !document.fullscreenEnabled;
  return new Explorer(root, JSON.parse(root.dataset.explorer));
}

class Explorer {
  constructor(root, settings) {
    Object.assign(this, { root, settings, canvas: root.querySelector("canvas"), pointer: null });
    this.stage = new Stage(root, settings, () => this.#describe());
    this.drawing = new Drawing(root, (tool, shape) => this.#take(tool, shape));
    this.results = new Results(root, settings, () => this.set(NO_SHAPE));
    this.series = settings.months.length ? new SeriesTools(root, settings, this.stage, (view) => this.set(view)) : null;
    const field = String([settings.layers[0].unit, settings.layers[0].query.quantity]);
    this.view = readView();
    if (lastField === null && Object.keys(this.view).length) root.scrollIntoView({ block: "center" });
    if (lastField && lastField !== field && Object.keys(this.view).length) this.set(NO_COLOURS);
    else this.#show();
    lastField = field;
    this.#listen();
  }

  set(changes) {
    const isOtherLayer = changes.layer && changes.layer !== this.source?.key;
    Object.assign(this.view, isOtherLayer ? NO_COLOURS : {}, changes);
    this.#show();
    const { lat, lon, scale, width } = this.projection;
    const [north, east] = [lat, lon].map((angle) => Number(angle.toFixed(decimalsFor(scale) + 1)));
    writeView({
      ...this.view,
      lat: north,
      lon: east,
      span: Number((width / scale).toPrecision(5)),
      globe: this.view.globe || undefined,
    });
  }

  #show() {
    const { settings, view, root } = this;
    const layerOf = (key) => settings.layers.find((layer) => layer.key === key);
    const monthOf = (key) => settings.months.find(([id]) => id === key);
    const layer = layerOf(view.layer) ?? layerOf(settings.opensOn);
    const month = monthOf(view.month) ?? monthOf(settings.month);
    this.source = new Source(settings, layer, layer.key === "anomaly" ? month : null);
    // A globe has a taller canvas, which is measured next.
    root.classList.toggle("is-globe", Boolean(view.globe));
    this.projection = this.#projected(view);
    this.stage.show(this.source, this.projection, view);
    this.#showShapes();
    this.results.show(this.source, view);
    this.series?.show(month, Boolean(this.source.month));
    for (const button of root.querySelectorAll("[data-layer]")) button.ariaPressed = button.dataset.layer === layer.key;
    root.querySelector("[data-do=globe]").ariaPressed = Boolean(view.globe);
    root.classList.toggle("is-whole", !view.globe && this.#isWidest);
    root.closest("figure").querySelector("[data-subject]").textContent = this.source.subject;
  }

  #projected({ lat = 0, lon = this.settings.centre, span = Infinity, globe }) {
    const [width, height] = [this.canvas.clientWidth || 2, this.canvas.clientHeight || 1];
    const closest = Math.min(CLOSEST_AT_MOST, (CLOSEST_HALF_WAVES * 180) / this.settings.layers[0].degree);
    const view = {
      globe,
      lat: clamp(lat, -90, 90),
      lon: wrapped(lon),
      span: clamp(span, closest, widestSpan(globe, width, height)),
    };
    return project(view, width, height);
  }

  get #isWidest() {
    const { width, height, scale, isGlobe } = this.projection;
    return width / scale > 0.999 * widestSpan(isGlobe, width, height);
  }

  #showShapes() {
    const { point, line, box } = this.view;
    const { lines, marks } = this.drawing.shapes;
    const ends = line ? [line.slice(0, 2), line.slice(2)] : [];
    const drawn = [line && greatCircle(...ends), box && boxLine(box), ...(this.series?.rings ?? []).map(ringLine)];
    this.stage.shapes = {
      lines: [...lines, ...drawn.filter(Boolean)],
      marks: [...marks, ...ends.slice(0, 1), ...(point ? [point] : [])],
    };
    this.stage.redraw();
  }

  // Say what the last frame shows.
  #describe() {
    const { root, stage, source } = this;
    showLegend(root, stage.palette, stage.colours, source.unit);
    root.querySelector("[data-resolution]").textContent = this.#resolution;
    this.#read();
    const grid = source.gridOver(stage.bounds, VIEW_NODES);
    const [line, command] = [root.querySelector("[data-view] pre"), curlLine(source.apiUrl("grid", grid))];
    if (line.textContent === command) return;
    line.textContent = command;
    root.querySelector("[data-links]").replaceChildren(...gridLinks(source, grid));
  }

  get #resolution() {
    const { degree } = this.stage.sampler;
    return degree < this.source.degree ? `To degree ${degree} of ${this.source.degree} at this zoom.` : "";
  }

  #read() {
    const { stage, projection, source, settings } = this;
    const under = this.pointer && projection.placeAt(...this.pointer);
    const found = under && stage.sampler?.reading(under);
    const where = (at) => place(at, settings.isEarth, decimalsFor(projection.scale) + 1);
    let text = under ? where(under) : "Click for the exact value.";
    if (found) {
      const value = source.isWhole
        ? Math.round(found.value)
        : within(found.value, Math.abs(stage.colours.high - stage.colours.low), 3);
      text = `${where(found.place)}: ${source.isWhole ? "" : "≈ "}${value} ${source.unit}`;
    }
    this.root.querySelector("[data-readout]").textContent = text;
  }

  // Zoom about a pixel, and tell whether that changed anything.
  #zoom(factor, pixel) {
    const before = this.projection;
    let view = { globe: before.isGlobe, lat: before.lat, lon: before.lon, span: before.width / before.scale / factor };
    const [after, held] = [this.#projected(view), pixel && before.placeAt(...pixel)];
    if (Math.abs(after.scale / before.scale - 1) < 1e-6) return false;
    const moved = held && after.pixelOf(...held);
    if (held && !after.isGlobe) {
      view = {
        ...view,
        lon: held[0] - (pixel[0] - after.width / 2) / after.scale,
        lat: held[1] + (pixel[1] - after.height / 2) / after.scale,
      };
    } else if (moved) view = { ...view, ...after.dragged(pixel[0] - moved[0], pixel[1] - moved[1]) };
    this.set({ ...view, span: after.width / after.scale });
    return true;
  }

  #placeAt(pixel) {
    const found = pixel && this.projection.placeAt(...pixel);
    return found && found.map((angle) => Number(angle.toFixed(decimalsFor(this.projection.scale))));
  }

  #tap(pixel) {
    const found = this.#placeAt(pixel);
    // The second click of a double click that closed a region is no point.
    if (!found || performance.now() < this.quietUntil) return;
    if (this.drawing.tool) this.drawing.tap(found, this.projection);
    else this.#take("point", [Number(wrapped(found[0]).toFixed(6)), found[1]]);
    this.#showShapes();
  }

  #take(tool, shape) {
    if (tool === "region") {
      this.quietUntil = performance.now() + 500;
      this.series.plotRegion(shape);
    }
    this.set({ ...NO_SHAPE, ...(tool === "region" ? {} : { [tool]: shape }) });
    if (tool === "point") this.series?.plotPoint(shape);
  }

  #choose(tool) {
    this.drawing.choose(tool);
    this.#showShapes();
  }

  async #save(button) {
    button.disabled = true;
    while (!this.stage.isWhole && this.root.isConnected) await new Promise((resolve) => setTimeout(resolve, 50));
    flushView();
    const { root, source, stage } = this;
    const facts = [...root.closest("figure").querySelectorAll("figcaption .datum > span")].map((part) =>
      `${part.textContent}.`
    );
    const cautions = [...root.closest("figure").querySelectorAll("figcaption > .notes li")].map((part) =>
      part.textContent
    );
    const remarks = [
      stage.colours.shade && "Shaded from the upper left.",
      stage.tiles.failed.length && "Part of the map is missing.",
    ];
    const caption = [source.subject, this.#resolution, ...facts, ...cautions, ...remarks].filter(Boolean).join(" ");
    await saveFigure(stage, source, caption).catch((fault) => {
      const failure = root.querySelector("[data-failure]");
      Object.assign(failure, { hidden: false }).firstElementChild.textContent =
        `The figure was not saved. ${fault.message}`;
    });
    button.disabled = false;
  }

  #listen() {
    const { root, drawing, stage } = this;
    listen(this.canvas, {
      pan: (right, down) => this.set(this.projection.dragged(right, down)),
      zoom: (factor, pixel) => this.#zoom(factor, pixel),
      tap: (pixel) => this.#tap(pixel),
      hover: (pixel) => {
        this.pointer = pixel;
        this.#read();
        drawing.hover(this.#placeAt(pixel));
        if (drawing.tool) this.#showShapes();
      },
      finish: () => drawing.finish(),
      cancel: () => this.#choose(null),
      isDrawing: () => ["box", "line"].includes(drawing.tool),
    });
    listenToLegend(root, (colours) => this.set(colours));
    const actions = {
      in: () => this.#zoom(2),
      out: () => this.#zoom(0.5),
      home: () => this.set({ lat: undefined, lon: undefined, span: undefined }),
      globe: () =>
        this.set({ globe: !this.view.globe, lat: this.projection.lat, ...(this.#isWidest && { span: undefined }) }),
      fit: () => this.set(fitted(stage.field) ?? {}),
      full: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()),
      retry: () => stage.retry(),
      finish: () => drawing.finish(),
      play: () => this.series.play(),
      save: (button) => this.#save(button),
    };
    root.addEventListener("click", ({ target }) => {
      const { layer, tool, do: action } = target.dataset;
      if (layer) this.set({ layer });
      else if (tool) this.#choose(drawing.tool === tool ? null : tool);
      else actions[action]?.(target);
    });
    new ResizeObserver(() => root.isConnected && this.#show()).observe(this.canvas);
    addEventListener("hashchange", () => {
      const view = readView();
      if (!root.isConnected || !Object.keys(view).length) return;
      this.view = view;
      this.#show();
    });
    // Links elsewhere on the page, which may come later, open a layer here.
    root.closest("main").addEventListener("click", (event) => {
      const layer = event.target.dataset.explore;
      if (!layer || !root.isConnected) return;
      event.preventDefault();
      this.set({ layer });
      root.scrollIntoView({ block: "center" });
    });
  }
}
