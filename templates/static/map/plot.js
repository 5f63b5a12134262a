// The chart below a series' map, for a point, a drawn region or a file, and the outline that it is of.

import { swap } from "../parts.js";
import { flushView } from "./address.js";
import { ringLine } from "./drawing.js";
import { straightThrough } from "./projection.js";

// The address holds a file's outline up to this length. Blanks may make the file far longer.
const LONGEST_OUTLINE = 3000;
const LONGEST_READ = 100_000;
const CHANGED = "plot steps";

// The last file that the server read, as it was posted.
let posted = null;

// A region that the address could not hold is posted again with each change of steps.
addEventListener("swapping", ({ detail }) => {
  const query = new URL(detail.url).searchParams;
  if (query.get("plot") === "region" && !query.get("outline")) detail.body ??= posted;
});

export class SeriesPlot {
  // `changed` is called when `lines` has, and `dropped` when a file takes the place of any other shape.
  constructor(root, changed, dropped) {
    Object.assign(this, { changed, dropped });
    this.#read();
    root.addEventListener("dragover", (event) => event.preventDefault());
    root.addEventListener("drop", (event) => {
      event.preventDefault();
      if (event.dataTransfer.files.length) this.#ofFile(event.dataTransfer.files[0], "");
    });
    root.closest("#series").addEventListener("submit", (event) => {
      if (event.target.id !== "region-file") return;
      event.preventDefault();
      this.#ofFile(event.target.elements.region.files[0], event.target.elements.feature.value);
    });
  }

  ofPoint([lon, lat]) {
    this.lines = [];
    this.#plot({ lat, lon });
  }

  // `angles` are longitudes and latitudes in turn.
  ofCorners(angles) {
    const corners = angles.flatMap((lon, at) => (at % 2 ? [] : [[lon, angles[at + 1]]]));
    this.lines = [ringLine(corners)];
    this.#plot({ plot: "region", outline: corners.join(" ") });
  }

  async #ofFile(file, feature) {
    this.dropped();
    const text = file.size <= LONGEST_READ ? await file.text().catch(() => "") : "";
    const short = text.replace(/\s+/g, " ").trim();
    const fits = short.length <= LONGEST_OUTLINE && short.startsWith("{") && !short.includes("\ufffd");
    const body = new FormData();
    body.set("region", file);
    body.set("feature", feature);
    await this.#plot({ plot: "region", outline: fits ? short : "", feature }, body);
    document.getElementById("plot").scrollIntoView({ block: "nearest" });
  }

  async #plot(changes, body) {
    flushView();
    const url = new URL(location.href);
    // A coefficient's page has its own steps, and the map's must stay.
    if (url.searchParams.get("plot") === "coefficient" && !url.searchParams.has("steps")) {
      url.searchParams.set("steps", "own");
    }
    for (const name of ["plot", "outline", "feature"]) url.searchParams.delete(name);
    for (const [name, value] of Object.entries(changes)) if (value !== "") url.searchParams.set(name, value);
    if (!(await swap(CHANGED, url, true, body))) return;
    posted = body;
    this.#read();
    this.changed();
  }

  // The outline is the server's, so what is drawn is what was summed.
  #read() {
    this.lines = JSON.parse(document.getElementById("plot").dataset.outline ?? "[]").map(straightThrough);
    if (!posted) return;
    // The file stays chosen, for another of its features.
    const kept = new DataTransfer();
    kept.items.add(posted.get("region"));
    document.getElementById("region-file").elements.region.files = kept.files;
  }
}
