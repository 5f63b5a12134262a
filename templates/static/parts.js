// Parts of a page: bringing one to life, and replacing one with the server's new one.

import { followPointer } from "./charts.js";

// Show what a script makes possible, and hide what it makes needless.
export function enhance(root) {
  if (navigator.clipboard) root.querySelectorAll("[data-copy]").forEach((button) => (button.hidden = false));
  root.querySelectorAll("[data-without-script]").forEach((element) => element.remove());
  root.querySelectorAll(".chart").forEach(followPointer);
  root.querySelectorAll(".correlations").forEach(async (one) => (await import("./matrix.js")).followMatrix(one));
  const maps = root.querySelectorAll("[data-explorer]");
  if (maps.length) import("./map/explorer.js").then(({ explore }) => maps.forEach(explore));
}

// Return one part of the page at `url`, or null.
export async function fetchPart(id, url, options = {}) {
  const text = await fetch(url, { headers: { Accept: "text/html" }, ...options }).then(
    (answer) => answer.text(),
    () => "",
  );
  return new DOMParser().parseFromString(text, "text/html").getElementById(id);
}

// Replace one part of this page with the same part of that at `url`. With a `body`, that is posted.
let latest = 0;
export async function swap(id, url, remember, body) {
  const turn = ++latest;
  document.getElementById(id).setAttribute("aria-busy", "true");
  const part = await fetchPart(id, url, body && { method: "POST", body });
  if (turn !== latest) return;
  const old = document.getElementById(id);
  if (!part) return body ? old.closest("main").querySelector("form[method=post]").submit() : location.assign(url);
  const controls = (root) => [...root.querySelectorAll("a, button, input, select")];
  const key = (control) => control.name || control.textContent;
  const focused = old.contains(document.activeElement) && key(document.activeElement);
  // The fragment holds the maps' view, which outlasts a change of what they show.
  if (remember) history.replaceState(null, "", Object.assign(new URL(url), { hash: location.hash }));
  old.replaceWith(part);
  enhance(part);
  controls(part).find((control) => key(control) === focused)?.focus({ preventScroll: true });
}
