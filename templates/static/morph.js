// Make a part of the page like the server's new one, changing only what differs, so that typing is not disturbed.

// These belong to the reader: what is typed, chosen and unfolded.
const KEPT = new Set(["value", "open"]);
const CONTROLS = "input, select, textarea";

function copyAttributes(old, fresh) {
  for (const { name } of [...old.attributes]) {
    if (!fresh.hasAttribute(name) && !KEPT.has(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !KEPT.has(name)) old.setAttribute(name, value);
  }
}

const alike = (old, fresh) => old.nodeName === fresh.nodeName && old.id === fresh.id;

function update(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  copyAttributes(old, fresh);
  if (!old.matches(CONTROLS)) updateChildren(old, fresh);
}

function updateChildren(old, fresh) {
  const ids = new Set([...fresh.children].map((child) => child.id));
  [...old.children].filter((child) => child.id && !ids.has(child.id)).forEach((child) => child.remove());
  let next = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    // Pass over what stands before an element that is already here: moving that one would take its focus.
    const present = child.id && [...old.children].find((one) => alike(one, child));
    while (present && next !== present) {
      const passed = next;
      next = next.nextSibling;
      passed.remove();
    }
    if (next && alike(next, child)) {
      update(next, child);
      next = next.nextSibling;
    } else {
      old.insertBefore(child, next);
    }
  }
  while (next?.nextSibling) next.nextSibling.remove();
  next?.remove();
}

// `typed` holds the value of each control by name, for one that moves to another group or comes back.
export function morph(old, fresh, typed) {
  const focused = document.activeElement;
  const { selectionStart, selectionEnd } = focused;
  update(old, fresh);
  for (const control of old.querySelectorAll(CONTROLS)) {
    if (typed.has(control.name) && control.value !== typed.get(control.name)) control.value = typed.get(control.name);
  }
  const successor = !focused.isConnected && document.getElementById(focused.id);
  if (!successor) return;
  successor.closest("details")?.setAttribute("open", "");
  successor.focus({ preventScroll: true });
  if (typeof selectionStart === "number") successor.setSelectionRange(selectionStart, selectionEnd);
}
