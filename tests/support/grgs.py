"""GRGS files, built from the layout (2i3,a3,2e21.14,2e13.6,1x,i2)."""

TERMS = {"DOT": 1e-11, "C1A": 2e-11, "S1A": 3e-11, "C2A": 5e-11, "S2A": 7e-11, "SUM": -11e-11}


def static(n, m):
    return -4.84165e-4 if (n, m) == (2, 0) else (-1) ** m * 1e-5 / n**2


def row(n, m, tag, c):
    return f"{n:3d}{m:3d}{tag:3}{c:21.14E}{-c / 2 if m else 0:21.14E}{1e-12:13.6E}{1e-12 * bool(m):13.6E} 00\n"


def field(degree=4, varying=4, remark="(already applied)"):
    text = (
        "FIELD - A test field\n"
        "         AE                  1/F                 GM                 OMEGA\n"
        "0.63781364600000E+070.29825765000000E+030.39860044150000E+150.72921150000000E-04\n"
        'REFERENCE DATE : 2005.00 Tide convention: "TIDE FREE"\n'
        f"MAXIMAL DEGREE : {degree:3d}     Sigmas calibration factor : .2000E+01 {remark}\n"
        " l  m dot         cbar                sbar             sigma c      sigma s\n"
    )
    rows = []
    for m in range(degree + 1):
        for n in range(max(m, 2), degree + 1):
            rows.append(row(n, m, "", static(n, m)))
            rows += [row(n, m, tag, value) for tag, value in TERMS.items() if n <= varying]
    return {"field_gr": (text + "".join(rows)).encode()}
