// The small label that stands by the pointer in a figure, and the same words for screen readers.

const GAP = 12;

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

// A line is {name, value, style}. Only its name is required, and a style gives it a curve's key.
export function labelIn(figure) {
  const label = element("div", "pointer-label");
  const output = figure.querySelector("output");
  label.hidden = true;
  label.setAttribute("aria-hidden", "true");
  figure.append(label);
  return {
    // Places are in the viewport. The label stands beside x, or where neither side has room, above `highest`.
    show(lines, x, y, highest = y) {
      output.textContent = lines.map(({ name, value }) => (value ? `${name} ${value}` : name)).join(" · ");
      label.replaceChildren(
        ...lines.map(({ name, value, style }) =>
          element("div", "", element("span", style ? `key ${style}` : "", name), element("b", "", value ?? ""))
        ),
      );
      label.hidden = false;
      const frame = figure.getBoundingClientRect();
      const { offsetWidth: width, offsetHeight: height } = label;
      const across = x - frame.left;
      const beside = [across + GAP, across - GAP - width].find((left) => left >= 0 && left + width <= frame.width);
      const top = beside === undefined ? highest - GAP - height : Math.max(frame.top, y - GAP - height);
      label.style.left = `${beside ?? (frame.width - width) / 2}px`;
      label.style.top = `${Math.max(0, top) - frame.top}px`;
    },
    hide() {
      label.hidden = true;
    },
  };
}
