"""GRACE and ICGEM files, built from the specification's column tables."""

import math

from tests.support.pds import kaula_rows

PRODUCT_ID = "GSM-2_0031_2008001-2008031_EIGEN_G---_0004"
EARTH = "EARTH 0.3986004415E+15 0.6378136460E+07"


def fortran(value, digits):
    """Ew.d as Fortran writes it: 0.123E-04, or -.123E-04."""
    mantissa, exponent = f"{abs(value):.{digits - 1}E}".split("E")
    return f"{'-' if value < 0 else '0'}.{mantissa.replace('.', '')}E{int(exponent) + bool(value):+03d}"


def earth_rows(degree=6, seed=3):
    """Return rows that SHM's digits hold exactly."""
    rows = [
        (0, 0, 1.0, 0.0, 0.0, 0.0),
        (1, 0, 0.0, 0.0, 0.0, 0.0),
        (1, 1, 0.0, 0.0, 0.0, 0.0),
        *kaula_rows(degree, 2, seed, 1e-5),
    ]
    return [
        (n, m, float(f"{c:.11E}"), float(f"{s:.11E}"), float(f"{a:.3E}"), float(f"{b:.3E}"))
        for n, m, c, s, a, b in rows
    ]


def record(key, row, epochs):
    n, m, c, s, sigma_c, sigma_s = row
    return (
        f"{key}{n:5d}{m:5d} {fortran(c, 12)} {fortran(s, 12)} {fortran(sigma_c, 4)} {fortran(sigma_s, 4)} {epochs} yynn"
    )


def text(lines):
    return "".join(line + "\n" for line in lines).encode()


def shm(rows=None, key="GRCOF2", rates=(), more=(), product_id=PRODUCT_ID, span="20080101.0000 20080201.0000"):
    rows = earth_rows() if rows is None else rows
    degree, order = (max(row[at] for row in rows) for at in (0, 1))
    lines = [f"FIRST {product_id:<42} SHM     GFZ POTSDAM  20080315", "CMMNT A test field; nothing more", EARTH]
    lines += [f"SHM   {degree:5d}{order:5d} 1.00 fully normalized exclusive permanent tide", *more]
    lines += [record(key, row, span if key == "GRCOF2" else "20080116") for row in rows]
    return {product_id or "field": text(lines + [record("GRDOTA", rate, "20000101") for rate in rates])}


def month(year, first_day, last_day, seed, span):
    return shm(
        earth_rows(seed=seed),
        product_id=f"GSM-2_{year}{first_day:03d}-{year}{last_day:03d}_GRAC_UTCSR_BA01_0600",
        span=span,
    )


def yaml_shm():
    head = """header:
  dimensions:
    degree : 6
    order  : 6
  non-standard_attributes:
    product_id : GSM-2
    normalization : fully normalized
    permanent_tide_flag : inclusive
    earth_gravity_param :
      value : 3.9860044150E+14
    mean_equator_radius :
      value : 6.3781363000E+06
  global_attributes:
    title : A test field
    institution : UT-AUSTIN/CSR
# End of YAML header"""
    rows = [record("GRCOF2", row, "20080101.0000 20080201.0000") for row in earth_rows()]
    return {"GSM-2_2008001-2008031_GRAC_UTCSR_BA01_0600": text([head, *rows])}


def correlation(i, j):
    return 1.0 if i == j else round(0.6 * math.cos(i + j) / (1 + abs(i - j)), 2)


def matrix_file(format_id, product_id, names):
    origin = " GFZ POTSDAM  20080315" if format_id == "CORREGM" else ""
    lines = [f"FIRST {product_id[:36]:<36} {format_id}{origin}", f"ORDER {len(names):6d}"]
    lines += ["".join(name.ljust(17) for name in names[at : at + 7]) for at in range(0, len(names), 7)]
    for i in range(len(names)):
        cells = [f"{correlation(i, j):6.2f}" for j in range(i + 1)]
        lines += ["".join(cells[at : at + 20]) for at in range(0, len(cells), 20)]
    return text(lines)


RATE = (2, 0, 1.2e-11, 0.0, 3e-10, 0.0)


def shm_with_corregm():
    """The parameters are each C and S from degree 2, then the rate of C20."""
    names = [f"{letter} {n:3d}{m:3d} 20080116" for n, m, *_ in earth_rows()[3:] for letter in "CS"[: 1 + (m > 0)]]
    return shm(rates=[RATE]) | {"matrix": matrix_file("CORREGM", "C" + PRODUCT_ID[1:], [*names, "CD  2  0 20000101"])}


