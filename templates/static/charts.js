// Read out a chart's values, with a line at the place and a dot on each curve. app/web/charts/readouts.py gives the data.

import { labelIn } from "./label.js";
import { clamp, watchPointing } from "./pointing.js";

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export function followPointer(chart) {
  const { steps, traces, unit, top, bottom, is_log: isLog } = JSON.parse(chart.dataset.readings);
  const cursor = chart.querySelector(".cursor");
  const area = chart.querySelector("[data-pointing]");
  const label = labelIn(chart);
  const isDrawn = (trace) => !trace.switch || chart.querySelector(`input[value="${trace.switch}"]`).checked;
  const down = (text) => (100 * (top - (isLog ? Math.log10(text) : Number(text)))) / (top - bottom);
  const worded = (text) => (text ? `${text.replace(/^-/, "−")} ${unit}`.trim() : "none");
  let shown = -1;

  function show(index, height) {
    shown = clamp(index, steps.length);
    const [at, heading, remark] = steps[shown];
    // Among many models, those that have ended are left out.
    const read = traces.filter(isDrawn).map((trace) => ({ ...trace, text: trace.values[shown] }))
      .filter((trace) => trace.text || !trace.switch);
    const dots = read.filter(({ text }) => text && Number.isFinite(down(text)));
    cursor.replaceChildren(
      shape("line", { x1: `${at}%`, x2: `${at}%`, y1: 0, y2: "100%" }),
      ...dots.map(({ text, style }) => shape("circle", { class: style, cx: `${at}%`, cy: `${down(text)}%`, r: 4.5 })),
    );
    const values = read.map(({ name, style, text }) => ({ name, style, value: worded(text) }));
    const box = area.getBoundingClientRect();
    const lines = [{ name: heading }, ...values, ...(remark ? [{ name: remark }] : [])];
    const highest = Math.min(height, ...dots.map(({ text }) => down(text) / 100));
    label.show(lines, box.left + (box.width * at) / 100, box.top + box.height * height, box.top + box.height * highest);
  }

  watchPointing(area, {
    point(across, height) {
      const distance = (index) => Math.abs(steps[index][0] - 100 * across);
      show(steps.reduce((best, _, index) => (distance(index) < distance(best) ? index : best), 0), height);
    },
    step: (count) => show(shown + count, 0.5),
    leave() {
      cursor.replaceChildren();
      label.hide();
    },
  }, ["ArrowLeft", "ArrowRight"]);
}
