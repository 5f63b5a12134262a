"""Fit a model to a format: refuse what is impossible, declare what is lost, and only then stream."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from app.formats.facts.product_ids import find_product_id
from app.formats.registry import READ_BACK, WRITERS
from app.formats.writing.credit import credit_fields, loses_letters
from app.formats.writing.keywords import KeywordState
from app.formats.writing.labelling import Labelling
from app.formats.writing.stating import stated
from app.formats.writing.streams import Member
from app.formats.writing.writer import Export, Options, Origin, Writer
from app.harmonics.covariance import packed_size
from app.harmonics.errors import Impossible, TooMuch
from app.harmonics.evolution import change_notes, require_epoch_free, without_steps
from app.harmonics.flags import with_derived_flags
from app.harmonics.model import Model, ModelInfo
from app.harmonics.scaling import require_representable
from app.harmonics.tables import Harmonics, LazyRows, Rows
from app.harmonics.transform import Transform, renormalize

# A transform may spell out C00 and C20.
_SPELLED_OUT_ROWS = 2


@dataclass(frozen=True, slots=True)
class Download:
    """An export that is settled and can be written. `size` is an estimate, in bytes."""

    writer: Writer
    export: Export
    size: int
    labelling: Labelling | None = None

    @property
    def file_name(self) -> str:
        stem = self.labelling and self.labelling.file_stem
        return (stem or self.export.name) + self.writer.suffix

    @property
    def keywords(self) -> list[KeywordState]:
        """Each keyword that the format has a place for; none if it has no label."""
        return self.labelling.states() if self.labelling else []

    @property
    def media_type(self) -> str:
        return self.writer.media_type

    @property
    def notes(self) -> list[str]:
        """The losses, which the file states too, and then what its producer should know of its label."""
        given = self.export.options.label
        of_the_label = self.labelling.all_notes(self.writer.name, given) if self.labelling else []
        return self.export.notes + _respelled(given) + self._unstated() + of_the_label

    def _unstated(self) -> list[str]:
        """Name the facts whose absence the validator would fault in a new product."""
        info = self.export.model.info
        unknown = [name for name in ("coefficient_unit", "normalization") if getattr(info, name) == "unknown"]
        if not (unknown and self.labelling and self.export.is_new_product):
            return []
        return [f"The source's {' and '.join(unknown)} must be stated to deliver the product."]

    def chunks(self) -> Iterator[bytes]:
        return self.writer.write(self.export)

    def as_member_of(self, series: str) -> list[Member]:
        """Return the files for a series' zip, named by the model's id alone. A data file and label get a folder."""
        export = replace(self.export, name=self.export.origin.id, series=series)
        if self.writer.files:
            return [(f"{export.name}/{name}", chunks) for name, chunks in self.writer.files(export)]
        # The readers of a YAML product find its dates and centre in its name, in upper case.
        stem = export.name.upper() if export.options.header == "yaml" and find_product_id(export.name) else export.name
        return [(stem + self.writer.suffix, self.writer.write(export))]


def _respelled(label: Mapping[str, str]) -> list[str]:
    names = [name for name, value in label.items() if not value.isascii() or '"' in value or "/*" in value]
    return (
        [f"Where the label cannot hold them, accents, double quotes and /* in {', '.join(names)} are respelled."]
        if names
        else []
    )


def find_writer(name: str) -> Writer:
    if name.lower() not in WRITERS:
        raise Impossible(f"format is {name!r}, which is unknown. Ask for one of {', '.join(WRITERS)}.")
    return WRITERS[name.lower()]


def obstacle(writer: Writer, info: ModelInfo) -> str | None:
    """Say why no transform could make this model fit the format."""
    if info.kind not in writer.kinds:
        return f"{writer.name} holds {' and '.join(writer.kinds)} models, and this one is {info.kind}."
    if info.normalization == "unknown" and "unknown" not in writer.normalizations:
        return f"{writer.name} must state a normalization, and this model's is unknown."
    if writer.covariance == "only" and not info.has_covariance:
        return f"{writer.name} holds correlations, and this model has no covariance."
    if info.rates_only and writer.time != "rates":
        return f"This model holds only rates, and {writer.name} has no place for them without an epoch."
    return None


def prepare_download(
    model: Model, origin: Origin, format: str, transform: Transform, options: Options, max_bytes: int | None = None
) -> Download:
    writer = find_writer(format)
    replaced: list[str] = []
    model = _with_keywords(model, writer, options, replaced)
    source = model.info
    model = transform.apply(model)
    info = model.info
    if reason := obstacle(writer, info):
        raise Impossible(f"{reason} Ask for {', '.join(w.name for w in WRITERS.values() if not obstacle(w, info))}.")
    if info.degree > writer.max_degree:
        raise Impossible(f"{writer.name} ends at degree {writer.max_degree}. Ask for max_degree={writer.max_degree}.")
    if (options.byte_order or options.triangle) and not writer.binary_options:
        raise Impossible(f"{writer.name} has no byte_order or triangle. Leave them out, or ask for shbdr.")
    if options.header and not writer.header_option:
        raise Impossible(f"{writer.name} has no choice of header. Leave it out, or ask for shm.")
    notes = change_notes([source], transform.epoch)
    for fit in (_fit_normalization, _fit_time, _fit_sigmas):
        model = fit(model, writer, transform, notes)
    model = _fit_covariance(model, writer, options, notes)
    size = _estimated_size(model.info, writer)
    _require_size(model.info, size, max_bytes)
    if model.covariance:
        require_representable(model.covariance)
    notes += _losses(model, writer) + writer.check(model) + _text_losses(model.info, writer)
    changes, tags = _changes(source, info)
    export = Export(model, "_".join([origin.id, *tags]), origin, options, changes, notes)
    labelling = writer.labelling(export) if writer.labelling else None
    return Download(writer, export, size, labelling and replace(labelling, notes=replaced + labelling.notes))


def _with_keywords(model: Model, writer: Writer, options: Options, notes: list[str]) -> Model:
    if not options.label:
        return model
    if not writer.labelling:
        able = ", ".join(other.name for other in WRITERS.values() if other.labelling)
        raise Impossible(
            f"{writer.name} has no label for {next(iter(options.label))}. Leave it out, or ask for {able}."
        )
    return replace(model, info=stated(model.info, options.label, notes))


def _fit_normalization(model: Model, writer: Writer, transform: Transform, notes: list[str]) -> Model:
    own = model.info.normalization
    if own in writer.normalizations:
        return model
    if transform.normalization:
        raise Impossible(f"normalization is {own}, but {writer.name} takes {' or '.join(writer.normalizations)}.")
    needed = "4pi" if "4pi" in writer.normalizations else writer.normalizations[0]
    notes.append(f"The coefficients are converted from {own} to {needed} normalization, which {writer.name} needs.")
    return renormalize(model, needed)


def _fit_time(model: Model, writer: Writer, _: Transform, notes: list[str]) -> Model:
    if model.info.step_epoch and writer.time != "none":
        day = model.info.step_epoch[:10]
        notes.append(f"The step of {day} is left out, so these terms hold from then on. For earlier, give an epoch.")
        model = without_steps(model)
    if model.variations is None or writer.time == "all":
        return model
    require_epoch_free(model)
    if writer.time == "none":
        if model.info.time_variable:
            notes.append(
                "The rates and other time-variable terms are left out: these are reference values. Give an epoch."
            )
        return with_derived_flags(replace(model, variations=None))
    if model.info.periodic:
        notes.append("The periodic terms are left out; the linear rates are kept. Give an epoch, or ask for icgem.")
    return model


def _fit_sigmas(model: Model, writer: Writer, _: Transform, notes: list[str]) -> Model:
    if writer.keeps_negative_sigmas or not (model.info.has_negative_sigmas and writer.name in READ_BACK):
        return model
    notes.append(f"Negative sigmas, which {writer.name} does not allow, are written without their sign.")
    return with_derived_flags(model.with_each_table(_with_unsigned_sigmas))


def _with_unsigned_sigmas(table: Rows[Harmonics]) -> Rows[Harmonics]:
    def read(first: int, last: int) -> Harmonics:
        rows = table.between(first, last)
        return rows.with_columns({name: abs(column) for name, column in rows.sigmas().items()})

    return LazyRows(read)


def _fit_covariance(model: Model, writer: Writer, options: Options, notes: list[str]) -> Model:
    if options.covariance and (writer.covariance == "never" or not model.covariance):
        able = ", ".join(other.name for other in WRITERS.values() if other.covariance != "never")
        why = (
            f"{writer.name} has no place for one. Ask for {able}" if model.covariance else "there is none. Leave it out"
        )
        raise Impossible(f"covariance is true, but {why}.")
    default = writer.covariance in ("by default", "only")
    if (
        not model.covariance
        or writer.covariance == "only"
        or (default if options.covariance is None else options.covariance)
    ):
        return model
    notes.append("The covariance is left out." + (" Add covariance=true." if writer.covariance == "on request" else ""))
    return with_derived_flags(replace(model, covariance=None))


def row_estimate(info: ModelInfo, dense: bool = False) -> int:
    """Bound the rows of a model, perhaps a cut one, without reading any."""
    complete = packed_size(info.degree + 1)
    if dense:
        return complete
    return min(
        info.rows + _SPELLED_OUT_ROWS, (complete - packed_size(info.degree - info.order)) * max(1, len(info.waves))
    )


def _estimated_size(info: ModelInfo, writer: Writer) -> int:
    if writer.fills_gaps:
        info = replace(info, rows=packed_size(info.degree + 1))
    return (
        row_estimate(info, writer.dense) * writer.row_bytes
        + packed_size(info.covariance_parameters) * writer.entry_bytes
    )


def _require_size(info: ModelInfo, size: int, max_bytes: int | None) -> None:
    if max_bytes and size > max_bytes:
        # Rows grow with the square of the degree, and covariances with its fourth power.
        degree = int(info.degree * (max_bytes / size) ** (0.25 if info.has_covariance else 0.5) * 0.95)
        remedy = ", or covariance=false" if info.has_covariance else ""
        raise TooMuch(
            f"The download would have about {size} bytes, and the limit is {max_bytes}. "
            f"Ask for max_degree={degree} or less{remedy}, or take the original file."
        )


def _losses(model: Model, writer: Writer) -> list[str]:
    info = model.info
    notes = []
    if writer.digits < 17:
        notes.append(f"Values are rounded to {writer.digits} significant digits.")
    if info.has_sigmas and not writer.sigmas:
        notes.append("The sigmas are left out.")
    if info.tide_system not in (*writer.tide_systems, "unknown"):
        notes.append(f"The tide system, {info.tide_system}, is left out: {writer.name} has no word for it.")
    if info.has_covariance and info.covariance_note:
        notes.append(info.covariance_note)
    if (info.reference_longitude_deg or info.reference_latitude_deg) and not writer.has_reference_angles:
        angles = f"{info.reference_longitude_deg:g} and latitude {info.reference_latitude_deg:g}"
        notes.append(f"The reference longitude {angles} degrees are left out.")
    return notes


def _text_losses(info: ModelInfo, writer: Writer) -> list[str]:
    notes = []
    if writer.text == "none" and info.frame:
        notes.append(f"The frame, {info.frame}, is left out: {writer.name} has no comments.")
    if writer.text == "none" and credit_fields(info):
        notes.append(f"The title and citation are left out: {writer.name} has no comments.")
    if writer.text == "ascii" and loses_letters(info):
        notes.append("Letters of the credit that ASCII cannot spell are written as question marks.")
    return notes


def _changes(source: ModelInfo, info: ModelInfo) -> tuple[list[str], list[str]]:
    """Return a sentence and a part of the file name for each thing that the transform changed."""
    found = []
    for name, tag, sentence in (
        ("degree", "d{}", "Cut to degree {}."),
        ("order", "m{}", "Cut to order {}."),
        ("epoch", "{}", "Evaluated at {}."),
        ("tide_system", "{}", "Converted to the {} system."),
        ("radius_m", "rescaled", "Rescaled to a radius of {} m."),
        ("gm_m3_s2", "rescaled", "Rescaled to a GM of {} m3/s2."),
        ("normalization", "{}", "Converted to the {} convention."),
    ):
        value = getattr(info, name)
        if value != getattr(source, name) and (name != "order" or value < min(info.degree, source.order)):
            found.append((sentence.format(value), tag.format(str(value).removesuffix("T00:00:00").replace(":", ""))))
    return [sentence for sentence, _ in found], list(dict.fromkeys(tag.lower() for _, tag in found))
