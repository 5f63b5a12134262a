"""Other tools' text files, built from their layouts."""

from tests.support import grace

GM, RADIUS = 3.986004415e14, 6378136.3
ROWS = [row[:4] for row in grace.earth_rows()[3:]]


def _file(lines):
    return {"model.txt": "".join(f"{line}\n" for line in lines).encode()}


def _rows(rows, separator=" "):
    return [separator.join((f"{n:3d}", f"{m:3d}", f"{c:24.16e}", f"{s:24.16e}")) for n, m, c, s in rows]


def gmat(rows=ROWS, constants=f"{GM:.14E} {RADIUS:.14E}"):
    degree, order = (max(row[at] for row in rows) for at in (0, 1))
    records = [f"RECOEF  {n:3d}{m:3d}   {c:21.14E}" + (f"{s:21.14E}" if m else "") for n, m, c, s in rows]
    return _file(["COMMENT   1", "C  A field", f"POTFIELD{degree:3d}{order:3d}  1 {constants} 1.0", *records, "END"])


def stk():
    keywords = ["Model Test", "CentralBody\tEarth", "degree 6", "Order 6", f"GM {GM}", f"RefDistance {RADIUS}"]
    tides = ["BEGIN SimpleTideModel", "BEGIN TideFreeValues", "2 0 -1.0e-3 0.0", "END TideFreeValues"]
    rates = ["RefEpochTDT 2453371.5", "LinearRate Cos 2 1 -3.0e-12", "LinearRate Sin 2 1 1.5e-11"]
    return _file(
        [
            *("stk.v.9.0", "# A field", *keywords, "Normalized Yes", "IncludesPermTide No"),
            *(*tides, "END SimpleTideModel"),
            *("Begin Coefficients", *_rows(ROWS), "End Coefficients"),
            *("BEGIN SecularVariations", *rates, "END SecularVariations"),
        ]
    )


def atk():
    return _file([6, 6, GM, RADIUS, *_rows(ROWS)])


def under(first_line, rows=ROWS):
    return _file([first_line, *_rows(rows)])


def tudat():
    return under(f"398600.44150E+09 {RADIUS} http://example.org/field")


def goddard():
    return under(f"{GM:.16E} {RADIUS:.16E}    6    6")


def charm():
    return under(f"6 {GM:.16e} {RADIUS:.16e}", sorted(ROWS, key=lambda row: row[1]))


def shtools():
    return _file([f"{RADIUS:.16e}, {GM:.16e}, 7.29e-05, 6", *_rows(ROWS, ",")])


def dov():
    values = [(n, sign * m, value) for n, m, c, s in ROWS for sign, value in ((1, c), (-1, s))[: 1 + (m > 0)]]
    return _file([f"{RADIUS:.16e}, {GM:.16e}, 0.0, 6", *(f"{n}, {m}, {value:.16e}, 1.0e-12" for n, m, value in values)])
