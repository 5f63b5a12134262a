"""Print the table. Usage: python -m benchmarks [GROUP...]. Exits 1 if a target is missed."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import (
    fairness,
    fields,
    formats,
    ingesting,
    load,
    maps,
    reading,
    scaling,
    science,
    searching,
    series,
    serving,
)

GROUPS = {
    "reading": reading.measure,
    "formats": formats.measure,
    "scaling": scaling.measure,
    "ingesting": ingesting.measure,
    "serving": serving.measure,
    "memory": serving.measure_memory,
    "search": searching.measure,
    "science": science.measure,
    "fields": fields.measure,
    "series": series.measure,
    "maps": maps.measure,
    "fairness": fairness.measure,
    "load": load.measure,
}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(GROUPS):
        sys.exit(f"No group is named {', '.join(unknown)}. The groups are {', '.join(GROUPS)}.")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Measured | Ratio | Target | |\n|---|---|---|---|---|")
    missed = False
    for name in names or GROUPS:
        with tempfile.TemporaryDirectory() as folder:
            for row in GROUPS[name](Path(folder)):
                print(row, flush=True)
                missed |= row.met is False
    return int(missed)


sys.exit(main(sys.argv[1:]))
