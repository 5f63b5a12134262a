// A map to explore. It holds the view, and hands each change to the parts that show it.

import { carryView, followAddress, NO_COLOURS, readView, writeView } from "./address.js";
import { showData, showReading, showSubject } from "./captions.js";
import { boxLine, Drawing } from "./drawing.js";
import { saveFigure } from "./figure.js";
import { listen } from "./gestures.js";
import { listenToLegend, showLegend } from "./legend.js";
import { Months } from "./months.js";
import { SeriesPlot } from "./plot.js";
import { greatCircle } from "./projection.js";
import { fitted } from "./raster.js";
import { Results } from "./results.js";
import { Source } from "./source.js";
import { Stage } from "./stage.js";
import { decimalsFor, wrapped } from "./words.js";
import { isWidest, projected, zoomed } from "./zooming.js";

const NO_SHAPE = { point: undefined, line: undefined, box: undefined };

// What the last map on this page showed. Colours that were set for it do not suit another field.
let lastField = null;
// Ends what that map listens to outside itself.
let lastListening = null;

export function explore(root) {
  if (!root.isConnected) return;
  root.closest("figure").querySelectorAll("[data-fixed]").forEach((part) => part.remove());
  root.hidden = false;
  root.querySelector("[data-do=full]").hidden = !document.fullscreenEnabled;
  new Explorer(root, JSON.parse(root.dataset.explorer));
}

class Explorer {
  constructor(root, settings) {
    Object.assign(this, { root, settings, canvas: root.querySelector("canvas"), pointer: null });
    this.stage = new Stage(root, settings, () => this.#describe());
    this.drawing = new Drawing(root, (tool, shape) => this.#take(tool, shape));
    this.results = new Results(root, settings, () => this.set(NO_SHAPE));
    if (settings.months.length) {
      this.months = new Months(root, settings.months, this.stage, (view) => this.set(view));
      this.plot = new SeriesPlot(root, () => this.#showShapes(), () => this.set(NO_SHAPE));
    }
    const { unit, query } = settings.layers[0];
    const field = String([unit, query.quantity, query.part]);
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

  open(view) {
    this.view = view;
    this.#show();
  }

  #show() {
    if (!this.root.isConnected) return;
    const { settings, view, root } = this;
    const layerOf = (key) => settings.layers.find((layer) => layer.key === key);
    const monthOf = (key) => settings.months.find(([id]) => id === key);
    const layer = layerOf(view.layer) ?? layerOf(settings.opensOn);
    const month = monthOf(view.month) ?? monthOf(settings.month);
    this.source = new Source(settings, layer, layer.key === "anomaly" ? month : null);
    // A globe has a taller canvas, which is measured next.
    root.classList.toggle("is-globe", Boolean(view.globe));
    this.projection = projected({ ...view, lon: view.lon ?? settings.centre }, this.canvas, settings.layers[0].degree);
    this.stage.show(this.source, this.projection, view);
    this.#showShapes();
    this.results.show(this.source, view);
    this.months?.show(month, Boolean(this.source.month));
    for (const button of root.querySelectorAll("[data-layer]")) button.ariaPressed = button.dataset.layer === layer.key;
    root.querySelector("[data-do=globe]").ariaPressed = Boolean(view.globe);
    root.classList.toggle("is-whole", !view.globe && isWidest(this.projection));
    showSubject(root, this.source);
  }

  #showShapes() {
    const { point, line, box } = this.view;
    const { lines, marks } = this.drawing.shapes;
    const ends = line ? [line.slice(0, 2), line.slice(2)] : [];
    const drawn = [line && greatCircle(...ends), box && boxLine(box), ...(this.plot?.lines ?? [])];
    this.stage.shapes = {
      lines: [...lines, ...drawn.filter(Boolean)],
      marks: [...marks, ...ends.slice(0, 1), ...(point ? [point] : [])],
    };
    this.stage.redraw();
  }

  // Say what the last frame shows.
  #describe() {
    const { root, stage } = this;
    showLegend(root, stage.palette, stage.colours, stage.source.unit);
    showReading(stage, this.pointer);
    showData(stage);
  }

  // Zoom about a pixel, and tell whether that changed anything.
  #zoom(factor, pixel) {
    const view = zoomed(this.projection, factor, pixel, this.canvas, this.settings.layers[0].degree);
    if (view) this.set(view);
    return Boolean(view);
  }

  // A shape that is drawn beyond the body ends at its edge.
  #placeAt(pixel) {
    const { projection } = this;
    const found = pixel && (this.drawing.tool ? projection.placeNear(...pixel) : projection.placeAt(...pixel));
    return found && found.map((angle) => Number(angle.toFixed(decimalsFor(projection.scale))));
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
      this.plot.ofCorners(shape);
    }
    this.results.forgetFailure();
    this.set({ ...NO_SHAPE, ...(tool === "region" ? {} : { [tool]: shape }) });
    if (tool === "point") this.plot?.ofPoint(shape);
  }

  #choose(tool) {
    this.drawing.choose(tool);
    this.#showShapes();
  }

  #listen() {
    const { root, drawing, stage } = this;
    listen(this.canvas, {
      pan: (right, down) => this.set(this.projection.dragged(right, down)),
      zoom: (factor, pixel) => this.#zoom(factor, pixel),
      tap: (pixel) => this.#tap(pixel),
      hover: (pixel) => {
        this.pointer = pixel;
        showReading(stage, pixel);
        drawing.hover(this.#placeAt(pixel), this.projection);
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
        this.set({
          globe: !this.view.globe,
          lat: this.projection.lat,
          ...(isWidest(this.projection) && { span: undefined }),
        }),
      fit: () => this.set(fitted(stage.field) ?? {}),
      full: () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen()),
      retry: () => stage.retry(),
      finish: () => drawing.finish(),
      play: () => this.months.play(),
      save: (button) => saveFigure(stage, button),
    };
    root.addEventListener("click", ({ target }) => {
      const { layer, tool, do: action } = target.dataset;
      if (layer) this.set({ layer });
      else if (tool) this.#choose(drawing.tool === tool ? null : tool);
      else actions[action]?.(target);
    });
    new ResizeObserver(() => this.#show()).observe(this.canvas);
    this.#listenOutside();
  }

  #listenOutside() {
    const { root } = this;
    lastListening?.abort();
    const { signal } = (lastListening = new AbortController());
    followAddress(this, signal);
    const form = root.closest("section").querySelector("form:not([data-swap])");
    form?.addEventListener("submit", () => carryView(form, this.settings.layers[0].query));
    // Links elsewhere on the page, which may come later, open a layer here.
    addEventListener("click", (event) => {
      const layer = event.target.dataset.explore;
      if (!layer || !root.isConnected) return;
      event.preventDefault();
      this.set({ layer });
      root.scrollIntoView({ block: "center" });
    }, { signal });
  }
}
