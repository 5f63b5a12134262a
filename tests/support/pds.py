"""SHADR and SHBDR products, built from the specifications' byte tables and not with our writers."""

import random
import struct

import numpy as np

MARS = (3397.0, 42828.370245291269, 6.17e-5)
FORMATS = {"ASCII_REAL": ['FORMAT = "E23.16"'], "ASCII_INTEGER": ['FORMAT = "I5"']}
UNITS = {"REFERENCE RADIUS": "KILOMETER", "REFERENCE LONGITUDE": "DEGREE", "REFERENCE LATITUDE": "DEGREE"}


def kaula_rows(degree=8, first=2, seed=1, size=1e-4):
    chance, rows = random.Random(seed), []
    for n in range(first, degree + 1):
        for m in range(n + 1):
            c, s = (chance.gauss(0, size / max(n, 1) ** 2) for _ in "cs")
            rows.append((n, m, c, s if m else 0.0, 1e-9 * (n + 1), 2e-9 * (n + 1) if m else 0.0))
    return rows


def shadr_row(row):
    fields = [f"{value:5d}" if isinstance(value, int) else f"{value:23.16E}" for value in row]
    return ",".join(fields).ljust(120).encode() + b"\r\n"


def shadr_data(rows, constants=MARS, flag=1, covariance=(), degree=None, angles=(0.0, 0.0)):
    degree = max((row[0] for row in rows), default=0) if degree is None else degree
    header = shadr_row((*constants, degree, degree, flag, *angles))[:-2].ljust(242) + b"\r\n"
    return header + b"".join(map(shadr_row, [*rows, *covariance]))


def table(name, rows, columns, suffix=None, description=""):
    """`columns` are (name, type, start byte, bytes)."""
    lines = [f"OBJECT = {name}", f"ROWS = {rows}", f"COLUMNS = {len(columns)}"]
    lines += [f"ROW_BYTES = {columns[-1][2] + columns[-1][3] - 1}", f'DESCRIPTION = "{description}"']
    lines += (
        [f"ROW_SUFFIX_BYTES = {suffix}", "INTERCHANGE_FORMAT = ASCII"] if suffix else ["INTERCHANGE_FORMAT = BINARY"]
    )
    for column, type, start, width in columns:
        lines += ["OBJECT = COLUMN", f'NAME = "{column}"', f"DATA_TYPE = {type}", f"START_BYTE = {start}"]
        lines += [f"BYTES = {width}", *FORMATS.get(type, ()), f'UNIT = "{UNITS.get(column, "N/A")}"']
        lines += ['DESCRIPTION = "A"', "END_OBJECT = COLUMN"]
    return [*lines, f"END_OBJECT = {name}"]


def records(lines):
    return "".join(line.ljust(78) + "\r\n" for line in lines).encode()


def keywords(name, record_bytes, file_records, pointers, **changes):
    values = {
        "PDS_VERSION_ID": "PDS3",
        "RECORD_TYPE": "FIXED_LENGTH",
        "RECORD_BYTES": record_bytes,
        "FILE_RECORDS": file_records,
        **{f"^{table}": f'("{name}",{record})' if name else record for table, record in pointers.items()},
        "INSTRUMENT_HOST_NAME": '"MARS GLOBAL SURVEYOR"',
        "TARGET_NAME": '"MARS"',
        "INSTRUMENT_NAME": '"RADIO SCIENCE SUBSYSTEM"',
        "DATA_SET_ID": '"MGS-M-RSS-5-SDP-V1.0"',
        "OBSERVATION_TYPE": '"GRAVITY FIELD"',
        "PRODUCT_ID": f'"{name or "ATTACHED.A01"}"',
        "PRODUCT_RELEASE_DATE": "2003-03-28",
        "DESCRIPTION": '"A test field."',
        "START_TIME": "1997-10-13T00:00:00",
        "STOP_TIME": "2002-05-27T23:59:59",
        "PRODUCT_CREATION_TIME": "2003-02-05T20:34:50.000",
        "PRODUCER_FULL_NAME": '"TEST SUITE"',
        "PRODUCER_INSTITUTION_NAME": '"GODDARD SPACE FLIGHT CENTER"',
        "PRODUCT_VERSION_TYPE": '"FINAL"',
        "PRODUCER_ID": '"MGS RST"',
        "SOFTWARE_NAME": '"TESTS;1.0"',
    } | changes
    return [f"{keyword} = {value}" for keyword, value in values.items() if value is not None]


