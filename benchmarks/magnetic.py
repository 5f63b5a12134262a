"""Magnetic tables of degree 1200, to compare their reading with ICGEM's."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

DEGREE = 1200


def magnetic_files(folder: Path) -> Iterator[tuple[str, Path]]:
    """Yield the name and file of each layout, with one epoch and the digits that crustal models have."""
    degree, order = (index[1:] for index in np.tril_indices(DEGREE + 1))
    cosines, sines = np.random.default_rng(0).normal(size=(2, len(degree))) * 1e4 / degree**2
    pairs = list(zip(degree.tolist(), order.tolist(), cosines.tolist(), (sines * (order > 0)).tolist(), strict=True))
    singles = [row for n, m, g, h in pairs for row in [("g", n, m, g), ("h", n, m, h)][: 1 + (m > 0)]]
    tables = {
        "shc": (
            f"1 {DEGREE} 1 1 1\n2020.0\n",
            (f"{n:4} {-m if letter == 'h' else m:5} {value:14.6f}\n" for letter, n, m, value in singles),
        ),
        "IGRF": (
            f"# degree n=1,{DEGREE}\ng/h n m 2020.0\n",
            (f"{letter} {n:4} {m:4} {value:14.6f}\n" for letter, n, m, value in singles),
        ),
        "WMM": (
            "2020.0 WMM-2020 01/01/2020\n",
            [*(f"{n:4} {m:4} {g:14.6f} {h:14.6f} {g:14.6f} {h:14.6f}\n" for n, m, g, h in pairs), "9" * 48 + "\n"],
        ),
    }
    for name, (head, lines) in tables.items():
        path = folder / f"magnetic_{name}.txt"
        path.write_text(head + "".join(lines))
        yield name, path
