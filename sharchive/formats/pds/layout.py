"""Record layouts as data. One layout serves the reader, the writer, both label writers and the validator."""

import re
from dataclasses import dataclass
from typing import Literal

ByteOrder = Literal["little", "big"]
ColumnType = Literal["ASCII_REAL", "ASCII_INTEGER", "REAL", "INTEGER", "CHARACTER"]

# PDS3's binary types, as numpy's byte order and kind.
BINARY_TYPES = {
    **dict.fromkeys(("IEEE_REAL", "REAL", "FLOAT", "SUN_REAL", "MAC_REAL"), ">f"),
    **dict.fromkeys(("MSB_INTEGER", "INTEGER", "SUN_INTEGER", "MAC_INTEGER"), ">i"),
    **dict.fromkeys(("MSB_UNSIGNED_INTEGER", "UNSIGNED_INTEGER", "SUN_UNSIGNED_INTEGER", "MSB_BIT_STRING"), ">u"),
    **dict.fromkeys(("PC_REAL", "LSB_REAL"), "<f"),
    **dict.fromkeys(("LSB_INTEGER", "PC_INTEGER", "VAX_INTEGER"), "<i"),
    **dict.fromkeys(("LSB_UNSIGNED_INTEGER", "PC_UNSIGNED_INTEGER", "VAX_UNSIGNED_INTEGER", "LSB_BIT_STRING"), "<u"),
}
PDS4_TYPES = {
    "ASCII_NonNegative_Integer": "ASCII_INTEGER",
    "ASCII_Integer": "ASCII_INTEGER",
    "ASCII_Real": "ASCII_REAL",
    "ASCII_String": "CHARACTER",
    "IEEE754LSBDouble": "PC_REAL",
    "IEEE754MSBDouble": "IEEE_REAL",
    "SignedLSB4": "LSB_INTEGER",
    "SignedMSB4": "MSB_INTEGER",
}


def name_key(name: str) -> str:
    """Normalize a column name for comparison. SHADR 1.0 uses different brackets, and swaps m and n."""
    return re.sub("[^A-Z0-9]", "", name.upper()).replace("M", "N")


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    start_byte: int
    width: int
    type: ColumnType
    description: str
    unit: str = "N/A"

    def is_named(self, name: str) -> bool:
        return name_key(name) == name_key(self.name)

    def data_type(self, byte_order: ByteOrder) -> str:
        binary = {"REAL": ("PC_REAL", "IEEE_REAL"), "INTEGER": ("LSB_INTEGER", "MSB_INTEGER")}
        return binary[self.type][byte_order == "big"] if self.type in binary else self.type

    def accepts(self, data_type: str) -> bool:
        kinds = {"REAL": "f", "INTEGER": "iu"}.get(self.type)
        return BINARY_TYPES.get(data_type, "??")[1] in kinds if kinds else data_type == self.type


@dataclass(frozen=True, slots=True)
class TableLayout:
    """A TABLE object. `suffix_bytes` pad each row of an ASCII table, its line end included."""

    name: str
    section: str
    description: str
    columns: tuple[Column, ...]
    suffix_bytes: int = 0

    @property
    def row_bytes(self) -> int:
        return self.columns[-1].start_byte + self.columns[-1].width - 1

    @property
    def record_bytes(self) -> int:
        return self.row_bytes + self.suffix_bytes

    @property
    def binary(self) -> bool:
        return not self.suffix_bytes

    def column_for(self, name: str, start_byte: int | None) -> Column | None:
        """Return the column that a label refers to: by its name, or else by its start byte."""
        named = [column for column in self.columns if column.is_named(name)]
        placed = [column for column in self.columns if column.start_byte == start_byte]
        return next(iter(named + placed), None)


def lay_out(separator_bytes: int, *fields: tuple[str, int, ColumnType, str, str]) -> tuple[Column, ...]:
    """Place (name, width, type, unit, description) fields one after another."""
    columns, start = [], 1
    for name, width, type, unit, description in fields:
        columns.append(Column(name, start, width, type, description, unit))
        start += width + separator_bytes
    return tuple(columns)


def header_fields(
    real: tuple[int, ColumnType], integer: tuple[int, ColumnType], *extra: tuple[str, int, ColumnType, str, str]
) -> list[tuple[str, int, ColumnType, str, str]]:
    """Return the header fields. SHADR and SHBDR differ only in their types and in SHBDR's count of names."""
    return [
        ("REFERENCE RADIUS", *real, "KILOMETER", "Radius of the sphere to which the series refers."),
        ("CONSTANT", *real, "KM^3/S^2", "GM of a gravity model; 1 for any other kind."),
        ("UNCERTAINTY IN CONSTANT", *real, "KM^3/S^2", "Sigma of GM; 0 where there is none."),
        ("DEGREE OF FIELD", *integer, "N/A", "Highest degree in the product."),
        ("ORDER OF FIELD", *integer, "N/A", "Highest order in the product."),
        ("NORMALIZATION STATE", *integer, "N/A", "0: unnormalized. 1: 4-pi normalized. 2: neither."),
        *extra,
        ("REFERENCE LONGITUDE", *real, "DEGREE", "East longitude of the origin of the series."),
        ("REFERENCE LATITUDE", *real, "DEGREE", "Latitude of the origin of the series."),
    ]
