// What a click, a box or a line asks for: the exact value, a grid, or a profile.

import { enhance, fetchPart } from "../parts.js";
import { faultOf, NO_ANSWER } from "./tiles.js";
import { number, place } from "./words.js";

const FORMATS = { netCDF: "netcdf", GeoTIFF: "geotiff", CSV: "csv" };
const OF_FIT = {
  "trend": "trend_per_year",
  "annual_amplitude": "annual_amplitude",
  "annual_phase": "annual_phase_deg",
};

// A tensor holds each of these twice.
const OFF_DIAGONAL = ["xy", "xz", "yz"];

const magnitude = (rows) =>
  Math.hypot(...rows.map(([part, value]) => (OFF_DIAGONAL.includes(part) ? Math.SQRT2 : 1) * value));

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const problem = (text) => element("p", { className: "notice bad", role: "alert" }, text);

export const curlLine = (url, flags = "-fOJ ") => `curl ${flags}'${location.origin}${url.replaceAll("'", "%27")}'`;

export function save(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export async function fetched(url) {
  const answer = await fetch(url).catch(() => Promise.reject(new Error(NO_ANSWER)));
  if (!answer.ok) throw new Error(await faultOf(answer));
  return answer;
}

// Return links that download a grid. A refusal shows beside them, and not in place of the page.
export function gridLinks(source, grid) {
  const status = element("span", { role: "status" });
  const download = async (event) => {
    event.preventDefault();
    status.textContent = "Working it out…";
    try {
      const answer = await fetched(event.target.href);
      save(await answer.blob(), answer.headers.get("Content-Disposition").match(/filename="([^"]+)"/)[1]);
      status.textContent = "";
    } catch (fault) {
      status.replaceChildren(problem(fault.message));
    }
  };
  const links = Object.entries(FORMATS).map(([name, format]) =>
    element("a", { href: source.apiUrl("grid", { ...grid, format }), onclick: download }, name)
  );
  return [`A grid every ${grid["step_deg"]}°: `, ...links.flatMap((link) => [link, " "]), status];
}

export class Results {
  #shown = "";
  // One answer holds every month and term of a point.
  #series = {};

  constructor(root, settings, clear) {
    Object.assign(this, { root, settings, clear, panel: root.querySelector(".explorer-result") });
  }

  // The same place may then be asked for again.
  forgetFailure() {
    if (this.panel.querySelector(".bad")) this.#shown = "";
  }

  async show(source, { point, line, box }) {
    const key = JSON.stringify([source.search, point, line, box]);
    if (key === this.#shown) return;
    this.#shown = key;
    if (!(point || line || box)) return this.panel.replaceChildren();
    const heading = point ? `At ${place(point, this.settings.isEarth)}` : box ? "Box" : "Profile";
    const corners = line ?? box;
    const ends = corners && [corners.slice(0, 2), corners.slice(2)].map((end) => place(end, this.settings.isEarth));
    const head = element(
      "p",
      { className: "result-head" },
      element("strong", {}, ends ? `${heading} from ${ends.join(" to ")}` : heading),
      element("button", { type: "button", className: "quiet", onclick: this.clear }, "Clear"),
    );
    if (this.panel.firstChild?.textContent !== head.textContent) {
      this.panel.replaceChildren(head, element("progress", { ariaLabel: "Working it out" }));
    }
    this.panel.ariaBusy = true;
    const coming = point ? this.#point(source, point) : box ? this.#box(source, box) : this.#profile(source, line);
    const parts = await coming.catch((fault) => [problem(fault.message)]);
    if (key !== this.#shown) return;
    this.panel.replaceChildren(head, ...parts);
    this.panel.ariaBusy = false;
    enhance(this.panel);
  }

  #command(line) {
    const block = this.root.querySelector("[data-command]").content.cloneNode(true);
    block.querySelector("pre").textContent = line;
    return block;
  }

  #box(source, box) {
    const grid = source.gridOver(box);
    const links = element("p", {}, ...gridLinks(source, grid));
    return Promise.resolve([links, this.#command(curlLine(source.apiUrl("grid", grid)))]);
  }

  async #profile(source, line) {
    const part = await fetchPart("profile", source.pageUrl("profile", { line: line.join(",") }));
    return [part ?? problem(NO_ANSWER)];
  }

  async #point(source, [lon, lat]) {
    const { url, rows, remark } = await (source.query.term ? this.#ofSeries : this.#ofModel).call(this, source, {
      lat,
      lon,
    });
    const text = ([name, value, sigma]) =>
      `${name ? `${name} ` : ""}${number(value, 10)}${
        sigma === undefined ? "" : ` ± ${number(sigma, 3)}`
      } ${source.unit}`;
    const values = element("p", { className: "exact" }, ...rows.map((row) => element("b", {}, text(row))));
    const said = element("p", { className: "small" }, `${remark} `, element("a", { href: url }, "JSON"));
    return [
      values,
      said,
      element("details", {}, element("summary", {}, "The command"), this.#command(curlLine(url, ""))),
    ];
  }

  // Where the sigma is refused, as beyond the limits on work, the value comes alone.
  async #ofModel(source, at) {
    let url = source.apiUrl("points", { ...at, sigma: (this.settings.hasSigmas && !source.isWhole) || undefined });
    let refusal = "";
    const answer = await fetched(url).catch((fault) => {
      refusal = `There is no sigma. ${fault.message}`;
      return fetched(url = source.apiUrl("points", { ...at, sigma: undefined }));
    });
    const found = await answer.json();
    const [values, sigmas] = [found.values, found.sigmas ?? []].map((column) => column.flat());
    const from = {
      covariance: "The sigma is from the full covariance.",
      sigmas: "The sigma takes the errors as uncorrelated.",
    };
    const remark = `Summed from degree ${found["min_degree"]} to ${found["max_degree"]}. ${
      from[found["sigma_source"]] ?? refusal
    }`;
    const rows = values.map((value, part) => [found.parts[part], value, sigmas[part]]);
    return { url, remark, rows: source.query.part === "magnitude" ? [["magnitude", magnitude(rows)], ...rows] : rows };
  }

  async #ofSeries(source, at) {
    const url = source.apiUrl("water_height", { ...at, term: undefined, member: undefined });
    const found = this.#series.url === url ? this.#series.found : await (await fetched(url)).json();
    this.#series = { url, found };
    const value = source.month
      ? found.value[found["model_id"].indexOf(source.month[0])]
      : found.fit[OF_FIT[source.key]];
    const sigma = source.key === "trend" ? found.fit["trend_sigma"] : undefined;
    const remark = sigma === undefined ? "" : "The sigma takes the residuals for white noise, and so is too small.";
    return { url, remark, rows: [[source.month?.[1] ?? source.name, value, sigma]] };
  }
}
