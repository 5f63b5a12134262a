// Parts of a page: attaching scripts to one, and replacing one with the server's new one.

import { followPointer } from "./charts.js";

// Show what a script makes possible, and hide what it makes needless. Listeners to "enhanced" may add to that.
export function enhance(root) {
  if (navigator.clipboard) root.querySelectorAll("[data-copy]").forEach((button) => (button.hidden = false));
  root.querySelectorAll("[data-without-script]").forEach((element) => element.remove());
  root.querySelectorAll(".chart").forEach(followPointer);
  root.querySelectorAll(".correlations").forEach(async (one) => (await import("./matrix.js")).followMatrix(one));
  for (const link of root.querySelectorAll("[data-explore]")) {
    link.hidden = !document.querySelector(`[data-layer=${link.dataset.explore}]`);
  }
  root.dispatchEvent(new Event("enhanced", { bubbles: true }));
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

// The parts that wait for the server, each with the swap that asked last.
const waiting = new Map();

function release(part) {
  waiting.delete(part);
  part.removeAttribute("aria-busy");
}

// A swap calls off the earlier ones that it overlaps.
function claim(parts, turn) {
  const overlaps = (one) => parts.some((part) => part.contains(one) || one.contains(part));
  const overtaken = [...waiting].filter(([part]) => overlaps(part)).map(([, earlier]) => earlier);
  for (const [part, earlier] of waiting) if (overtaken.includes(earlier)) release(part);
  for (const part of parts) {
    waiting.set(part, turn);
    part.setAttribute("aria-busy", "true");
  }
}

function refuse(part, text) {
  part.querySelector(".refusal")?.remove();
  const notice = { className: "notice bad refusal", role: "alert", textContent: text };
  part.prepend(Object.assign(document.createElement("p"), notice));
}

// Replace parts of this page, whose `ids` are separated by spaces, with those of the page at `url`, and tell whether that
// was done. A `body` is posted, and a listener to "swapping" may supply one.
export async function swap(ids, url, remember, body) {
  const turn = { url, body };
  dispatchEvent(new CustomEvent("swapping", { detail: turn }));
  const partsOf = (page) => ids.split(" ").map((id) => page.getElementById(id));
  const olds = partsOf(document);
  claim(olds, turn);
  const page = await fetchPage(url, turn.body && { method: "POST", body: turn.body });
  if (waiting.get(olds[0]) !== turn) return false;
  olds.forEach(release);
  const parts = partsOf(page);
  if (parts.includes(null)) {
    if (turn.body) refuse(olds[0], page.getElementById("detail")?.textContent ?? "The server did not answer.");
    else location.assign(url);
    return false;
  }
  // The fragment holds the map's view, which outlasts a change of what it shows.
  if (remember) history.replaceState(null, "", Object.assign(new URL(url), { hash: location.hash }));
  olds.forEach((old, at) => replace(old, parts[at]));
  return true;
}
