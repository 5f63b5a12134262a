"""The convert command, which works on files, with no server or catalog."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.flags import flags_of, given_for, hint_flags, hints_from, with_flags
from app.cli.output import print_notes, print_source_findings, save
from app.settings import Settings
from sharchive.formats import conversion
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.reading.read import sources_at
from sharchive.formats.writing.keywords import checked_keywords, merge_keywords
from sharchive.formats.writing.label_file import MAX_LABEL_FILE_BYTES, read_label_file
from sharchive.formats.writing.requests import DownloadRequest, TransformRequest


def _labels(text: str, **checks: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="The label of shadr, shbdr, pds4 and shm", **checks)


@with_flags(
    *flags_of(TransformRequest, "Changes to the model"),
    *(flag for flag in flags_of(DownloadRequest) if flag.name != "format"),
    *hint_flags([name for name in Hints.model_fields if name != "superseded_by"], beside_transforms=True),
)
def convert(
    paths: options.Paths,
    to: Annotated[
        str, typer.Option(help="icgem, shadr, shbdr, pds4, shm, gmat, stk, csv, netcdf, ... (docs/formats.md).")
    ],
    out: Annotated[Path, typer.Option("-o", "--out", help="A file, a folder, or - for standard output.")],
    label: Annotated[
        list[str] | None, _labels("A keyword of the written label; may be repeated.", metavar="KEYWORD=VALUE")
    ] = None,
    label_file: Annotated[
        Path | None, _labels("KEYWORD = VALUE lines, or an earlier PDS3 label.", exists=True, dir_okay=False)
    ] = None,
    **flags: Any,
) -> None:
    """Convert one product. What is lost, and what is still a placeholder, is said on standard error."""

    request = DownloadRequest.model_validate(given_for(DownloadRequest, flags) | {"format": to})
    keywords = _keywords(label, label_file)
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), hints_from(flags), Settings())
        readings = conversion.read_one(sources_at(paths), job, request, keywords)
        print_source_findings(readings)
        if conversion.is_refused(readings):
            raise typer.Exit(1)
        download = conversion.download_of(readings, request, keywords)
        print_notes(download.notes)
        save(out, download.file_name, download.chunks())


def _keywords(assigned: list[str] | None, file: Path | None) -> dict[str, str]:

    pairs = options.assignments(assigned, "--label")
    if file:
        with file.open("rb") as stream:
            saved = read_label_file(stream.read(MAX_LABEL_FILE_BYTES + 1))
        print_notes(saved.notes)
        pairs = merge_keywords(pairs, saved.pairs)
    return checked_keywords(pairs)