def ascii_columns(*names_and_starts):
    integer = ("DEGREE", "ORDER", "STATE")
    return [
        (name, "ASCII_INTEGER", start, 5) if any(word in name for word in integer) else (name, "ASCII_REAL", start, 23)
        for name, start in names_and_starts
    ]


HEADER_NAMES = ["REFERENCE RADIUS", "CONSTANT", "UNCERTAINTY IN CONSTANT", "DEGREE OF FIELD", "ORDER OF FIELD"]
HEADER_NAMES += ["NORMALIZATION STATE", "REFERENCE LONGITUDE", "REFERENCE LATITUDE"]


def shadr_label(name, rows, covariance_rows=0, label_records=0, **changes):
    pointers = {"SHADR_HEADER_TABLE": label_records + 1}
    header = ascii_columns(*zip(HEADER_NAMES, (1, 25, 49, 73, 79, 85, 91, 115), strict=True))
    tables = table("SHADR_HEADER_TABLE", 1, header, 107)
    if rows:
        pointers["SHADR_COEFFICIENTS_TABLE"] = label_records + 3
        names = ("COEFFICIENT DEGREE", "COEFFICIENT ORDER", "C", "S", "C UNCERTAINTY", "S UNCERTAINTY")
        tables += table(
            "SHADR_COEFFICIENTS_TABLE", rows, ascii_columns(*zip(names, (1, 7, 13, 37, 61, 85), strict=True)), 15
        )
    if covariance_rows:
        pointers["SHADR_COVARIANCE_TABLE"] = label_records + 3 + rows
        names = [f"COEFFICIENT {index}" for index in ("DEGREE I", "ORDER J", "DEGREE N", "ORDER M")]
        names += [f"COVARIANCE ({one}_IJ,{other}_NM)" for one, other in ("CC", "SS", "CS", "SC")]
        columns = ascii_columns(*zip(names, (1, 7, 13, 19, 25, 49, 73, 97), strict=True))
        tables += table("SHADR_COVARIANCE_TABLE", covariance_rows, columns, 3)
    return [*keywords(name, 122, label_records + 2 + rows + covariance_rows, pointers, **changes), *tables, "END"]


def shadr(rows=None, name="GGMGS_TEST_SHA", label=None, covariance=(), **header):
    """Return {file name: bytes}. `label` changes keywords."""
    rows = kaula_rows() if rows is None else rows
    lines = shadr_label(f"{name}.TAB", len(rows), len(covariance), **(label or {}))
    return {f"{name}.TAB": shadr_data(rows, covariance=covariance, **header), f"{name}.LBL": records(lines)}


def with_column(files, name, **changes):
    """Set keywords of the label's column of this name. None removes one."""
    file = next(file for file in files if file.endswith(".LBL"))
    lines = [line.rstrip() for line in files[file].decode().splitlines()]
    start = lines.index(f'NAME = "{name}"')
    stop = lines.index("END_OBJECT = COLUMN", start)
    values = dict(line.split(" = ") for line in lines[start:stop]) | changes
    lines[start:stop] = [f"{keyword} = {value}" for keyword, value in values.items() if value is not None]
    return files | {file: records(lines)}


