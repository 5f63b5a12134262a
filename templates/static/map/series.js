// What only a series' map has: the months, and the chart of a point or region below it.

import { swap } from "../parts.js";
import { flushView } from "./address.js";

const MONTH_MS = 250;
// The address holds a file's outline up to this length.
const LONGEST_OUTLINE = 3000;
const CHANGED = "plot steps";

// Return the rings of any GeoJSON, or of the one feature that `wanted` names.
function ringsOf(json, wanted) {
  if (Array.isArray(json?.features)) {
    const names = (feature) =>
      [feature.id, ...Object.values(feature.properties ?? {})].map((name) => String(name).toLowerCase());
    const named = json.features.find((feature) => names(feature).includes(wanted?.toLowerCase()));
    return ringsOf(named ?? json.features[wanted || (json.features.length === 1 ? 0 : -1)]);
  }
  if (json?.geometry || json?.geometries) {
    return [json.geometry ?? json.geometries].flat().flatMap((part) => ringsOf(part));
  }
  return { Polygon: json?.coordinates, MultiPolygon: json?.coordinates?.flat() }[json?.type] ?? [];
}

// The server judges an outline. One that cannot be read here is only not drawn.
function drawable(text, feature) {
  try {
    const corners = () =>
      text.trim().replace(/\s*,\s*/g, ",").split(/[\s;]+/).map((pair) => pair.split(",").map(Number));
    const rings = text.trim().startsWith("{") ? ringsOf(JSON.parse(text), feature) : [corners()];
    return rings.filter((ring) => ring.every(([lon, lat]) => Math.abs(lon) <= 360 && Math.abs(lat) <= 90));
  } catch {
    return [];
  }
}

export class SeriesTools {
  #timer = 0;

  // `set` changes the view.
  constructor(root, settings, stage, set) {
    Object.assign(this, { root, stage, set, months: settings.months });
    const query = new URLSearchParams(location.search);
    this.rings = query.get("plot") === "region" ? drawable(query.get("outline") ?? "", query.get("feature")) : [];
    this.slider = root.querySelector(".months input");
    this.slider.addEventListener("input", () => this.#goTo(this.slider.valueAsNumber));
    root.addEventListener("dragover", (event) => event.preventDefault());
    root.addEventListener("drop", (event) => {
      event.preventDefault();
      if (event.dataTransfer.files.length) this.#plotFile(event.dataTransfer.files, "");
    });
    root.closest("#series").addEventListener("submit", (event) => {
      if (event.target.id !== "region-file") return;
      event.preventDefault();
      this.#plotFile(event.target.elements.region.files, event.target.elements.feature.value);
    });
  }

  // `month` is the one that the slider stands at, and `isShown` whether the map shows it.
  show(month, isShown) {
    this.slider.value = this.months.indexOf(month);
    this.slider.ariaValueText = month[1];
    this.slider.nextElementSibling.textContent = isShown ? month[1] : "Move it to see the months";
    if (!isShown) this.#stop();
  }

  play() {
    if (this.#timer) return this.#stop();
    const isAtEnd = () => this.slider.valueAsNumber === this.months.length - 1;
    this.#timer = setInterval(() => {
      if (isAtEnd() || !this.root.isConnected || this.stage.tiles.failed.length) this.#stop();
      else if (this.stage.isWhole) this.#goTo(this.slider.valueAsNumber + 1);
    }, MONTH_MS);
    this.root.querySelector("[data-do=play]").textContent = "Pause";
    this.#goTo(isAtEnd() ? 0 : this.slider.valueAsNumber);
  }

  plotPoint([lon, lat]) {
    this.rings = [];
    this.#plot({ lat, lon });
  }

  // `corners` are longitudes and latitudes in turn.
  plotRegion(corners) {
    const outline = corners.map((angle, at) => (at ? (at % 2 ? "," : " ") : "") + angle).join("");
    this.rings = drawable(outline);
    this.#plot({ plot: "region", outline });
  }

  #stop() {
    clearInterval(this.#timer);
    this.#timer = 0;
    this.root.querySelector("[data-do=play]").textContent = "Play";
  }

  #goTo(place) {
    this.set({ layer: "anomaly", month: this.months[place][0] });
  }

  #plot(changes, body) {
    flushView();
    const url = new URL(location.href);
    // A coefficient's page has its own steps, and the map's must stay.
    if (url.searchParams.get("plot") === "coefficient" && !url.searchParams.has("steps")) {
      url.searchParams.set("steps", "own");
    }
    for (const name of ["plot", "outline", "feature"]) url.searchParams.delete(name);
    for (const [name, value] of Object.entries(changes)) if (value !== "") url.searchParams.set(name, value);
    return swap(CHANGED, url, true, body);
  }

  async #plotFile(files, feature) {
    const [file, kept] = [files[0], new DataTransfer()];
    const text = await file.text();
    this.rings = drawable(text, feature);
    this.set({ point: undefined, line: undefined, box: undefined });
    const short = text.replace(/\s+/g, " ").trim();
    const body = new FormData();
    body.set("region", file);
    body.set("feature", feature);
    const fits = short.length <= LONGEST_OUTLINE && this.rings.length && short.startsWith("{") &&
      !short.includes("\ufffd");
    await this.#plot(fits ? { plot: "region", outline: short, feature } : {}, body);
    // The file stays chosen, for another of its features.
    kept.items.add(file);
    document.getElementById("region-file").elements.region.files = kept.files;
    document.getElementById("plot").scrollIntoView({ block: "nearest" });
  }
}