TIDE_ID = "GTO-2_0000_2002001-2002365_EIGEN_G--"
TIDE_ROWS = [
    ("OTICS", "+", 255.555, 2, 2, -3.1e-11, 2.5e-11, "    0.0012", "    0.0034"),
    ("OTICS", "+", 255.555, 3, 2, 4.5e-12, -6.5e-12, "0.1000E-12", "0.2000E-12"),
    ("OTICS", "-", 255.555, 2, 2, 7.0e-13, 8.0e-13, "0.1000E-12", "0.2000E-12"),
    ("ATICS", "+", 273.555, 2, 2, 1.0e-12, 2.0e-12, "0.1000E-12", "0.2000E-12"),
    ("CTICS", "+", 273.555, 2, 2, 3.0e-12, 4.0e-12, "0.1000E-12", "0.2000E-12"),
    ("OTIAP", "+", 55.565, 2, 0, 0.54, 270.0, "0.1000E-01", "0.2500E+01"),
    ("OTIAP", "+", 165.555, 2, 1, 2.6, 315.5, "0.2000E-01", "0.1500E+01"),
]


def oti(rows=TIDE_ROWS):
    degree = max(row[3] for row in rows)
    lines = [f"FIRST {TIDE_ID} OT      GFZ POTSDAM  20080315", f"{EARTH} 0.102500E+04"]
    lines += [f"TIPAR {degree:5d}{degree:5d} 1.00 fully_normalized"]
    love = [f"{-0.3 / n:10.4f}" for n in range(1, degree + 1)]
    lines += ["OLDLVE" + "".join(love[at : at + 10]) for at in range(0, degree, 10)]
    for key, flag, doodson, n, m, first, second, *sigmas in rows:
        lines.append(
            f"{key}  {flag}{doodson:7.3f} {n:3d}{m:3d} {fortran(first, 9)} {fortran(second, 9)} {' '.join(sigmas)} yynn"
        )
    return {"tides": text(lines)}


def oti_with_corroti():
    names = ["CO+255.555  3  2", "SO+255.555  3  2", "AO+ 55.565  2  0", "PO+ 55.565  2  0"]
    return oti() | {"matrix": matrix_file("CORROTI", "C" + TIDE_ID[1:], names)}


def icgem(rows=None, more=(), head=(), degree=6):
    lines = ["A test field, whose radius of action is small.", "begin_of_head", "product_type gravity_field"]
    lines += ["modelname TESTFIELD", "earth_gravity_constant 0.3986004415E+15", "radius 0.63781363E+07"]
    lines += [f"max_degree {degree}", "errors formal", "tide_system tide_free", *head, "end_of_head ====="]
    for n, m, c, s, sigma_c, sigma_s in earth_rows() if rows is None else rows:
        lines.append(f"gfc {n:5d}{m:5d} {c:19.12E} {s:19.12E} {sigma_c:11.4E} {sigma_s:11.4E}")
    return {"field.gfc": text([*lines, *more])}


LOW_ROWS = [(0, 0, 1.0, 0.0, 0.0, 0.0), (2, 1, 1e-9, 2e-9, 1e-12, 1e-12), (2, 2, 2e-6, -1e-6, 1e-12, 1e-12)]


def icgem_version_1():
    terms = ["gfct 2 0 -4.8E-04 0.0 3.0E-12 0.0 20100101", "trnd 2 0 1.0E-11 0.0 2.0E-12 0.0"]
    return icgem(LOW_ROWS, [*terms, "acos 2 0 5.0E-11 0.0 0.0 0.0 1.0", "asin 2 0 7.0E-11 0.0 0.0 0.0 1.0"], degree=2)


def icgem_version_2():
    early, late = "20000101.0000 20041226.0060", "20041226.0060 20100101.0000"
    terms = [f"gfct 2 0 -4.8E-04 0.0 1E-12 0.0 {early}", f"trnd 2 0 1.0E-11 0.0 0.0 0.0 {early}"]
    return icgem(LOW_ROWS, [*terms, f"gfct 2 0 -4.9E-04 0.0 1E-12 0.0 {late}"], ["format icgem2.0"], degree=2)