def attached_shadr(rows, constants, covariance=()):
    """SHADR 1.0: the label in an SFDU wrapper, whose closing marker ends record 50."""
    changes = {
        "INSTRUMENT_HOST_NAME": None,
        "SPACECRAFT_NAME": '"MAGELLAN"',
        "TARGET_NAME": "VENUS",
        "DATA_SET_ID": '"MGN-V-RSS-5-GRAVITY-L2-V1.0"',
        "LABEL_RECORDS": 50,
    }
    lines = ["CCSD3ZF0000100000001NJPL3KS0PDSX##mark##", *shadr_label(None, len(rows), len(covariance), 50, **changes)]
    label = "".join(line + "\r\n" for line in lines).ljust(50 * 122 - 40) + "CCSD$$MARKER##mark##NJPL3IF0003300000001"
    return {"SHGJTEST.A01": label.encode() + shadr_data(rows, constants, covariance=covariance)}


def names_and_values(rows):
    """All C, then all S, then GM in m3/s2, as in the specification's example."""
    named = {f"C{n:03d}{m:03d}": c for n, m, c, *_ in rows} | {f"S{n:03d}{m:03d}": s for n, m, _, s, *_ in rows if m}
    return named | {"GM": MARS[1] * 1e9}


def covariance_matrix(size, seed=2):
    factors = np.random.default_rng(seed).normal(size=(size, size + 3)) * np.geomspace(1e-9, 1e-11, size)[:, None]
    return factors @ factors.T


def padded(data, filler=b"\0"):
    return data + filler * (-len(data) % 512)


def shbdr_head(named, order, constants=MARS):
    degree = max((int(name[1:4]) for name in named if name[0] == "C"), default=0)
    header = struct.pack(f"{order}3d4i2d", *constants, degree, degree, 1, len(named), 0.0, 0.0)
    names = "".join(name.ljust(8) for name in named).encode()
    return [padded(header), padded(names, b" "), padded(struct.pack(f"{order}{len(named)}d", *named.values()))]


def shbdr(named=None, matrix="random", order=">", by="rows", prose=None, name="GGMGS_TEST_SHB", constants=MARS):
    named = names_and_values(kaula_rows(5)) | {"GM": constants[1] * 1e9} if named is None else named
    size, parts = len(named), shbdr_head(named, order, constants)
    matrix = covariance_matrix(size) if isinstance(matrix, str) else matrix
    real, integer = ("IEEE_REAL", "MSB_INTEGER") if order == ">" else ("PC_REAL", "LSB_INTEGER")
    names = [*HEADER_NAMES[:6], "NUMBER OF NAMES", *HEADER_NAMES[6:]]
    starts = zip(names, (1, 9, 17, 25, 29, 33, 37, 41, 49), strict=True)
    header = [(column, integer, start, 4) if 25 <= start < 41 else (column, real, start, 8) for column, start in starts]
    tables = {"HEADER": (1, header), "NAMES": (size, [("PARAMETER NAME", "CHARACTER", 1, 8)])}
    tables["COEFFICIENTS"] = size, [("COEFFICIENT VALUE", real, 1, 8)]
    if matrix is not None:
        pairs = [(i, j) for i in range(size) for j in (range(i, size) if by == "rows" else range(i + 1))]
        parts.append(padded(struct.pack(f"{order}{len(pairs)}d", *(matrix[pair] for pair in pairs))))
        tables["COVARIANCE"] = len(pairs), [("COVARIANCE VALUE", real, 1, 8)]
    pointers = {f"SHBDR_{key}_TABLE": 1 + len(b"".join(parts[:at])) // 512 for at, key in enumerate(tables)}
    lines = keywords(f"{name}.DAT", 512, len(b"".join(parts)) // 512, pointers)
    for key, (rows, columns) in tables.items():
        said = (f"Stored {by[:-1]}-wise." if prose is None else prose) * (key == "COVARIANCE")
        lines += table(f"SHBDR_{key}_TABLE", rows, columns, description=said)
    return {f"{name}.DAT": b"".join(parts), f"{name}.LBL": records([*lines, "END"])}
