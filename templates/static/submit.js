// Send files with progress, then show the report that the server renders.

import { chosenFiles } from "./chosen.js";
import { keepToken, offerToken } from "./token.js";

const form = document.getElementById("submit");
const input = form.elements.files;
const files = chosenFiles(form);
const token = document.getElementById("token");
const progress = form.querySelector("progress");
const status = form.querySelector("[role=status]");
const results = document.getElementById("results");

offerToken(token);

const parse = (html) => new DOMParser().parseFromString(html, "text/html");

function say(text, bad = false) {
  status.textContent = text;
  status.className = bad ? "notice bad" : "";
}

function send(body) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", form.getAttribute("action"));
    request.setRequestHeader("Accept", token ? "application/json" : "text/html");
    if (token) request.setRequestHeader("Authorization", `Bearer ${token.value.trim()}`);
    request.upload.onprogress = (event) => {
      progress.value = event.loaded / event.total;
      say(`Sending: ${Math.round(100 * progress.value)}%`);
    };
    request.upload.onload = () => (progress.removeAttribute("value"), say("Checking…"));
    request.onerror = () =>
      reject(new Error("The files could not be sent. Check the token, their size and the connection."));
    request.onload = () => {
      const text = request.responseText;
      if (request.status < 300) return resolve(text);
      const detail = text.startsWith("{") ? JSON.parse(text).detail : parse(text).getElementById("detail")?.textContent;
      reject(new Error(detail ?? `The server answered ${request.status}.`));
    };
    request.send(body);
  });
}

async function follow(upload) {
  const id = upload.id;
  while (["queued", "running"].includes(upload.status)) {
    say(upload.status === "queued" ? "Stored, and waiting for a worker…" : `Reading: ${upload.products.length} done…`);
    upload = await (await fetch(`/api/v1/uploads/${id}?wait=1`)).json();
  }
  return (await fetch(`/uploads/${id}`)).text();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const button = form.querySelector("button.primary");
  button.disabled = true;
  progress.hidden = false;
  results.replaceChildren();
  try {
    const sent = new FormData(form);
    const answer = await send(sent);
    if (token) keepToken(token);
    const page = parse(token ? await follow(JSON.parse(answer)) : answer);
    page.querySelectorAll("noscript").forEach((element) => element.remove());
    results.replaceChildren(...page.getElementById("results").childNodes);
    // The server has kept nothing, so a repair sends the same files again.
    document.getElementById("repair")?.addEventListener(
      "formdata",
      ({ formData }) => sent.forEach((value, name) => formData.append(name, value)),
    );
    say("Done. The report is below.");
    input.value = "";
    files.list();
    results.focus();
  } catch (error) {
    say(error.message, true);
  } finally {
    button.disabled = false;
    progress.hidden = true;
  }
});
