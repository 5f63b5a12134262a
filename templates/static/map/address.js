// The view, as the fragment of the page's address.

const NUMBERS = ["lat", "lon", "span", "low", "high"];
const SWITCHES = ["globe", "shade"];
const WORDS = ["layer", "month", "scale"];
// Shapes are longitudes and latitudes in turn.
const SHAPES = { point: 2, line: 4, box: 4 };
// Browsers refuse an address that changes many times a second.
const PAUSE_MS = 150;

// Return what the address says. What makes no sense is left out.
export function readView() {
  const given = new URLSearchParams(location.hash.slice(1));
  const view = {};
  for (const [name, text] of given) {
    const numbers = text.split(",").map((part) => (part.trim() ? Number(part) : NaN));
    const areFinite = numbers.every(Number.isFinite);
    const areOnGlobe = numbers.every((angle, at) => Math.abs(angle) <= (at % 2 ? 90 : 360));
    if (WORDS.includes(name)) view[name] = text;
    else if (SWITCHES.includes(name)) view[name] = text === "1";
    else if (NUMBERS.includes(name) && areFinite) view[name] = numbers[0];
    else if (SHAPES[name] === numbers.length && areOnGlobe) view[name] = numbers;
  }
  return view;
}

let pending = null;
let timer = 0;

export function writeView(view) {
  pending = view;
  timer ||= setTimeout(flushView, PAUSE_MS);
}

export function flushView() {
  clearTimeout(timer);
  timer = 0;
  if (!pending) return;
  const text = (
    value,
  ) => (typeof value === "boolean" ? Number(value) : encodeURIComponent(value).replaceAll("%2C", ","));
  const pairs = Object.entries(pending).filter(([, value]) => value !== undefined);
  history.replaceState(null, "", `#${pairs.map(([name, value]) => `${name}=${text(value)}`).join("&")}`);
  pending = null;
}
