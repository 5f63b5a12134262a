// A view as a PNG with its scale, caption and citation.

import { flushView } from "./address.js";
import { captionOf } from "./captions.js";
import { COAST_CREDIT } from "./coasts.js";
import { marksOf, stopsOf } from "./legend.js";
import { scaleBar } from "./overlay.js";
import { fetched, save } from "./results.js";

const SHARPNESS = 2;
const MARGIN = 20;
const LEAST_WIDTH = 720;
const [INK, MUTED] = ["#1c2027", "#50565f"];

// A word that is longer than a line, such as an address, breaks anywhere.
function wrap(context, text, width) {
  const fits = (line) => context.measureText(line).width <= width;
  const lines = [""];
  for (const word of text.split(/(?<=[ \n])/)) {
    for (const piece of fits(word) ? [word.replace("\n", " ")] : [...word]) {
      if (fits(lines.at(-1) + piece.trimEnd())) lines[lines.length - 1] += piece;
      else lines.push(piece);
    }
  }
  return lines;
}

function drawScales(context, stage, unit, top, width) {
  const { colours, palette, projection, settings } = stage;
  const [left, length] = [MARGIN + 20, width / 2];
  const ramp = context.createLinearGradient(left, 0, left + length, 0);
  stopsOf(palette).forEach((colour, at, all) => ramp.addColorStop(at / (all.length - 1), colour));
  context.fillStyle = ramp;
  context.fillRect(left, top, length, 12);
  Object.assign(context, { fillStyle: INK, font: "12px system-ui, sans-serif", textAlign: "center" });
  for (const { share, text } of marksOf(colours.low, colours.high, length)) {
    context.fillRect(left + share * length - 0.5, top + 12, 1, 4);
    context.fillText(text, left + share * length, top + 29);
  }
  context.textAlign = "left";
  context.fillText(unit, left + length + 16, top + 11);
  const bar = scaleBar(projection, settings.radiusKm);
  context.fillRect(MARGIN + width - bar.pixels, top + 6, bar.pixels, 3);
  context.textAlign = "right";
  context.fillText(bar.text, MARGIN + width, top + 29);
  context.textAlign = "left";
}

// The view may change during any wait, so all of the figure is drawn after the last.
export async function saveFigure(stage, button) {
  const notice = stage.root.querySelector("[data-unsaved]");
  if (button.ariaBusy === "true") return;
  button.ariaBusy = true;
  notice.hidden = true;
  try {
    const cite = async (url) => (await (await fetched(url)).text()).trim();
    const citations = await Promise.all(stage.settings.citations.map(cite));
    while (!stage.isWhole && stage.root.isConnected) await new Promise((resolve) => setTimeout(resolve, 50));
    flushView();
    if (stage.root.isConnected) drawFigure(stage, citations);
  } catch (fault) {
    Object.assign(notice, { hidden: false, textContent: `The figure was not saved. ${fault.message}` });
  }
  button.ariaBusy = false;
}

function drawFigure(stage, citations) {
  const { settings, projection, source } = stage;
  const canvas = document.createElement("canvas");
  const context = canvas.getContext("2d");
  const width = Math.max(LEAST_WIDTH, projection.width);
  const paragraphs = [
    [settings.title, "600 16px", INK, 21],
    [captionOf(stage), "13px", INK, 18],
    ...[...citations, settings.isEarth ? COAST_CREDIT : "", location.href].filter(Boolean).map((
      text,
    ) => [text, "11px", MUTED, 15]),
  ];
  const lines = paragraphs.flatMap(([text, size, fillStyle, height]) => {
    const font = (context.font = `${size} system-ui, sans-serif`);
    return wrap(context, text, width).map((line, at) => ({ line, font, fillStyle, height: height + (at ? 0 : 4) }));
  });
  let top = MARGIN + projection.height + 50;
  canvas.width = SHARPNESS * (width + 2 * MARGIN);
  canvas.height = SHARPNESS * (lines.reduce((sum, { height }) => sum + height, top) + MARGIN);
  context.fillStyle = "#ffffff";
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.scale(SHARPNESS, SHARPNESS);
  drawScales(context, stage, source.unit, MARGIN + projection.height + 12, width);
  for (const { line, font, fillStyle, height } of lines) {
    Object.assign(context, { font, fillStyle }).fillText(line, MARGIN, top += height);
  }
  context.translate(MARGIN + (width - projection.width) / 2, MARGIN);
  context.beginPath();
  context.rect(0, 0, projection.width, projection.height);
  context.clip();
  stage.paintOn(context);
  const name = `${source.month?.[0] ?? settings.path.split("/").at(-1)}_${source.query.quantity ?? source.key}`;
  canvas.toBlob((blob) => save(blob, `${name}${source.query.sigma ? "_sigma" : ""}.png`));
}
