// The colour scale beside a map, and the controls that set it.

import { element } from "./results.js";
import { number, roundBelow } from "./words.js";

// A label's character, with its share of the room between labels.
const CHARACTER_PIXELS = 11;

// Return round values on a scale `pixels` long, each with its share of the way.
export function marksOf(low, high, pixels) {
  const [least, most] = [Math.min(low, high), Math.max(low, high)];
  for (let count = 3;; count /= 2) {
    const step = most - least === 360 ? 90 : roundBelow((most - least) / count);
    const first = Math.ceil(least / step - 1e-9);
    const values = Array.from({ length: Math.floor(most / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step);
    const marks = values.map((value) => ({ share: (value - low) / (high - low), text: number(value, 12) }));
    if (count < 1 || marks.reduce((sum, mark) => sum + mark.text.length, 0) <= pixels / CHARACTER_PIXELS) return marks;
  }
}

export function stopsOf(palette) {
  return Array.from({ length: 33 }, (_, at) => 3 * Math.round((254 * at) / 32)).map(
    (at) => `rgb(${palette.slice(at, at + 3).join(" ")})`,
  );
}

export function showLegend(root, palette, colours, unit) {
  const [bar, labels] = root.querySelector(".ramp").children;
  bar.style.background = `linear-gradient(to right, ${stopsOf(palette)})`;
  labels.replaceChildren(
    ...marksOf(colours.low, colours.high, bar.clientWidth).map(({ share, text }) => {
      const label = element("span", {}, text);
      label.style.left = `${100 * share}%`;
      return label;
    }),
  );
  root.querySelector("[data-unit]").textContent = unit;
  for (const control of root.querySelectorAll("[data-colour]")) {
    const value = colours[control.dataset.colour];
    if (control.type === "checkbox") control.checked = value;
    else if (control !== document.activeElement) {
      control.value = typeof value === "number" ? Number(value.toPrecision(10)) : value;
    }
  }
}

// `set` is called with what has changed.
export function listenToLegend(root, set) {
  for (const control of root.querySelectorAll("[data-colour]")) {
    control.addEventListener("input", () => {
      const value = { checkbox: control.checked, number: control.valueAsNumber }[control.type] ?? control.value;
      if (!Number.isNaN(value)) set({ [control.dataset.colour]: value });
    });
  }
}
