// Parts of a page: bringing one to life, and replacing one with the server's new one.

import { followPointer } from "./charts.js";

// Show what a script makes possible, and hide what it makes needless.
export function enhance(root) {
  if (navigator.clipboard) root.querySelectorAll("[data-copy]").forEach((button) => (button.hidden = false));
  root.querySelectorAll("[data-without-script]").forEach((element) => element.remove());
  root.querySelectorAll(".chart").forEach(followPointer);
  root.querySelectorAll(".correlations").forEach(async (one) => (await import("./matrix.js")).followMatrix(one));
  for (const link of root.querySelectorAll("[data-explore]")) {
    link.hidden = !document.querySelector(`[data-layer=${link.dataset.explore}]`);
  }
  const maps = root.querySelectorAll("[data-explorer]");
  if (maps.length) import("./map/explorer.js").then(({ explore }) => maps.forEach(explore));
}

async function fetchPage(url, options) {
  const text = await fetch(url, { headers: { Accept: "text/html" }, ...options }).then(
    (answer) => answer.text(),
    () => "",
  );
  return new DOMParser().parseFromString(text, "text/html");
}

// Return one part of the page at `url`, or null.
export const fetchPart = async (id, url) => (await fetchPage(url)).getElementById(id);

function replace(old, part) {
  const controls = (root) => [...root.querySelectorAll("a, button, input, select")];
  const key = (control) => control.name || control.textContent;
  const focused = old.contains(document.activeElement) && key(document.activeElement);
  old.replaceWith(part);
  enhance(part);
  controls(part).find((control) => key(control) === focused)?.focus({ preventScroll: true });
}

// Replace parts of this page, whose `ids` are parted by blanks, with those of the page at `url`. A `body` is posted.
let latest = 0;
export async function swap(ids, url, remember, body) {
  const turn = ++latest;
  const partsOf = (page) => ids.split(" ").map((id) => page.getElementById(id));
  partsOf(document).forEach((old) => old.setAttribute("aria-busy", "true"));
  const page = await fetchPage(url, body && { method: "POST", body });
  if (turn !== latest) return;
  const [olds, parts] = [partsOf(document), partsOf(page)];
  if (parts.includes(null) && !body) return location.assign(url);
  if (parts.includes(null)) {
    const said = page.getElementById("detail")?.textContent ?? "The server did not answer.";
    olds.forEach((old) => old.removeAttribute("aria-busy"));
    return olds[0].prepend(
      Object.assign(document.createElement("p"), { className: "notice bad", role: "alert", textContent: said }),
    );
  }
  // The fragment holds the map's view, which outlasts a change of what it shows.
  if (remember) history.replaceState(null, "", Object.assign(new URL(url), { hash: location.hash }));
  olds.forEach((old, at) => replace(old, parts[at]));
}
