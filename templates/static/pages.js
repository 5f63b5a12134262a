// Conveniences for every page. Each page works without them.

// Show what a script makes possible, and hide what it makes needless.
function enhance(root) {
  if (navigator.clipboard) root.querySelectorAll("[data-copy]").forEach((button) => (button.hidden = false));
  root.querySelectorAll("[data-without-script]").forEach((element) => element.remove());
  root.querySelectorAll(".chart").forEach(followPointer);
}

// Read out a chart's values under the pointer, or by the arrow keys.
function followPointer(chart) {
  const readings = JSON.parse(chart.dataset.readings);
  const plot = chart.querySelector(".plot");
  const cursor = chart.querySelector(".cursor");
  let shown = -1;
  const show = (index) => {
    shown = Math.max(0, Math.min(readings.length - 1, index));
    const [at, text] = readings[shown];
    for (const end of ["x1", "x2"]) cursor.setAttribute(end, `${at}%`);
    cursor.setAttribute("visibility", "visible");
    chart.querySelector("output").textContent = text;
  };
  plot.addEventListener("pointermove", (event) => {
    const box = plot.getBoundingClientRect();
    const distances = readings.map(([at]) => Math.abs(at - (100 * (event.clientX - box.left)) / box.width));
    show(distances.indexOf(Math.min(...distances)));
  });
  plot.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    show(shown + step * (event.shiftKey ? 10 : 1));
  });
}

// Load `url`, and replace one part of this page with the same part of that one.
let latest = 0;
async function swap(id, url, remember) {
  const turn = ++latest;
  document.getElementById(id).setAttribute("aria-busy", "true");
  const text = await fetch(url, { headers: { Accept: "text/html" } }).then((answer) => answer.text(), () => "");
  if (turn !== latest) return;
  const part = new DOMParser().parseFromString(text, "text/html").getElementById(id);
  if (!part) return location.assign(url);
  const old = document.getElementById(id);
  const controls = (root) => [...root.querySelectorAll("a, button, input, select")];
  const key = (control) => control.name || control.textContent;
  const focused = old.contains(document.activeElement) && key(document.activeElement);
  old.replaceWith(part);
  enhance(part);
  controls(part).find((control) => key(control) === focused)?.focus({ preventScroll: true });
  if (remember) history.replaceState(null, "", url);
}

function addressOf(form) {
  const url = new URL(form.action);
  url.search = new URLSearchParams([...new FormData(form)].filter(([, value]) => value !== ""));
  return url;
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!form.dataset.swap || "live" in form.dataset) return;
  event.preventDefault();
  swap(form.dataset.swap, addressOf(form), true);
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
    swap(link.dataset.swap, link.href, true);
  } else if (copy) {
    await navigator.clipboard.writeText(copy.closest(".copyable").querySelector("pre").textContent);
    copy.textContent = "Copied";
    setTimeout(() => (copy.textContent = "Copy"), 1500);
  }
});

enhance(document);
