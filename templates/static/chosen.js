// The files of a form: chosen, dropped anywhere on the page, listed, and taken away again.

export function chosenFiles(form, changed = () => {}) {
  const input = form.elements.files;
  const drop = form.querySelector(".drop");

  function itemFor(file) {
    const item = document.createElement("li");
    const remove = Object.assign(document.createElement("button"), {
      type: "button",
      className: "quiet",
      textContent: "Remove",
    });
    remove.setAttribute("aria-label", `Remove ${file.name}`);
    remove.addEventListener("click", () => (keep([...input.files].filter((other) => other !== file)), input.focus()));
    item.append(`${file.name} (${file.size.toLocaleString("en")} bytes) `, remove);
    return item;
  }

  function list() {
    form.querySelector(".chosen").replaceChildren(...[...input.files].map(itemFor));
    drop.classList.toggle("filled", input.files.length > 0);
  }

  function keep(files) {
    const kept = new DataTransfer();
    files.forEach((file) => kept.items.add(file));
    input.files = kept.files;
    list();
    changed();
  }

  input.addEventListener("change", () => (list(), changed()));
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    drop.classList.add("over");
  });
  addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    drop.classList.remove("over");
    // A label and its data are often dropped one after the other. A file of the same name replaces the earlier.
    keep([...new Map([...input.files, ...event.dataTransfer.files].map((file) => [file.name, file])).values()]);
  });
  list();
  return {
    list,
    count: () => input.files.length,
    bytes: () => [...input.files].reduce((sum, file) => sum + file.size, 0),
  };
}
