"""`make mutate`: run mutmut, print the share of mutants killed in each package, and fail if one is too low.

mutmut changes the bodies of functions and methods, those of dataclasses included. It leaves out constants at
the level of a module or class, and functions with a decorator other than classmethod or staticmethod.
"""

import argparse
import json
import os
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from mutmut.configuration import get_mutants_dir
from mutmut.stats import status_by_exit_code

PACKAGES = {"harmonics": "sharchive.harmonics", "analysis": "sharchive.analysis", "facts": "sharchive.formats.facts"}
LEAST_SHARE = 0.9
# A mutant that hangs or crashes the tests has been noticed. One that no test reaches has not.
NOTICED = ("killed", "timeout", "segfault")


def outcomes(package):
    found = Counter()
    for path in Path(get_mutants_dir(), *package.split(".")).rglob("*.py.meta"):
        found.update(status_by_exit_code[code] for code in json.loads(path.read_text())["exit_code_by_key"].values())
    return found


def main():
    parser = argparse.ArgumentParser(prog="make mutate", description=__doc__)
    parser.add_argument("packages", nargs="*", help=f"Any of {', '.join(PACKAGES)}. All by default.")
    asked = parser.parse_args().packages or list(PACKAGES)
    if unknown := set(asked) - set(PACKAGES):
        parser.error(f"{', '.join(sorted(unknown))} is none of {', '.join(PACKAGES)}")
    # The figure must hold without the corpus. mutmut forks, and runs one process a core itself.
    environment = {name: value for name, value in os.environ.items() if name != "SHARCHIVE_CORPUS"}
    environment |= {"OPENBLAS_NUM_THREADS": "1", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    began = time.monotonic()
    mutmut = Path(sys.executable).with_name("mutmut")
    if status := subprocess.call([mutmut, "run", *(f"{PACKAGES[name]}.*" for name in asked)], env=environment):
        return status
    shares = []
    for name in asked:
        found = outcomes(PACKAGES[name])
        killed = sum(found[status] for status in NOTICED)
        shares.append(killed / max(1, found.total()))
        detail = ", ".join(f"{count} {status}" for status, count in found.most_common())
        print(f"{PACKAGES[name]}: {killed} of {found.total()} mutants killed, {shares[-1]:.1%} ({detail})")
    print(f"{time.monotonic() - began:.0f} s. `mutmut results` lists the survivors, and `mutmut show NAME` shows one.")
    return int(min(shares) < LEAST_SHARE)


if __name__ == "__main__":
    sys.exit(main())
