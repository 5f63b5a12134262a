"""Find a format by its name, and check whether it can hold a model."""

from sharchive.formats.registry import WRITERS
from sharchive.formats.writing.writer import Writer
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo


def find_writer(name: str) -> Writer:
    if name.lower() not in WRITERS:
        raise Impossible(f"format is {name!r}, which is unknown. Ask for one of {', '.join(WRITERS)}.")
    return WRITERS[name.lower()]


def obstacle(writer: Writer, info: ModelInfo) -> str | None:
    """Return the reason why the format cannot hold this model even after a transform, or None if it can."""
    holding = holding_kind(info)
    if holding.formats is not None and writer.name not in holding.formats:
        return f"{writer.name} holds fields, and this is {holding.phrase}."
    if info.kind not in writer.kinds:
        return f"{writer.name} holds {' and '.join(writer.kinds)} models, and this one is {info.kind}."
    if info.normalization == "unknown" and "unknown" not in writer.normalizations:
        return f"{writer.name} must state a normalization, and this model's is unknown."
    if writer.covariance == "only" and not info.has_covariance:
        return f"{writer.name} holds correlations, and this model has no covariance."
    if info.rates_only and writer.time != "rates":
        return f"This model holds only rates, and {writer.name} has no place for them without an epoch."
    return None
