// Read out a correlation matrix. The picture holds only 255 shades, so each value is asked of the API.

import { labelIn } from "./label.js";
import { clamp, watchPointing } from "./pointing.js";

// A pointer that only passes over a cell asks nothing.
const REST_MS = 80;

// Return the words for the correlation of two parameters.
async function correlation(source, pair) {
  const names = [...new Set(pair)];
  try {
    const answer = await fetch(`${source}&${new URLSearchParams({ parameters: names })}`);
    if (!answer.ok) return `could not be fetched (${answer.status})`;
    const value = (await answer.json()).matrix[0][names.length - 1];
    return value === null ? "undefined" : String(Number(value.toPrecision(6))).replace(/^-/, "−");
  } catch {
    return "could not be fetched";
  }
}

export function followMatrix(figure) {
  const names = JSON.parse(figure.dataset.names);
  const area = figure.querySelector("[data-pointing]");
  const [across, down] = figure.querySelectorAll(".cursor line");
  const label = labelIn(figure);
  const middle = (index) => (index + 0.5) / names.length;
  let [column, row] = [-1, -1];
  let waiting;

  function say(value) {
    const box = area.getBoundingClientRect();
    const lines = [
      { name: "Row", value: names[row] },
      { name: "Column", value: names[column] },
      { name: "Correlation", value },
    ];
    label.show(lines, box.left + box.width * middle(column), box.top + box.height * middle(row));
  }

  function show(...place) {
    const [toColumn, toRow] = place.map((index) => clamp(index, names.length));
    if (waiting && toColumn === column && toRow === row) return;
    [column, row] = [toColumn, toRow];
    for (const end of "12") {
      across.setAttribute(`y${end}`, `${100 * middle(row)}%`);
      down.setAttribute(`x${end}`, `${100 * middle(column)}%`);
    }
    area.classList.add("pointed");
    say("…");
    clearTimeout(waiting);
    const turn = (waiting = setTimeout(async () => {
      const value = await correlation(figure.dataset.source, [names[row], names[column]]);
      if (turn === waiting) say(value);
    }, REST_MS));
  }

  watchPointing(area, {
    point: (x, y) => show(Math.floor(x * names.length), Math.floor(y * names.length)),
    step: (right, lower) => show(column + right, row + lower),
    leave() {
      clearTimeout(waiting);
      waiting = undefined;
      area.classList.remove("pointed");
      label.hide();
    },
  });
}
