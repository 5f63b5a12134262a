"""The records of GRACE Level-2, sections 2 to 5, as fields at offsets from 0."""

from dataclasses import dataclass
from typing import Literal

Kind = Literal["whole", "real", "real or fixed", "day", "minute", "wave", "letters"]
KEY_WIDTH = 6
# Most records end with free text, which takes them to this length.
USUAL_LENGTH = 120
# By FORMID. Only SHM's FIRST has free text, and CORROTI's has no institute or date.
FIRST_LENGTHS = {"SHM": USUAL_LENGTH, "CORREGM": 72, "OT": 72, "OTI": 72, "CORROTI": 50}
# The records of a correlation matrix.
NAME_WIDTH = 17
NAMES_PER_RECORD = 7
VALUES_PER_RECORD = 20


@dataclass(frozen=True, slots=True)
class Field:
    """`form` is the specified format, such as I5, as it appears in messages."""

    name: str
    offset: int
    width: int
    kind: Kind
    form: str

    @property
    def end(self) -> int:
        return self.offset + self.width

    @property
    def columns(self) -> str:
        return f"columns {self.offset + 1} to {self.end}"


@dataclass(frozen=True, slots=True)
class RowLayout:
    """A record of coefficients. Its sigmas and epochs may be blank."""

    key: str
    leading: tuple[Field, ...]
    sigmas: tuple[Field, ...]
    epochs: tuple[Field, ...]
    flags: Field
    length: int = USUAL_LENGTH

    @property
    def written_key(self) -> str:
        return self.key.ljust(KEY_WIDTH)


def _integer(name: str, offset: int, width: int) -> Field:
    return Field(name, offset, width, "whole", f"I{width}")


def _real(name: str, offset: int, width: int) -> Field:
    """The sign, the zero, the point and the exponent take six characters of the width."""
    return Field(name, offset, width, "real", f"E{width}.{width - 6}")


def _flags(offset: int) -> Field:
    return Field("CSOL, SSOL, CINF and SINF", offset, 4, "letters", "four of y or n")


def _gravity(key: str, epochs: tuple[Field, ...], length: int = USUAL_LENGTH) -> RowLayout:
    """GRCOEF has I5 indices and the other records a blank plus I4, which is the same up to degree 9999."""
    leading = (_integer("L", 6, 5), _integer("M", 11, 5), _real("CLM", 17, 18), _real("SLM", 36, 18))
    return RowLayout(key, leading, _SIGMAS, epochs, _flags(epochs[-1].end + 1), length)


def tide_layout(key: str) -> RowLayout:
    """The specification has F10.4 for the sigmas of C and S, which cannot hold them, and E10.4 for the others."""
    wave = Field("FLAGPR and DOODNR", 7, 8, "wave", "a sign and F7.3")
    leading = (wave, _integer("LT", 16, 3), _integer("MT", 19, 3), _real("CLM", 23, 15), _real("SLM", 39, 15))
    either = tuple(Field(sigma.name, sigma.offset, sigma.width, "real or fixed", "F10.4 or E10.4") for sigma in _SIGMAS)
    return RowLayout(key, leading, either if key.endswith("CS") else _SIGMAS, (), _flags(77))


_SIGMAS = (_real("STDC", 55, 10), _real("STDS", 66, 10))
_EPOCH = (Field("EPOCH", 77, 8, "day", "yyyymmdd"),)
_SPAN = (Field("EPOBEG", 77, 13, "minute", "yyyymmdd.hhmm"), Field("EPOEND", 91, 13, "minute", "yyyymmdd.hhmm"))

GRAVITY_ROWS = {
    "GRCOF2": _gravity("GRCOF2", _SPAN, length=132),
    "GRCOEF": _gravity("GRCOEF", _EPOCH),
    "GRDOTA": _gravity("GRDOTA", _EPOCH),
}
EARTH = (_real("GM", 6, 16), _real("R", 23, 16))
TIDE_EARTH = (*EARTH, _real("DENSW", 40, 12))
SIZE = (_integer("MAXD", 6, 5), _integer("MAXO", 11, 5))
ORDER = (_integer("IORD", 6, 6),)
