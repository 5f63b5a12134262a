"""Small magnetic files, built from their layouts. A coefficient is a formula of its indices and its epoch's number."""

PAIRS = [(n, m) for n in range(1, 5) for m in range(n + 1)]
ROWS = [(letter, n, m) for n, m in PAIRS for letter in "gh"[: 1 + (m > 0)]]
NINES = ["9" * 48] * 2


def value(letter, n, m, step=0):
    if letter == "h" and m == 0:
        return 0.0
    main = -29000.0 if (n, m) == (1, 0) else (-1) ** (n + m) * 3000.0 / n**2 + 7 * m + 50 * (letter == "h")
    return round(main + step**2 * (n + 0.25 * m), 2)


def rate(letter, n, m):
    return 0.0 if letter == "h" and m == 0 else n - 1.5 * m + 0.5 * (letter == "h")


def _file(name, lines):
    return {name: "".join(line + "\n" for line in lines).encode()}


def _values(row, count):
    return "".join(f"{value(*row, step):11.2f}" for step in range(count))


def _pair(n, m, step=0):
    return f"{n:2} {m:2}{value('g', n, m, step):10.2f}{value('h', n, m, step):10.2f}"


def _rates(n, m, scale=1):
    return f"{rate('g', n, m) * scale:10.2f}{rate('h', n, m) * scale:10.2f}"


def shc(epochs=(2013.4976, 2015.4962), order=2, sign=-1, comment="A test"):
    rows = [f"{n:2} {m * sign if x == 'h' else m:3}{_values((x, n, m), len(epochs))}" for x, n, m in ROWS]
    return _file("a.shc", [f"# {comment}", f"1 4 {len(epochs)} {order} 1", " ".join(map(str, epochs)), *rows])


def igrf():
    rows = [f"{x} {n:2} {m:2}{_values((x, n, m), 3)}{rate(x, n, m):7.1f}" for x, n, m in ROWS]
    head = ["# A test, degree n=1,4", "  IGRF DGRF IGRF SV", "g/h n m 1985.0 1990.0 1995.0 1995-00"]
    return _file("a.txt", head + rows)


def wmm():
    return _file("a.cof", ["  2025.0  WMM-2025  11/13/2024", *(_pair(*p) + _rates(*p) for p in PAIRS), *NINES])


def geomag(early_rates=0):
    lines = ["  DGRF10 2010.00 3 %d 0 2010.00 2015.00 -1.0 600.0  DGRF10 0" % (3 * early_rates)]  # noqa: UP031
    lines += [f"{_pair(*p)}{_rates(*p, early_rates)}  DGRF10 {at}" for at, p in enumerate(PAIRS[:9], 1)]
    lines += ["  IGRF15 2015.00 4 4 0 2015.00 2020.00 -1.0 600.0  IGRF15 0"]
    return _file("a.cof", lines + [f"{_pair(*p, 1)}{_rates(*p)}  IGRF15 {at}" for at, p in enumerate(PAIRS, 1)])


def titled(*head):
    return _file("a.txt", [*head, *(_pair(*p) for p in PAIRS)])


def gh_list(scale=1):
    return _file("a.dat", [f"{x} {n} {m} {value(x, n, m) * scale:.7f}" for x, n, m in ROWS])


def jrm():
    rows = sorted(ROWS, key=lambda row: (row[1], row[0]))
    return _file(
        "a.dat", [f"{at:4}{value(*row):11.2f}  .93 {row[0]} {row[1]:2} {row[2]:2}" for at, row in enumerate(rows, 1)]
    )


STATIC = {
    "one epoch": shc([2005.0], 1),
    "igrf20": titled("igrf20", "4 6371.2 2020.0"),
    "emm": titled("2015.0 EMM2015 01/01/2017"),
    "emm with prose": titled("EMM-720", "Epoch: 2010.0", "Degree: 4", "n m g_nm h_nm", "------"),
    "mf7": titled(
        "MF7", "# A", "2008.83 epoch", "4 max degree of internal field", "6371.2 reference radius", "n m gnm hnm"
    ),
    "fsu": titled("n*=4 to data", "6371.2 1998.0 1998.0 1999.6493"),
}
SAMPLES = {"shc": shc(), "igrf": igrf(), "wmm": wmm(), "geomag": geomag(), "list": gh_list(), "jrm": jrm(), **STATIC}
