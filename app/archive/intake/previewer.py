"""Preview a conversion: run it until a step fails, and keep each step's result. This runs in a child process."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from app.archive.intake.converter import Order, Written, require_sound, write
from app.archive.intake.preview_map import Globe, globe_of
from app.archive.intake.validator import LabelledProduct, with_label
from sharchive.formats import conversion
from sharchive.formats.reading.product import Hints, Reading
from sharchive.formats.reading.read import read_all
from sharchive.formats.registry import READ_BACK, WRITERS
from sharchive.formats.writing.keywords import KEYWORDS, KeywordState, require_order
from sharchive.formats.writing.values import checked_value
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo

# About a screenful, shown for an output file that has no label.
_EXCERPT_BYTES = 4000
_TEXT_TYPES = ("text/", "application/json")


@dataclass(slots=True)
class Preview:
    """`inputs` and `outputs` are validations, with labels, of the source and of what was written."""

    inputs: list[LabelledProduct] = field(default_factory=list)
    info: ModelInfo | None = None
    globe: Globe | None = None
    no_globe: str | None = None
    # The format's keywords without the user's values, and with them. None if the conversion failed before this step.
    bare_keywords: list[KeywordState] | None = None
    keywords: list[KeywordState] = field(default_factory=list)
    # The user's valid keyword values, and an error message for each invalid one.
    label: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    problem: str | None = None
    written: Written | None = None
    outputs: list[LabelledProduct] = field(default_factory=list)
    excerpt: str = ""

    @property
    def is_whole(self) -> bool:
        """Whether the output was written, with every keyword value that was asked for."""
        return self.written is not None and not self.faults


def preview_files(order: Order, downloading: bool) -> Preview:
    """`order.label` may hold invalid values. When `downloading`, a complete result skips the map and the findings."""
    preview = Preview()
    readings: list[Reading] = []
    try:
        readings = conversion.read_one(order.files, order.job, order.request, {})
        require_sound(readings)
        preview.written = _write(order, readings, preview)
    except Impossible as refusal:
        preview.problem = str(refusal)
    if downloading and preview.is_whole:
        return preview
    preview.inputs = [with_label(reading) for reading in readings]
    if model := next((reading.model for reading in readings if reading.model), None):
        preview.info = model.info
        try:
            preview.globe = globe_of(model, order.request.epoch)
        except Impossible as refusal:
            preview.no_globe = str(refusal)
    if preview.written:
        _inspect(preview.written, order, preview)
    return preview


def _write(order: Order, readings: list[Reading], preview: Preview) -> Written:
    download = conversion.download_of(readings, order.request, {}, order.max_bytes)
    preview.bare_keywords = preview.keywords = list(download.keywords)
    offered = [state.keyword.name for state in download.keywords]
    _split_keywords({name: order.label[name] for name in offered if name in order.label}, preview)
    if preview.label:
        require_order(preview.label)
        download = conversion.download_of(readings, order.request, preview.label, order.max_bytes)
        preview.keywords = list(download.keywords)
    return write(download, readings, order)


def _split_keywords(given: Mapping[str, str], preview: Preview) -> None:
    """Split the keyword values into valid and invalid, so that a half-typed one does not block the preview."""
    for name, text in given.items():
        try:
            preview.label[name] = checked_value(KEYWORDS[name], text)
        except Impossible as refusal:
            preview.faults[name] = str(refusal)


def _inspect(written: Written, order: Order, preview: Preview) -> None:
    """Validate the output as its recipient would, without the form's hints."""
    if order.request.format in READ_BACK and WRITERS[order.request.format].has_constants:
        scratch = order.job.scratch / "inspected"
        scratch.mkdir()
        job = replace(order.job, scratch=scratch, hints=Hints(), validating=True)
        preview.outputs = [with_label(reading) for reading in read_all([written.file], job)]
    has_label = any(output["label"] for output in preview.outputs)
    if written.media_type.startswith(_TEXT_TYPES) and not has_label:
        preview.excerpt = written.file.read(0, _EXCERPT_BYTES).decode(errors="ignore")
        if written.file.size > _EXCERPT_BYTES:
            preview.excerpt += "…"
