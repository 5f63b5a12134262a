"""`sharchive ingest` of a whole GRACE series, against a toolbox that merely reads it, and into a full catalog."""

import gzip
import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog.history import COMMAND_LINE
from app.archive.intake.direct_ingest import ingest_sources
from app.archive.intake.ingest import Delivery
from app.settings import Settings
from benchmarks.measuring import Row, faster, seconds, within
from sharchive.formats.source import BytesSource
from tests.support.servers import SHARCHIVE

_MONTHS = 231
_DEGREE = 96
_SMALL_MODELS, _CATALOG = 200, 20_000
_PEER = f"""
import pathlib, sys, gravity_toolkit
for file in sorted(pathlib.Path(sys.argv[1]).iterdir()):
    assert gravity_toolkit.read_GRACE_harmonics(file, {_DEGREE})["clm"][2, 0] < 0
"""
_SUMMARY = (
    "These spherical harmonic coefficients are made up for a benchmark, and stand for the average gravity field of the "
    "Earth over one month, as a pair of satellites would measure it. They include the water on land, the ice sheets "
    "and the solid Earth. They leave out the atmosphere and the ocean, which a companion product holds for each month."
)
_THANKS = (
    "No satellite measured these numbers, and no agency made them. A real header thanks the partners of its mission "
    "here, and asks readers to cite the digital object identifier above. See https://example.org/how-to-cite-the-data"
)
_SUBJECTS = "gravity field, geopotential, mass change, water storage, ice sheets, sea level, satellite geodesy"
_COLUMNS = {
    "record_key": "the key that begins each row of coefficients",
    "degree_index": "degree of the spherical harmonic",
    "order_index": "order of the spherical harmonic",
    "clm": "the coefficient of the cosine term of this degree and order",
    "slm": "the coefficient of the sine term of this degree and order",
    "clm_std_dev": "formal error of the cosine coefficient, not calibrated",
    "slm_std_dev": "formal error of the sine coefficient, not calibrated",
    "epoch_begin_time": "first day of the data, written as yyyymmdd.hhmm",
    "epoch_stop_time": "last day of the data, written as yyyymmdd.hhmm",
    "solution_flags": "which coefficients were estimated, and which were constrained",
}


def _header(start: date, stop: date) -> str:
    """Return a YAML header with the keys, nesting and length of the published ones: 130 lines and 7 kB."""
    documents = [f"https://example.org/archive/gravity/level-2/documents/release-06/volume-{n}.pdf" for n in range(4)]
    product = {
        "product_id": "GSM-2",
        "format_id": {"short_name": "SHM", "long_name": "Spherical harmonic model of the Earth's gravity"},
        "filename_mnemonic": {
            "id": "BB01",
            "meaning": ["ranging by microwaves", f"degree and order {_DEGREE}", "no constraint, and equal weights"],
            "dictionary": documents[0],
        },
        "normalization": "fully normalized",
        "permanent_tide_flag": "inclusive",
        "earth_gravity_param": {"long_name": "GM of the Earth", "units": "m3/s2", "value": "3.9860044150E+14"},
        "mean_equator_radius": {"long_name": "reference radius", "units": "meters", "value": "6.3781363000E+06"},
        "comments": "the errors are formal ones",
    }
    general: dict[str, object] = {
        "title": "Synthetic GRACE geopotential coefficients, RL06",
        "summary": _SUMMARY,
        "project": "A synthetic mission in the manner of GRACE",
        "program": "Benchmarks of the archive's ingestion",
        "keywords": f"GRACE, Level-2, SHM, GSM, spherical harmonics, monthly solution, time series, {_SUBJECTS}",
        "institution": "Example Institute",
        "conventions": "CF-1.6, ACDD-1.3, ISO 8601",
        "id": "10.5555/SYNTHETIC-06",
        "naming_authority": "org.doi.dx",
        "history": "Drawn from a random number generator",
        "source": "Random numbers that follow Kaula's rule",
        "platform": "GRACE-A, GRACE-B",
        "instrument": "ACC,KBR,GPS,SCA",
        "processing_level": 2,
        "acknowledgement": _THANKS,
        "license": "https://example.org/archive/policies/terms-for-the-use-of-the-data",
        "product_version": "RL06",
        "references": documents[1:],
        "time_coverage_start": f"{start}T00:00:00.00",
        "time_coverage_end": f"{stop}T00:00:00.00",
        "unused_days": "[]",
        "date_created": f"{stop + timedelta(days=40)}T12:00:00",
        "date_issued": f"{stop + timedelta(days=60)}T12:00:00",
    }
    for key in ("keywords", "platform", "instrument"):
        general[f"{key}_vocabulary"] = f"The example archive's own list of terms for the attribute {key}"
    for role in ("creator", "publisher"):
        contact = {"name": f"The example {role} of gravity fields", "email": f"{role}@example.org", "type": "group"}
        contact |= {"url": f"https://example.org/{role}", "institution": "Example Institute"}
        general |= {f"{role}_{key}": value for key, value in contact.items()}
    variables = {
        name: {"long_name": meaning, "data_type": "text or number", "units": "none", "comment": f"column {number}"}
        for number, (name, meaning) in enumerate(_COLUMNS.items(), 1)
    }
    flags = [f"character {n} is y if the answer to question {n} is yes, and else n" for n in range(1, 5)]
    parts = {
        "dimensions": {"degree": _DEGREE, "order": _DEGREE},
        "non-standard_attributes": product,
        "global_attributes": general,
        "variables": variables | {"solution_flags": variables["solution_flags"] | {"flag_meanings": flags}},
    }
    return "".join(_yaml_lines({"header": parts})) + "\n# End of YAML header\n"


