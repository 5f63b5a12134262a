"""Adapt a model to a format: refuse what is impossible and note what is lost, before streaming begins."""

from collections.abc import Sequence
from dataclasses import replace

from sharchive.analysis.series import CORRECTED
from sharchive.formats.registry import READ_BACK, WRITERS
from sharchive.formats.writing.download import Download
from sharchive.formats.writing.format_choice import find_writer, obstacle
from sharchive.formats.writing.notes import changes_between, losses, text_losses
from sharchive.formats.writing.sizes import estimated_size, require_size
from sharchive.formats.writing.stated_facts import stated
from sharchive.formats.writing.writer import Export, Options, Origin, Writer
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.evolution import change_notes, require_not_piecewise, without_steps
from sharchive.harmonics.flags import with_derived_flags
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.messages import AN_EPOCH, Note
from sharchive.harmonics.model import Model
from sharchive.harmonics.scaling import require_representable
from sharchive.harmonics.tables import Harmonics, LazyRows, Rows
from sharchive.harmonics.transform import Transform, renormalize


def prepare_download(
    model: Model,
    origin: Origin,
    format: str,
    transform: Transform,
    options: Options,
    max_bytes: int | None = None,
    corrections: Sequence[str] = (),
) -> Download:
    """Return a download that is ready to stream. `corrections` describe how the model differs from its `origin`."""
    writer = find_writer(format)
    replaced: list[str] = []
    model = _with_keywords(model, writer, options, replaced)
    source = model.info
    is_served_whole = not holding_kind(source).transform and transform == Transform()
    if not is_served_whole:
        model = transform.apply(model)
    info = model.info
    if reason := obstacle(writer, info):
        raise Impossible(f"{reason} Ask for {', '.join(w.name for w in WRITERS.values() if not obstacle(w, info))}.")
    if info.degree > writer.max_degree:
        raise Impossible.of(
            "{} ends at degree {}. Ask for `max_degree={}`.", writer.name, writer.max_degree, writer.max_degree
        )
    if (options.byte_order or options.triangle) and not writer.binary_options:
        raise Impossible.of("{} has no `byte_order` or `triangle`. Leave them out, or ask for shbdr.", writer.name)
    if options.header and not writer.header_option:
        raise Impossible(f"{writer.name} has no choice of header. Leave it out, or ask for shm.")
    notes: list[str] = []
    if not is_served_whole:
        notes += change_notes([source], transform.epoch)
        for fit in (_fit_normalization, _fit_time, _fit_sigmas):
            model = fit(model, writer, transform, notes)
    model = _fit_covariance(model, writer, options, notes)
    size = estimated_size(model.info, writer)
    require_size(model.info, size, max_bytes)
    if model.covariance:
        require_representable(model.covariance)
    notes += losses(model, writer) + writer.check(model) + text_losses(model.info, writer)
    changes, tags = changes_between(source, info)
    name = "_".join([origin.id, *[CORRECTED] * bool(corrections), *tags])
    export = Export(model, name, origin, options, [*corrections, *changes], notes, is_corrected=bool(corrections))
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
    require_not_piecewise(model)
    if writer.time == "none":
        if model.info.time_variable:
            notes.append(
                Note.of(
                    "The rates and other time-variable terms are left out: these are reference values. Give {}.",
                    AN_EPOCH,
                )
            )
        return with_derived_flags(replace(model, variations=None))
    if model.info.periodic:
        notes.append(
            Note.of("The periodic terms are left out; the linear rates are kept. Give {}, or ask for icgem.", AN_EPOCH)
        )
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
    advice = Note.of(" Add `covariance=true`.") if writer.covariance == "on request" else ""
    notes.append(Note("The covariance is left out.", advice))
    return with_derived_flags(replace(model, covariance=None))
