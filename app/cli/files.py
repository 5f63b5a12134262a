"""Commands that work on files, with no server or catalog."""

import hashlib
import re
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.options import hints_from, print_findings

if TYPE_CHECKING:
    from app.formats.reading.product import Reading

_SHARED_NAMES = re.compile(r"(?:(?<=give )|(?<= or ))(?:normalization|tide_system)\b")


def _changes(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Changes to the model")


def convert(
    context: typer.Context,
    paths: options.Paths,
    to: Annotated[
        str, typer.Option(help="icgem, shadr, shbdr, pds4, shm, gmat, stk, csv, netcdf, ... (docs/formats.md).")
    ],
    out: Annotated[Path, typer.Option("-o", "--out", help="A file, a folder, or - for standard output.")],
    max_degree: Annotated[int | None, _changes("Cut to this degree.")] = None,
    max_order: Annotated[int | None, _changes("Cut to this order.")] = None,
    epoch: Annotated[str | None, _changes("Evaluate time-variable terms at this date or time.")] = None,
    to_normalization: Annotated[str | None, _changes("Convert to this normalization.", "--normalization")] = None,
    to_tide_system: Annotated[str | None, _changes("Convert to zero_tide or tide_free.", "--tide-system")] = None,
    to_radius_m: Annotated[float | None, _changes("Rescale to this radius; a bare table's own.", "--radius-m")] = None,
    to_gm_m3_s2: Annotated[float | None, _changes("Rescale to this GM; a bare table's own.", "--gm-m3-s2")] = None,
    covariance: Annotated[bool | None, typer.Option(help="Write the covariance. On by default for shbdr.")] = None,
    byte_order: Annotated[str | None, typer.Option(help="Of shbdr: little or big.")] = None,
    triangle: Annotated[str | None, typer.Option(help="Of shbdr: rows or columns.")] = None,
    id: options.Id = None,
    target: options.Target = None,
    kind: options.Kind = None,
    coefficient_unit: options.Unit = None,
    frame: options.Frame = None,
    keep_to_degree: options.KeepToDegree = None,
    source_normalization: options.Normalization = None,
    source_tide_system: options.TideSystem = None,
) -> None:
    """Convert one product. Writes what the archive's download would; what is lost is said on standard error."""
    from app.formats.reading.product import Hints
    from app.formats.writing.fitting import prepare_download
    from app.formats.writing.requests import DownloadRequest
    from app.formats.writing.writer import Origin

    asked = {name.removeprefix("to_"): value for name, value in context.params.items() if name != "to"} | {"format": to}
    request = DownloadRequest.model_validate(asked)
    stated = hints_from(context).model_dump() | {
        "normalization": source_normalization,
        "tide_system": source_tide_system,
    }
    with tempfile.TemporaryDirectory() as scratch:
        reading = _read_one(paths, Path(scratch), Hints(**stated), {"radius_m": to_radius_m, "gm_m3_s2": to_gm_m3_s2})
        if reading.model is None:
            _save(
                out, *_records(reading, request.format, bool(request.model_dump(exclude={"format"}, exclude_none=True)))
            )
            return
        digest = hashlib.sha256()
        for chunk in reading.data.chunks():
            digest.update(chunk)
        origin = Origin(reading.model.info.id, 1, reading.data.name, digest.hexdigest())
        download = prepare_download(reading.model, origin, request.format, request.transform(), request.options())
        for note in download.notes:
            print(f"note: {note}", file=sys.stderr)
        _save(out, download.file_name, download.chunks())


def _read_one(paths: list[Path], scratch: Path, hints: Any, constants: dict[str, float | None]) -> "Reading":
    """Read the one product among the paths. `constants` serve as a header only if the product has none."""
    from app.formats.reading.pair import find_products
    from app.formats.reading.product import Job
    from app.formats.reading.read import read_product, sources_at
    from app.harmonics.errors import Impossible
    from app.settings import Settings
    from app.validation.rules import HEADER_MISSING

    job = Job(scratch, hints, Settings(), accepts_records=True)
    products = find_products(sources_at(paths), job)
    readable = [product for product in products if product.format]
    if len(readable) > 1:
        raise Impossible(
            f"These are {len(readable)} products ({readable[0].files[0].name}, ...). Convert one at a time."
        )
    readings = [read_product(product, job) for product in products]
    if any(constants.values()) and any(f.rule == HEADER_MISSING.id for r in readings for f in r.report.fatal):
        job = Job(scratch, hints.model_copy(update=constants), job.limits, accepts_records=True)
        readings = [read_product(product, job) for product in products]
    for reading in readings:
        print_findings(_with_flags(reading.report.to_dict()), sys.stderr, ("fatal", "error", "warning"))
    if any(reading.report.counts["fatal"] for reading in readings):
        raise typer.Exit(1)
    return readings[0]


def _with_flags(report: dict[str, Any]) -> dict[str, Any]:
    """Two form fields share their names with transforms here, so a remedy must name the flag that states them."""
    for finding in report["findings"]:
        finding["remedy"] = _SHARED_NAMES.sub(lambda name: f"--source-{name[0].replace('_', '-')}", finding["remedy"])
    return report


def _records(reading: "Reading", format: str, changed: bool) -> tuple[str, Iterable[bytes]]:
    from app.formats.exports.tabular import csv_stream, parquet_stream
    from app.harmonics.errors import Impossible

    assert reading.records
    if format not in ("csv", "parquet") or changed:
        raise Impossible("A table of shots is no harmonic model. It converts only to csv or parquet, and unchanged.")
    batches = reading.records.batches()
    return f"{reading.records.name}.{format}", csv_stream(batches) if format == "csv" else parquet_stream(batches, {})


def _save(out: Path, file_name: str, chunks: Iterable[bytes]) -> None:
    """Write under another name first, so that a failure leaves no half file and spoils no old one."""
    if str(out) == "-":
        sys.stdout.buffer.writelines(chunks)
        return
    out = out / file_name if out.is_dir() else out
    special = out.is_symlink() or (out.exists() and not out.is_file())
    part = out if special else out.with_name(f".{out.name}.part")
    try:
        with part.open("wb") as file:
            file.writelines(chunks)
        if not special:
            part.replace(out)
    finally:
        if not special:
            part.unlink(missing_ok=True)
