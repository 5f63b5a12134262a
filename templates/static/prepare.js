// Keep the preview of a product in step with its form. The server keeps nothing, so each change sends the files again.

import { chosenFiles } from "./chosen.js";
import { morph } from "./morph.js";

// A pause in typing.
const PAUSE_MS = 450;
// Files larger than this take seconds to send and read, so they are sent when a field is left, not as it is typed.
const LARGE_BYTES = 10e6;
// How long to wait, each time, for a server whose places are all taken.
const RETRY_MS = [500, 1500, 3000, 6000, 12000];
// Time for the browser to begin saving, and for the reader to see that it has.
const SAVING_MS = 8000;
const BUSY = 503;
// A longer value may be wrapped in the label.
const MATCHED_LETTERS = 20;

const form = document.getElementById("prepare");
const work = document.getElementById("work");
const activity = document.getElementById("activity");
const progress = activity.querySelector("progress");
const status = activity.querySelector("[role=status]");
const files = chosenFiles(form, () => send("preview"));
const typed = new Map();
let pending = null;
let timer;

const isLarge = () => files.bytes() > LARGE_BYTES;
// The server's next preview comes without this mark.
const fallBehind = () => work.toggleAttribute("data-stale", true);
const isBehind = () => work.hasAttribute("data-stale");

function say(text, state = "") {
  status.textContent = text;
  activity.className = state;
  progress.hidden = state !== "working";
  progress.removeAttribute("value");
}

// Whatever is under way would answer a form that has since changed.
function cancel() {
  clearTimeout(timer);
  pending?.request.abort();
  pending = null;
}

function save(request) {
  const link = document.createElement("a");
  link.download = /filename="([^"]+)"/.exec(request.getResponseHeader("Content-Disposition"))[1];
  link.href = URL.createObjectURL(request.response);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), SAVING_MS);
  say(`Saved ${link.download}.`, "good");
  timer = setTimeout(say, SAVING_MS, "");
}

// Mark the line of the label that holds what is being typed, and bring it into view without moving the page.
function followTyping() {
  const { name, value } = document.activeElement;
  if (!name?.startsWith("label.") || !value.trim()) return;
  const beginning = value.trim().split(/[;\n]/)[0].slice(0, MATCHED_LETTERS).toUpperCase();
  const holding = [...work.querySelectorAll("#written .line")].filter((line) =>
    line.lastChild.textContent.toUpperCase().includes(beginning)
  );
  const line = holding.find((one) => one.lastChild.textContent.startsWith(name.replace("label.", ""))) ?? holding[0];
  if (!line) return;
  line.classList.add("followed");
  const listing = line.closest(".listing");
  const offset = line.getBoundingClientRect().top - listing.getBoundingClientRect().top;
  if (offset < 0 || offset > listing.clientHeight - line.offsetHeight) {
    listing.scrollTop += offset - listing.clientHeight / 2;
  }
}

function show(page, code, action) {
  const fresh = page.getElementById("work");
  if (!fresh) return say(page.getElementById("detail")?.textContent ?? `The server answered ${code}.`, "bad");
  fresh.querySelectorAll("[data-without-script]").forEach((element) => element.remove());
  fresh.querySelectorAll("[data-copy]").forEach((button) => (button.hidden = !navigator.clipboard));
  morph(work, fresh, typed);
  followTyping();
  if (action === "download") say("Nothing was saved. The note under Download says why.", "bad");
  else say("");
}

function send(action, attempt = 0) {
  cancel();
  work.hidden ||= !files.count();
  if (!files.count()) return say("");
  const request = new XMLHttpRequest();
  const body = new FormData(form);
  body.set("action", action);
  pending = { request, action };
  if (action === "preview") fallBehind();
  say(action === "download" ? "Writing the product…" : "Checking…", "working");
  request.open("POST", "/prepare");
  request.responseType = "blob";
  request.setRequestHeader("Accept", "text/html");
  if (isLarge()) followUpload(request);
  request.onerror = () => {
    pending = null;
    say(
      "The files could not be sent. Check their size and the connection, and choose them again if they have changed.",
      "bad",
    );
  };
  request.onload = async () => {
    const isProduct = request.getResponseHeader("Content-Disposition");
    const text = isProduct ? "" : await request.response.text();
    if (pending?.request !== request) return;
    if (request.status === BUSY && attempt < RETRY_MS.length) {
      say("The server is busy. Trying again…", "working");
      timer = setTimeout(send, RETRY_MS[attempt], action, attempt + 1);
      return;
    }
    pending = null;
    if (!isProduct) return show(new DOMParser().parseFromString(text, "text/html"), request.status, action);
    save(request);
    if (isBehind()) send("preview");
  };
  request.send(body);
}

function followUpload(request) {
  const size = `${Math.round(files.bytes() / 1e6)} MB`;
  request.upload.onprogress = (event) => {
    say(`Sending ${size}. The server keeps nothing, so each change sends it again.`, "working");
    progress.value = event.loaded / event.total;
  };
  request.upload.onload = () => say(`Reading ${size} and writing the product…`, "working");
}

form.addEventListener("input", ({ target }) => {
  if (target.type === "file") return;
  typed.set(target.name, target.value);
  cancel();
  fallBehind();
  if (target.tagName === "SELECT") send("preview");
  else if (isLarge()) say("The preview follows when you leave the field, or press Enter.");
  else timer = setTimeout(send, PAUSE_MS, "preview");
});

form.addEventListener("change", ({ target }) => {
  if (isLarge() && isBehind() && !pending && target.type !== "file") send("preview");
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const action = event.submitter?.value || "preview";
  // Enter also counts as leaving the field, and a button may be pressed twice.
  if (pending?.action !== action) send(action);
});

// A browser may have kept the files through a reload.
if (files.count()) send("preview");
