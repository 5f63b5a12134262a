"""The convert command, which works on files, with no server or catalog."""

import sys
import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.options import hints_from, print_findings
from app.cli.output import print_notes, save, with_source_flags


def _changes(text: str, *names: str) -> Any:
    return typer.Option(*names, help=text, rich_help_panel="Changes to the model")


def _labels(text: str, **checks: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="The label of shadr, shbdr, pds4 and shm", **checks)


def convert(
    context: typer.Context,
    paths: options.Paths,
    to: Annotated[
        str, typer.Option(help="icgem, shadr, shbdr, pds4, shm, gmat, stk, csv, netcdf, ... (docs/formats.md).")
    ],
    out: Annotated[Path, typer.Option("-o", "--out", help="A file, a folder, or - for standard output.")],
    max_degree: Annotated[int | None, _changes("Cut to this degree.")] = None,
    max_order: Annotated[int | None, _changes("Cut to this order.")] = None,
    epoch: Annotated[str | None, _changes("Evaluate time-variable terms at this date, time or decimal year.")] = None,
    to_normalization: Annotated[str | None, _changes("Convert to this normalization.", "--normalization")] = None,
    to_tide_system: Annotated[str | None, _changes("To zero_tide, tide_free or mean_tide.", "--tide-system")] = None,
    to_radius_m: Annotated[float | None, _changes("Rescale to this radius; a bare table's own.", "--radius-m")] = None,
    to_gm_m3_s2: Annotated[float | None, _changes("Rescale to this GM; a bare table's own.", "--gm-m3-s2")] = None,
    covariance: Annotated[bool | None, typer.Option(help="Write the covariance. On by default for shbdr.")] = None,
    byte_order: Annotated[str | None, typer.Option(help="Of shbdr: little or big.")] = None,
    triangle: Annotated[str | None, typer.Option(help="Of shbdr: rows or columns.")] = None,
    header: Annotated[str | None, typer.Option(help="Of shm: classic or yaml.")] = None,
    label: Annotated[
        list[str] | None, _labels("A keyword of the written label; may be repeated.", metavar="KEYWORD=VALUE")
    ] = None,
    label_file: Annotated[
        Path | None, _labels("KEYWORD = VALUE lines, or an earlier PDS3 label.", exists=True, dir_okay=False)
    ] = None,
    id: options.Id = None,
    target: options.Target = None,
    kind: options.Kind = None,
    coefficient_unit: options.Unit = None,
    frame: options.Frame = None,
    keep_to_degree: options.KeepToDegree = None,
    source_radius_m: options.Radius = None,
    source_gm_m3_s2: options.Gm = None,
    source_normalization: options.Normalization = None,
    source_tide_system: options.TideSystem = None,
    title: options.Title = None,
    aliases: options.Aliases = None,
    authors: options.Authors = None,
    citation: options.Citation = None,
    doi: options.Doi = None,
    license: options.License = None,
) -> None:
    """Convert one product. What is lost, and what is still a placeholder, is said on standard error."""
    from app.settings import Settings
    from sharchive.formats import conversion
    from sharchive.formats.reading.product import Hints, Job
    from sharchive.formats.reading.read import sources_at
    from sharchive.formats.writing.requests import DownloadRequest

    asked = {name.removeprefix("to_"): value for name, value in context.params.items() if name != "to"} | {"format": to}
    request = DownloadRequest.model_validate(asked)
    stated = hints_from(context).model_dump() | {
        "radius_m": source_radius_m,
        "gm_m3_s2": source_gm_m3_s2,
        "normalization": source_normalization,
        "tide_system": source_tide_system,
    }
    keywords = _keywords(label, label_file)
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), Hints(**stated), Settings())
        readings = conversion.read_one(sources_at(paths), job, request, keywords)
        for reading in readings:
            print_findings(with_source_flags(reading.report.to_dict()), sys.stderr, ("fatal", "error", "warning"))
        if conversion.is_refused(readings):
            raise typer.Exit(1)
        download = conversion.download_of(readings, request, keywords)
        print_notes(download.notes)
        save(out, download.file_name, download.chunks())


def _keywords(assigned: list[str] | None, file: Path | None) -> dict[str, str]:
    from sharchive.formats.writing.keywords import checked_keywords, outweighing
    from sharchive.formats.writing.label_file import MAX_LABEL_FILE_BYTES, read_label_file

    pairs = options.assignments(assigned, "--label")
    if file:
        with file.open("rb") as stream:
            saved = read_label_file(stream.read(MAX_LABEL_FILE_BYTES + 1))
        print_notes(saved.notes)
        pairs = outweighing(pairs, saved.pairs)
    return checked_keywords(pairs)
