// The view, as the fragment of the page's address.

const NUMBERS = ["lat", "lon", "span", "low", "high"];
const SWITCHES = ["globe", "shade"];
const WORDS = ["layer", "month", "scale"];
// Shapes are longitudes and latitudes in turn.
const SHAPES = { point: 2, line: 4, box: 4 };
// Browsers refuse an address that changes many times a second.
const PAUSE_MS = 150;

export const NO_COLOURS = { low: undefined, high: undefined, scale: undefined, shade: undefined };

const wrapped = (angle) => (Math.abs(angle) <= 360 ? angle : angle % 360);

// Return what the address says. What makes no sense is left out.
export function readView() {
  const given = new URLSearchParams(location.hash.slice(1));
  const view = {};
  for (const [name, text] of given) {
    const numbers = text.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    const areFinite = numbers.every(Number.isFinite);
    const areOnGlobe = numbers.every((angle, at) => (at % 2 ? Math.abs(angle) <= 90 : Number.isFinite(angle)));
    if (WORDS.includes(name)) view[name] = text;
    else if (SWITCHES.includes(name)) view[name] = text === "1";
    else if (NUMBERS.includes(name) && areFinite) view[name] = numbers[0];
    else if (SHAPES[name] === numbers.length && areOnGlobe) view[name] = numbers.map(wrapped);
  }
  const [west, south, east, north] = view.box ?? [];
  if (south > north || west - east > 360) delete view.box;
  return view;
}

let pending = null;
let timer = 0;

function fragmentOf(view) {
  const text = (value) => encodeURIComponent(typeof value === "boolean" ? Number(value) : value);
  const pairs = Object.entries(view).filter(([, value]) => value !== undefined);
  return `#${pairs.map(([name, value]) => `${name}=${text(value).replaceAll("%2C", ",")}`).join("&")}`;
}

export function writeView(view) {
  pending = view;
  timer ||= setTimeout(flushView, PAUSE_MS);
}

export function flushView() {
  clearTimeout(timer);
  timer = 0;
  if (pending) history.replaceState(null, "", fragmentOf(pending));
  pending = null;
}

// `map` has its `view`, `set(changes)` and `open(view)`. It is followed until `signal` ends that.
export function followAddress(map, signal) {
  for (const event of ["click", "submit"]) addEventListener(event, flushView, { capture: true, signal });
  addEventListener("hashchange", () => {
    pending = null;
    const view = readView();
    if (!location.hash || Object.keys(view).length) map.open(view);
    // After a link within the page, the address returns to the view.
    else if (Object.keys(map.view).length) map.set({});
  }, { signal });
}

// A form that loads a whole page takes the view along, and the colours unless it asks for another field.
export function carryView(form, query) {
  const view = readView();
  if (!Object.keys(view).length) return;
  const isOther = ["quantity", "part"].some((name) => form.elements[name] && form.elements[name].value !== query[name]);
  form.action = fragmentOf({ ...view, ...(isOther && NO_COLOURS) });
}
