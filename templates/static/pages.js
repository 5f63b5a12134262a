// Conveniences for every page. Each page works without them.

import { enhance, swap } from "./parts.js";

function addressOf(form) {
  const url = new URL(form.action);
  url.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ""));
  return url;
}

// A part that names its own parameters changes only those, so that the address still holds the map's.
function within(control, url) {
  const names = control.closest("[data-parameters]")?.dataset.parameters.split(" ");
  if (!names) return url;
  const [merged, asked] = [new URL(location.href), new URL(url).searchParams];
  for (const name of names) {
    if (asked.has(name)) merged.searchParams.set(name, asked.get(name));
    else merged.searchParams.delete(name);
  }
  return merged;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.swap || "live" in form.dataset) return;
  event.preventDefault();
  swap(form.dataset.swap, within(form, addressOf(form)), true);
});

// In a live form, typing renews the result alone. A choice may change the fields too.
let typing;
document.addEventListener("input", (event) => {
  const form = event.target.form;
  if (form && "switches" in form.dataset && event.target.matches("select, [type=checkbox]")) form.requestSubmit();
  if (!form || !("live" in form.dataset) || !form.checkValidity()) return;
  clearTimeout(typing);
  if (["tool", "format"].includes(event.target.name)) swap(form.dataset.swap, addressOf(form), false);
  else typing = setTimeout(() => swap(`${form.dataset.swap}-result`, addressOf(form), false), 200);
});

document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[data-swap]");
  const copy = event.target.closest("[data-copy]");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    swap(link.dataset.swap, within(link, link.href), true);
  } else if (copy) {
    await navigator.clipboard.writeText(copy.closest(".copyable").querySelector("pre").textContent);
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  }
});

// The map's scripts are loaded only where there is a map. They import parts.js, so that must not import them.
document.addEventListener("enhanced", async ({ target }) => {
  const maps = target.querySelectorAll("[data-explorer]");
  if (maps.length) maps.forEach((await import("./map/explorer.js")).explore);
});

enhance(document);
