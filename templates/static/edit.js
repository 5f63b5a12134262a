// Send the fields of the edit form that were changed, or a revert, and show the version that they made.

import { keepToken, offerToken } from "./token.js";

const form = document.querySelector("#edit form");
const token = document.getElementById("token");
const status = form.querySelector("[role=status]");
const fields = [...form.querySelectorAll("[name]")];
const model = `/models/${form.dataset.model}`;
const conflict = document.getElementById("conflict");
// The server takes a megabyte, and base64 adds a third.
const LONGEST_LABEL = 700_000;
let latest;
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

async function call(method, path, body) {
  const headers = { Authorization: `Bearer ${token.value.trim()}`, "Content-Type": "application/json" };
  const answer = await fetch(`/api/v1${path}`, { method, headers, body: body && JSON.stringify(body) });
  const content = await answer.json().catch(() => ({}));
  if (answer.ok) return content;
  throw new Error(content.detail ?? `The server answered ${answer.status}.`, { cause: answer.status });
}

async function encoded(file) {
  if (file.size > LONGEST_LABEL) throw new Error(`${file.name} is no detached label: it is too large for one.`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  return { name: file.name, base64: btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join("")) };
}

// The fields and the label go in one request, so that either all are taken or none.
async function save(baseVersion) {
  const edit = changes();
  const label = document.getElementById("added-label")?.files[0];
  if (label) edit.label = await encoded(label);
  await call("PATCH", model, { ...edit, base_version: baseVersion });
}

function revert(baseVersion) {
  const version = document.getElementById("earlier-version").value;
  return call("POST", `${model}/revert?version=${version}&base_version=${baseVersion}`);
}

async function showConflict(isRevert) {
  const last = (await call("GET", `${model}/history`)).items.findLast(({ action }) => !/withdraw|restore/.test(action));
  const edited = last.action === "edit" ? ` of ${Object.keys(last.changes).join(", ")}` : "";
  const next = isRevert ? "Reload the page to see it." : "What you typed is still here.";
  latest = last.version;
  conflict.hidden = isRevert;
  say(`Nothing was changed: ${last.by}’s ${last.action}${edited} has made version ${latest} meanwhile. ${next}`, true);
}

function say(text, bad = false) {
  status.textContent = text;
  status.className = bad ? "notice bad" : "";
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = event.submitter ?? form.querySelector("button");
  const isRevert = button.id === "revert";
  const hasChanges = Object.keys(changes()).length || document.getElementById("added-label")?.files.length;
  if (!isRevert && !hasChanges) return say("Nothing has been changed yet.");
  const baseVersion = button.id === "save-over" ? latest : Number(form.dataset.version);
  button.disabled = true;
  say("Checking…");
  try {
    await (isRevert ? revert : save)(baseVersion);
    keepToken(token);
    location.assign(model);
  } catch (error) {
    say(error.message, true);
    if (error.cause === 409) await showConflict(isRevert);
  } finally {
    button.disabled = false;
  }
});
