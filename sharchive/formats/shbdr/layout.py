"""The tables of SHBDR 1.3, section 4.2.2."""

import struct

from sharchive.formats.pds.layout import ByteOrder, TableLayout, header_fields, lay_out

RECORD_BYTES = 512
MAX_DEGREE = 999
_COUNT = ("NUMBER OF NAMES", 4, "INTEGER", "N/A", "Number of parameters in the tables that follow.")

# The specification gives REFERENCE LATITUDE 23 bytes; its own byte table and every file have 8.
HEADER = TableLayout(
    "SHBDR_HEADER_TABLE",
    "SHBDR 1.3, section 4.2.2.1",
    "One row of constants, then zeros to the end of the record.",
    lay_out(0, *header_fields((8, "REAL"), (4, "INTEGER"), _COUNT)),  # type: ignore[arg-type]
)
NAMES = TableLayout(
    "SHBDR_NAMES_TABLE",
    "SHBDR 1.3, section 4.2.2.2",
    "One name for each parameter. C010005 is the cosine term of degree 10 and order 5.",
    lay_out(0, ("PARAMETER NAME", 8, "CHARACTER", "N/A", "The name, with blanks after it.")),
)
COEFFICIENTS = TableLayout(
    "SHBDR_COEFFICIENTS_TABLE",
    "SHBDR 1.3, section 4.2.2.3",
    "One value for each name, in the same order.",
    lay_out(0, ("COEFFICIENT VALUE", 8, "REAL", "N/A", "The value of the parameter.")),
)
COVARIANCE = TableLayout(
    "SHBDR_COVARIANCE_TABLE",
    "SHBDR 1.3, section 4.2.2.4",
    "The upper triangle of the covariance of the parameters, in the order of their names.",
    lay_out(0, ("COVARIANCE VALUE", 8, "REAL", "N/A", "One entry of the matrix.")),
)
TABLES = (HEADER, NAMES, COEFFICIENTS, COVARIANCE)


def prefix(byte_order: ByteOrder) -> str:
    return "<" if byte_order == "little" else ">"


def header_struct(byte_order: ByteOrder) -> struct.Struct:
    return struct.Struct(prefix(byte_order) + "".join("d" if c.type == "REAL" else "i" for c in HEADER.columns))


def padded(size: int, record_bytes: int = RECORD_BYTES) -> int:
    return -(-size // record_bytes) * record_bytes
