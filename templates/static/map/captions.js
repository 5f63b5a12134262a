// The words around a map: what it shows, the value under the pointer, and where its data are.

import { curlLine, gridLinks } from "./results.js";
import { decimalsFor, place, within } from "./words.js";

const VIEW_NODES = 300_000;

// Parts of the caption name the layers that they are true of.
export function showSubject(root, source) {
  const figure = root.closest("figure");
  figure.querySelector("[data-subject]").textContent = source.subject;
  for (const part of figure.querySelectorAll("[data-of]")) {
    part.hidden = !part.dataset.of.split(" ").includes(source.key);
  }
}

function resolutionOf({ sampler, source }) {
  return sampler.degree < source.degree ? `To degree ${sampler.degree} of ${source.degree} at this zoom.` : "";
}

export function showData(stage) {
  const { root, source } = stage;
  root.querySelector("[data-resolution]").textContent = resolutionOf(stage);
  const grid = source.gridOver(stage.bounds, VIEW_NODES);
  const [line, command] = [root.querySelector("[data-view] pre"), curlLine(source.apiUrl("grid", grid))];
  if (line.textContent === command) return;
  line.textContent = command;
  root.querySelector("[data-links]").replaceChildren(...gridLinks(source, grid));
}

export function showReading({ root, projection, sampler, source, settings, colours }, pointer) {
  const under = pointer && projection.placeAt(...pointer);
  const found = under && sampler?.source.search === source.search && sampler.reading(under);
  const where = (at) => place(at, settings.isEarth, decimalsFor(projection.scale) + 1);
  let text = under ? where(under) : "Click for the exact value.";
  if (found) {
    const range = Math.abs(colours.high - colours.low);
    const value = source.isWhole ? Math.round(found.value) : `≈ ${within(found.value, range, 3)}`;
    text = `${where(found.place)}: ${value} ${source.unit}`;
  }
  root.querySelector("[data-readout]").textContent = text;
}

// Return the caption as one text, for a saved figure.
export function captionOf(stage) {
  const shown = (selector) =>
    [...stage.root.closest("figure").querySelectorAll(selector)].filter((part) => !part.closest("[hidden]"));
  return [
    stage.source.subject,
    resolutionOf(stage),
    ...shown("figcaption .datum > span").map((part) => `${part.textContent}.`),
    ...shown("figcaption [data-cautions] li").map((part) => part.textContent),
    stage.colours.shade && "Shaded from the upper left.",
    stage.tiles.failed.length && "Part of the map is missing.",
  ].filter(Boolean).join(" ");
}
