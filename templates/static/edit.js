// Send the fields of the edit form that were changed, and show the version that they made.

import { keepToken, offerToken } from "./token.js";

const form = document.querySelector("#edit form");
const token = document.getElementById("token");
const status = form.querySelector("[role=status]");
const fields = [...form.querySelectorAll("[name]")];
const model = `/models/${form.dataset.model}`;
offerToken(token);

const unfold = () => (form.closest("details").open ||= location.hash === "#edit");
unfold();
addEventListener("hashchange", unfold);

function isChanged(field) {
  return field.options ? !field.selectedOptions[0].defaultSelected : field.value !== field.defaultValue;
}

function changes() {
  const valueOf = (field) => ("list" in field.dataset ? field.value.split("\n") : field.value);
  const typed = fields.filter(isChanged).map((field) => [field.name, valueOf(field)]);
  const givenBack = [...form.querySelectorAll("[data-give-back]:checked")].map((box) => [box.dataset.giveBack, null]);
  return Object.fromEntries([...typed, ...givenBack]);
}

async function call(method, path, body, headers = {}) {
  headers.Authorization = `Bearer ${token.value.trim()}`;
  const answer = await fetch(`/api/v1${path}`, { method, body, headers });
  const content = await answer.json().catch(() => ({}));
  if (!answer.ok) throw new Error(content.detail ?? `The server answered ${answer.status}.`);
  return content;
}

async function addLabel(file) {
  const body = new FormData();
  body.append("files", file);
  // A table chosen by mistake would be taken as the model's next edition.
  const [{ report }] = (await call("POST", "/validate", body)).products;
  if (!report.findings.some((finding) => finding.rule === "file.missing")) {
    throw new Error(`${file.name} is no detached label.`);
  }
  body.append("id", form.dataset.model);
  let upload = await call("POST", "/uploads?wait=5", body);
  while (["queued", "running"].includes(upload.status)) upload = await call("GET", `/uploads/${upload.id}?wait=5`);
  const refused = upload.products.find((product) => product.outcome === "rejected");
  if (refused || upload.error) throw new Error(upload.error ?? refused.report.findings[0].message);
}

function say(text, bad = false) {
  status.textContent = text;
  status.className = bad ? "notice bad" : "";
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const edit = changes();
  const label = document.getElementById("added-label")?.files[0];
  if (!label && !Object.keys(edit).length) return say("Nothing has been changed yet.");
  const button = form.querySelector("button");
  button.disabled = true;
  say("Checking…");
  try {
    if (label) await addLabel(label);
    if (Object.keys(edit).length) {
      await call("PATCH", model, JSON.stringify(edit), { "Content-Type": "application/json" });
    }
    keepToken(token);
    location.assign(model);
  } catch (error) {
    say(error.message, true);
  } finally {
    button.disabled = false;
  }
});
