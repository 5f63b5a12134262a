"""The Document that every loader in this package returns, and the helpers with which a loader rejects a file."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any, NoReturn

from sharchive.formats.facts.claims import Passage
from sharchive.formats.source import Source, SourceStream, StorageError
from sharchive.formats.zip_members import Oversized
from sharchive.harmonics.tables import Integers
from sharchive.validation import rules
from sharchive.validation.limits import ALWAYS_ALLOWED_BYTES, ReadLimits
from sharchive.validation.report import Finding, Location, Rule

_NAMES_SHOWN = 8
# A file that expands by no more than this factor is simply large, and the upload size limit already bounds it.
_ORDINARY_EXPANSION = 4


@dataclass(slots=True)
class Document:
    """Columns as a file holds them: arrays of numbers, or lists of cells. None and NaN are empty cells."""

    file: str
    columns: dict[str, Any]
    # Every set of metadata found in the file, keyed by ModelInfo's field names, the most complete first.
    facts: list[dict[str, Any]] = field(default_factory=list)
    # The line of each row. Without it, rows count from 1.
    lines: Integers | None = None
    column_numbers: dict[str, int] = field(default_factory=dict)
    sheet: str | None = None
    # False if the format cannot reveal that its last rows were cut off.
    is_closed: bool = True
    open_line: int | None = None
    unread: list[Passage] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    # The format to record for the model, if the content shows that it differs from the reader's.
    format: str | None = None


class Refusal(Exception):
    def __init__(self, finding: Finding) -> None:
        self.finding = finding


class NoModel(Exception):
    """The file is valid but holds no model. The argument says what it holds instead."""


def refuse(rule: Rule, location: Location, message: str, remedy: str | None = None) -> NoReturn:
    raise Refusal(rule.at(location, message, remedy, severity="fatal"))


def no_model_error(container: str, names: list[str]) -> NoModel:
    if "lwe_thickness" in names:
        return NoModel("a GRACE mascon or water-thickness grid, not coefficients by degree and order")
    listed = ", ".join(name[:40] for name in names[:_NAMES_SHOWN]) or "nothing"
    is_grid = {"lat", "lon"} <= set(names) or {"latitude", "longitude"} <= set(names)
    is_series = bool({"time", "epoch", "start_time"} & set(names))
    what = "a grid or points" if is_grid else "a time series" if is_series else "other data"
    return NoModel(f"{container} of {what} ({listed}), not of coefficients by degree and order")


def stream_of(source: Source) -> IO[bytes]:
    return io.BufferedReader(SourceStream(source))


def require_room(source: Source, size: int, limits: ReadLimits) -> None:
    """Refuse a declared size that exceeds the limits. Call this before allocating that much."""
    sent = source.sent_size
    allowed, setting = min(
        (ALWAYS_ALLOWED_BYTES + limits.max_expansion * sent, "SHARCHIVE_MAX_EXPANSION"),
        (limits.max_unpacked_bytes, "SHARCHIVE_MAX_UNPACKED_BYTES, which is lower without a token"),
        (max(limits.max_memory_bytes, _ORDINARY_EXPANSION * sent), "SHARCHIVE_MAX_MEMORY_BYTES"),
    )
    if size > allowed:
        message = f"The file, sent in {sent} bytes, would expand to {size}, where {allowed} are allowed ({setting})."
        remedy = "Save it without compression or empty space, or raise that setting."
        refuse(rules.LIMIT_ARCHIVE, Location(source.name, byte=1), message, remedy)


def require_degree(source: Source, degree: int, limits: ReadLimits) -> None:
    if degree > limits.max_degree:
        message = f"The file declares degree {degree}, and the limit is {limits.max_degree}."
        refuse(rules.LIMIT_DEGREE, Location(source.name, byte=1), message)


@contextmanager
def damage_reported(source: Source, container: str) -> Iterator[None]:
    """Report library errors as a damaged file. They can be of any class, and a Rust panic is not even an Exception."""
    try:
        yield
    except (Refusal, NoModel, StorageError, MemoryError):
        raise
    except Oversized as error:
        refuse(rules.LIMIT_ARCHIVE, Location(source.name, byte=1), str(error), "Save the file again.")
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        message = f"{source.name} begins as {container}, but is cut off or damaged: {str(error)[:200]}"
        refuse(rules.FILE_DAMAGED, Location(source.name, byte=1), message)
