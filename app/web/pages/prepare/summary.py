"""Summarize a preview: the facts that were read, the map, and whether the product is ready."""

import base64
from dataclasses import dataclass

from app.archive.intake.preview_map import Globe
from app.archive.intake.previewer import Preview
from app.archive.intake.validator import LabelledProduct
from app.web import wording
from app.web.charts import plots
from app.web.maps.map_view import meridians_of
from app.web.pages.prepare.answers import Answers
from app.web.pages.prepare.fields import lacks_constants
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import Severity

# More keywords than this would not fit a line.
_MOST_NAMED = 3


@dataclass(frozen=True, slots=True)
class Fact:
    title: str
    text: str
    source: str


@dataclass(frozen=True, slots=True)
class Map:
    src: str
    alt: str
    caption: str
    bar: plots.ColourBar
    meridians: list[plots.Tick]


@dataclass(frozen=True, slots=True)
class Verdict:
    tone: str
    text: str


def facts_of(info: ModelInfo) -> list[Fact]:
    is_gravity = info.kind == "gravity"
    texts = {
        "target": wording.name(info.target),
        "kind": wording.word(info.kind),
        "degree": f"{info.degree}, in {wording.counted(info.rows, 'row')}",
        "sigmas": wording.word(info.has_sigmas) + (", and a covariance" if info.has_covariance else ""),
        "radius_m": f"{wording.number(info.radius_m, 1e3)} km",
        "gm_m3_s2": info.gm_m3_s2 and f"{wording.number(info.gm_m3_s2, 1e9)} km³/s²",
        "normalization": wording.word(info.normalization),
        "tide_system": is_gravity and wording.word(info.tide_system),
        "coefficient_unit": not is_gravity and wording.unit(info.coefficient_unit),
        "frame": info.frame,
        "title": info.title,
    }
    return [Fact(wording.fact_name(name), text, _source(name, info)) for name, text in texts.items() if text]


def _source(name: str, info: ModelInfo) -> str:
    provenance = info.provenance.get(name)
    return "given by you" if provenance == "uploader" else wording.source(provenance)


def map_of(globe: Globe, info: ModelInfo) -> Map:
    quantity = wording.word(globe.quantity)
    flattening = ", flattening removed" if globe.without_flattening else ""
    caption = f"{quantity}, degrees {globe.min_degree} to {globe.max_degree}{flattening}."
    return Map(
        src="data:image/png;base64," + base64.b64encode(globe.picture.png).decode(),
        alt=f"Global map of {quantity.lower()} of {wording.name(info.target)}",
        caption=" ".join([caption, *globe.picture.notes]),
        bar=plots.colour_bar(globe.picture),
        meridians=meridians_of(info),
    )


def _count(products: list[LabelledProduct], *severities: Severity) -> int:
    return sum(product["report"]["counts"][severity] for product in products for severity in severities)


def verdict_on(answers: Answers, preview: Preview) -> Verdict:
    if faults := [*answers.faults.values(), *preview.faults.values()]:
        return Verdict("bad", f"Correct this before you download. {' '.join(faults)}")
    if lacks_constants(preview):
        return Verdict("info", "The product can be written once the table has its constants.")
    if preview.problem:
        return Verdict("bad", preview.problem)
    if not preview.written:
        return Verdict("info", "Choose a file. Preview shows what is read and what is still missing.")
    if missing := [state.keyword.name for state in preview.keywords if state.placeholder]:
        named = ", ".join(missing) if len(missing) <= _MOST_NAMED else f"{len(missing)} keywords"
        return Verdict("warn", f"The label still needs {named}.")
    if found := _count(preview.outputs, "fatal", "error", "warning"):
        return Verdict("warn", f"The validator has {wording.counted(found, 'finding')} on the product.")
    if doubts := len(preview.written.doubts):
        return Verdict("info", f"Ready. First look at {wording.counted(doubts, 'finding')} on your file, above.")
    return Verdict("good", "Ready: the validator finds nothing to correct." if preview.outputs else "Ready.")