def _yaml_lines(mapping: dict, indent: str = "") -> Iterator[str]:
    for key, value in mapping.items():
        if isinstance(value, dict):
            yield f"{indent}{key}:\n"
            yield from _yaml_lines(value, indent + "  ")
        elif isinstance(value, list):
            yield f"{indent + key:26}:\n"
            yield from (f"{indent}  - {item}\n" for item in value)
        else:
            yield f"{indent + key:26}: {value}\n"


def _fortran(value: float, digits: int) -> str:
    """Write 0.123E-04 or -.123E-04, as CSR does."""
    mantissa, exponent = f"{abs(value):.{digits - 1}E}".split("E")
    return f"{'-' if value < 0 else '0'}.{mantissa.replace('.', '')}E{int(exponent) + bool(value):+03d}"


def write_months(folder: Path) -> None:
    random = np.random.default_rng(0)
    pairs = [(n, m) for m in range(_DEGREE + 1) for n in range(m, _DEGREE + 1)]
    sizes = np.array([[1e-5 / n**2, 1e-5 / n**2, 1e-12, 1e-12] if n > 1 else [0] * 4 for n, _ in pairs])
    sizes[: _DEGREE + 1, 1::2] = 0
    for month in range(_MONTHS):
        start, stop = (date(2003 + at // 12, at % 12 + 1, 1) for at in (month, month + 1))
        values = sizes * random.normal(size=sizes.shape)
        values[0, 0], values[2, 0] = 1, -4.84169e-4
        ending = f"{start:%Y%m%d}.0000 {stop:%Y%m%d}.0000 yynn\n"
        rows = (
            f"GRCOF2 {n:4d} {m:4d} {_fortran(c, 12)} {_fortran(s, 12)} "
            f"{_fortran(abs(sigma_c), 4)} {_fortran(abs(sigma_s), 4)} {ending}"
            for (n, m), (c, s, sigma_c, sigma_s) in zip(pairs, values.tolist(), strict=True)
        )
        name = f"GSM-2_{start:%Y%j}-{stop - timedelta(days=1):%Y%j}_GRAC_UTCSR_BB01_0600.gz"
        (folder / name).write_bytes(gzip.compress((_header(start, stop) + "".join(rows)).encode(), 6))


def _ingest_small(archive: Archive, numbers: Iterator[int], count: int = _SMALL_MODELS) -> None:
    sources = []
    for number in itertools.islice(numbers, count):
        head = f"modelname m{number}\nearth_gravity_constant 3.986004415e14\nradius 6378136.3\nmax_degree 2\n"
        rows = f"gfc 0 0 1 0\ngfc 2 0 -4.84169e-4 0\ngfc 2 1 0 0\ngfc 2 2 {2.4e-6 + number * 1e-14:.12e} -1.4e-6\n"
        sources.append(BytesSource(f"m{number}.gfc", f"{head}end_of_head\n{rows}".encode()))
    outcomes = [result["outcome"] for result, _ in ingest_sources(archive, sources, Delivery(COMMAND_LINE))]
    if outcomes != ["ingested"] * count:
        raise RuntimeError(set(outcomes))


def into_a_full_catalog(folder: Path) -> Row:
    runs, numbers = 5, itertools.count()
    places = (Settings(data_dir=folder / f"catalog-{at}", database_url=None, blob_url=None) for at in range(runs + 1))
    full, *empty = archives = [settings.open_archive() for settings in places]
    _ingest_small(full, numbers, _CATALOG)
    times = seconds(lambda: _ingest_small(full, numbers), lambda: _ingest_small(empty.pop(), numbers), runs=runs)
    for archive in archives:
        archive.close()
    return within(
        f"{_SMALL_MODELS} small models into a catalog of {_CATALOG:,}", times[0], times[1], "an empty one", 1.2
    )


def measure(folder: Path) -> Iterator[Row]:
    months = folder / "months"
    months.mkdir()
    write_months(months)

    def ingest() -> None:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SHARCHIVE_")}
        # An installed package has its bytecode, as the peer does.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        environment["SHARCHIVE_DATA_DIR"] = tempfile.mkdtemp(dir=folder)
        done = subprocess.run([*SHARCHIVE, "ingest", str(months)], env=environment, capture_output=True, check=True)
        if done.stdout.count(b": ingested as ") != _MONTHS:
            raise RuntimeError(done.stdout[:500])

    ours, peer = seconds(ingest, lambda: subprocess.run([sys.executable, "-c", _PEER, months], check=True), runs=5)
    work = f"`sharchive ingest` of {_MONTHS} GRACE months (degree {_DEGREE}, YAML, gz), whole process"
    yield faster(work, ours, peer, "gravity-toolkit reading them", 2)
    yield into_a_full_catalog(folder)
