"""The tables of SHADR 1.3, section 4.2.2. Version 1.0 and LOLA's edition have the same bytes."""

from sharchive.formats.pds.layout import ColumnType, TableLayout, header_fields, lay_out

RECORD_BYTES = 122
_REAL: tuple[int, ColumnType] = (23, "ASCII_REAL")
_INTEGER: tuple[int, ColumnType] = (5, "ASCII_INTEGER")

HEADER = TableLayout(
    "SHADR_HEADER_TABLE",
    "SHADR 1.3, section 4.2.2.1",
    "One row of constants, which takes two records.",
    lay_out(1, *header_fields(_REAL, _INTEGER)),
    suffix_bytes=107,
)
COEFFICIENTS = TableLayout(
    "SHADR_COEFFICIENTS_TABLE",
    "SHADR 1.3, section 4.2.2.2",
    "One row for each degree and order. A sigma of 0 means that none is known.",
    lay_out(
        1,
        ("COEFFICIENT DEGREE", *_INTEGER, "N/A", "Degree n."),
        ("COEFFICIENT ORDER", *_INTEGER, "N/A", "Order m."),
        ("C", *_REAL, "N/A", "Cosine term of degree n and order m."),
        ("S", *_REAL, "N/A", "Sine term of degree n and order m."),
        ("C UNCERTAINTY", *_REAL, "N/A", "Sigma of the cosine term."),
        ("S UNCERTAINTY", *_REAL, "N/A", "Sigma of the sine term."),
    ),
    suffix_bytes=15,
)
COVARIANCE = TableLayout(
    "SHADR_COVARIANCE_TABLE",
    "SHADR 1.3, section 4.2.2.3",
    "One row for each two pairs (i,j) and (n,m). The mirrored row is implied.",
    lay_out(
        1,
        ("COEFFICIENT DEGREE I", *_INTEGER, "N/A", "Degree of the first pair."),
        ("COEFFICIENT ORDER J", *_INTEGER, "N/A", "Order of the first pair."),
        ("COEFFICIENT DEGREE N", *_INTEGER, "N/A", "Degree of the second pair."),
        ("COEFFICIENT ORDER M", *_INTEGER, "N/A", "Order of the second pair."),
        ("COVARIANCE (C_IJ,C_NM)", *_REAL, "N/A", "Between the two cosine terms."),
        ("COVARIANCE (S_IJ,S_NM)", *_REAL, "N/A", "Between the two sine terms."),
        ("COVARIANCE (C_IJ,S_NM)", *_REAL, "N/A", "Between the first cosine and second sine term."),
        ("COVARIANCE (S_IJ,C_NM)", *_REAL, "N/A", "Between the first sine and second cosine term."),
    ),
    suffix_bytes=3,
)
TABLES = (HEADER, COEFFICIENTS, COVARIANCE)
# Whether the first and second parameter is a sine term, for each value column of COVARIANCE.
COVARIANCE_PAIRS = ((0, 0), (1, 1), (0, 1), (1, 0))
