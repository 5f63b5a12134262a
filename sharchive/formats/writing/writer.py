"""What a writer is given, and what it declares about its format."""

import textwrap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from sharchive.formats.facts.credit_block import SIGNATURE
from sharchive.formats.facts.names import to_ascii
from sharchive.formats.pds.layout import ByteOrder
from sharchive.formats.text.formatting import Real, Whole
from sharchive.formats.writing.credit import credit_fields, field_lines
from sharchive.formats.writing.label_preview import Labelling
from sharchive.formats.writing.streams import Member
from sharchive.harmonics.covariance import Triangle
from sharchive.harmonics.model import Kind, Model, Normalization, TideSystem
from sharchive.harmonics.tables import Floats, Harmonics
from sharchive.validation.report import printable

ShmHeader = Literal["classic", "yaml"]
FIELD_KINDS: tuple[Kind, ...] = ("gravity", "topography", "magnetic", "other")
ANY_NORMALIZATION: tuple[Normalization, ...] = ("4pi", "unnormalized", "schmidt", "orthonormal", "unknown")
# Keeps a citation on one line where a format sets no limit, and fits a reader's buffer of 1,024 bytes.
LONG_LINE = 1000


@dataclass(frozen=True, slots=True)
class Origin:
    """The product that a model was read from."""

    id: str
    version: int
    file: str
    sha256: str
    # When the archive stored this version, which dates its downloads so that they are repeatable.
    stored_at: datetime | None = None

    def __str__(self) -> str:
        return f"{self.id} version {self.version}, file {self.file}, SHA-256 {self.sha256}"


@dataclass(frozen=True, slots=True)
class Options:
    """`covariance` None takes the format's default. `label` holds a producer's checked keywords.

    `created` is when a new product is made. It is None for an archive's downloads, which are repeatable.
    """

    covariance: bool | None = None
    byte_order: ByteOrder | None = None
    triangle: Triangle | None = None
    label: Mapping[str, str] = field(default_factory=dict)
    created: datetime | None = None
    header: ShmHeader | None = None


@dataclass(frozen=True, slots=True)
class Export:
    """A model adapted to its format. `changes` describe what was requested; `notes` what was lost or had to change."""

    model: Model
    name: str
    origin: Origin
    options: Options
    changes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Set for a member of a series' zip, so that it rejoins its series on upload whatever its file is named.
    series: str | None = None
    is_corrected: bool = False

    @property
    def is_new_product(self) -> bool:
        """A producer's product is named as its specification asks, and an archive's download after its model."""
        return self.options.created is not None

    @property
    def is_unchanged(self) -> bool:
        return self.name == self.origin.id

    @property
    def created(self) -> datetime | None:
        return self.options.created or self.origin.stored_at

    @property
    def remarks(self) -> list[str]:
        sentences = [f"{SIGNATURE} {self.origin}.", *self.changes, *self.notes]
        return [plain(sentence) for sentence in sentences]

    def credit(self, with_frame: bool = True) -> dict[str, str]:
        """Return the fields that precede the remarks. A format with its own keyword for the frame leaves that out."""
        info = self.model.info
        facts = {"Frame": info.frame if with_frame else None, "Series": self.series}
        return credit_fields(info) | {name: text for name, text in facts.items() if text}

    def remark_lines(self, width: int = 100) -> list[str]:
        return [line for text in self.remarks for line in textwrap.wrap(text, width, break_on_hyphens=False)]

    def comment_lines(self, prefix: str, width: int = 100) -> list[str]:
        return [prefix + line for line in (*field_lines(self.credit(), width), *self.remark_lines(width))]

    def noted_lines(self) -> list[str]:
        """Return the comments of a format whose lines may be long."""
        credit = [f"# {line}" for line in field_lines(self.credit(), LONG_LINE)]
        return credit + [f"# note: {line}" for line in self.remark_lines()]


@dataclass(frozen=True, slots=True, kw_only=True)
class Writer:
    """One output format. `check` adds the format's own notes, or raises Impossible."""

    name: str
    title: str
    suffix: str
    write: Callable[[Export], Iterator[bytes]]
    media_type: str = "text/plain"
    kinds: tuple[Kind, ...] = ("gravity",)
    normalizations: tuple[Normalization, ...] = ("4pi",)
    max_degree: int = 99_999
    digits: int = 17
    sigmas: bool = True
    # True for a format that writes negative sigmas as they are stored, even though they are invalid.
    keeps_negative_sigmas: bool = False
    # False if the file cannot be read without the form's radius and GM.
    has_constants: bool = True
    time: Literal["none", "rates", "all"] = "none"
    covariance: Literal["never", "on request", "by default", "only"] = "never"
    binary_options: bool = False
    header_option: bool = False
    # The tide systems that it can state.
    tide_systems: tuple[TideSystem, ...] = ("zero_tide", "tide_free", "mean_tide")
    has_reference_angles: bool = False
    # The text that its comments or metadata can hold, and so how much of a model's credit it carries.
    text: Literal["none", "ascii", "unicode"] = "ascii"
    # The files of a format that `write` packs into a zip.
    files: Callable[[Export], list[Member]] | None = None
    # For the estimate of a download's size. A dense format writes absent coefficients too.
    row_bytes: int = 122
    entry_bytes: int = 8
    dense: bool = False
    # Whether it writes absent coefficients up to the model's order.
    fills_gaps: bool = False
    check: Callable[[Model], list[str]] = lambda _: []
    # For a format that takes a producer's keywords. It raises Impossible for one that the format cannot hold.
    labelling: Callable[[Export], Labelling] | None = None


def plain(text: str) -> str:
    """Convert arbitrary text to one line of ASCII."""
    return printable(to_ascii(text))


def lines(*texts: str, end: str = "\n") -> bytes:
    return "".join(text + end for text in texts).encode()


def sigmas_or_zeros(rows: Harmonics) -> tuple[Floats, Floats]:
    if rows.sigma_c is None or rows.sigma_s is None:
        return np.zeros(len(rows)), np.zeros(len(rows))
    return rows.sigma_c, rows.sigma_s


def row_parts(rows: Harmonics, separator: bytes, sigmas: bool, real: Callable[[Floats], Real] = Real) -> list:
    """Return `n m C S [sigmaC sigmaS]` for `render_rows`."""
    parts: list[bytes | Real | Whole] = [Whole(rows.degree, 5), separator, Whole(rows.order, 5)]
    for column in (rows.c, rows.s, *(sigmas_or_zeros(rows) if sigmas else ())):
        parts += [separator, real(column)]
    return parts


def with_closing_degree(model: Model) -> Model:
    """Fill the last degree with zeros, because without a label a table that stops inside one looks cut off."""
    return model.filled(model.info.degree)
