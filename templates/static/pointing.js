// One way to point in a figure by mouse, finger or keys.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const JUMPS = { Home: [-Infinity, -Infinity], End: [Infinity, Infinity] };

// `point` gets shares of the area's width and height, and `step` gets counts of steps to the right and down.
export function watchPointing(area, { point, step, leave }, keys = Object.keys(ARROWS)) {
  const follow = (event) => {
    const box = area.getBoundingClientRect();
    point((event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height);
  };
  area.addEventListener("pointerdown", follow);
  area.addEventListener("pointermove", follow);
  // A finger hides what it points at, so its label stays until something else is touched.
  area.addEventListener("pointerleave", (event) => event.pointerType === "touch" || leave());
  area.addEventListener("pointercancel", leave);
  area.addEventListener("blur", leave);
  area.addEventListener("keydown", (event) => {
    if (event.key === "Escape") return leave();
    const move = keys.includes(event.key) ? ARROWS[event.key] : JUMPS[event.key];
    if (!move || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    step(...move.map((count) => count * (event.shiftKey ? 10 : 1)));
  });
}

export const clamp = (index, count) => Math.max(0, Math.min(count - 1, index));
