"""Describe what a format loses of a model, and what a transform has changed."""

from sharchive.formats.writing.credit import credit_fields, loses_letters
from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.model import Model, ModelInfo


def losses(model: Model, writer: Writer) -> list[str]:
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


def text_losses(info: ModelInfo, writer: Writer) -> list[str]:
    notes = []
    if writer.text == "none" and info.frame:
        notes.append(f"The frame, {info.frame}, is left out: {writer.name} has no comments.")
    if writer.text == "none" and credit_fields(info):
        notes.append(f"The title and citation are left out: {writer.name} has no comments.")
    if writer.text == "ascii" and loses_letters(info):
        notes.append("Letters of the credit that ASCII cannot spell are written as question marks.")
    return notes


def changes_between(source: ModelInfo, info: ModelInfo) -> tuple[list[str], list[str]]:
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
