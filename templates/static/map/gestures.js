// From the mouse, fingers and keys to what they mean on a map.

const STILL_PIXELS = 4;
const KEY_PIXELS = 60;
// A notch of a wheel is about 100.
const WHEEL_TO_DOUBLE = 250;
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// `to` has pan(right, down), zoom(factor, pixel), tap(pixel), hover(pixel), finish(), cancel() and isDrawing().
// While it is drawing, a drag is a tap at each of its ends.
export function listen(canvas, to) {
  const down = new Map();
  let start = null;
  let hasMoved = false;
  const pixelOf = (event) => {
    const box = canvas.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    down.set(event.pointerId, pixelOf(event));
    start = down.size === 1 ? pixelOf(event) : null;
    hasMoved = down.size > 1;
  });

  canvas.addEventListener("pointermove", (event) => {
    const [pixel, last] = [pixelOf(event), down.get(event.pointerId)];
    if (!last) return to.hover(pixel);
    if (!hasMoved && apart(pixel, start) < STILL_PIXELS) return;
    if (!hasMoved && to.isDrawing()) to.tap(start);
    hasMoved = true;
    down.set(event.pointerId, pixel);
    const other = [...down].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      to.pan((pixel[0] - last[0]) / 2, (pixel[1] - last[1]) / 2);
      to.zoom(apart(pixel, other) / apart(last, other) || 1, [(pixel[0] + other[0]) / 2, (pixel[1] + other[1]) / 2]);
      return;
    }
    if (!to.isDrawing()) to.pan(pixel[0] - last[0], pixel[1] - last[1]);
    to.hover(pixel);
  });

  canvas.addEventListener("pointerup", (event) => {
    if (down.delete(event.pointerId) && start && (!hasMoved || to.isDrawing())) to.tap(pixelOf(event));
  });
  canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
  canvas.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && to.hover(null));
  canvas.addEventListener("dblclick", to.finish);

  // A wheel that can zoom out no further scrolls the page.
  const wheel = (event) => {
    const pixels = event.deltaY * (event.deltaMode ? 33 : 1) * (event.ctrlKey ? 4 : 1);
    if (to.zoom(2 ** (-pixels / WHEEL_TO_DOUBLE), pixelOf(event)) || pixels < 0) event.preventDefault();
  };
  canvas.addEventListener("wheel", wheel, { passive: false });

  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const centre = [canvas.clientWidth / 2, canvas.clientHeight / 2];
    if (event.key in ARROWS) to.pan(...ARROWS[event.key].map((way) => way * (event.shiftKey ? 10 : KEY_PIXELS)));
    else if (["+", "="].includes(event.key)) to.zoom(2);
    else if (["-", "_"].includes(event.key)) to.zoom(0.5);
    else if (event.key === "Enter") to.tap(centre);
    else if (event.key === "Escape") to.cancel();
    else return;
    event.preventDefault();
    to.hover(centre);
  });
}
