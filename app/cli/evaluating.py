"""The points and grid commands, which work on files, with no server, catalog or limits on work."""

import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from app.cli.flags import FACTS, flags_of, given_for, hint_flags, hints_from, with_flags
from app.cli.output import print_notes, print_source_findings, save
from app.pictures.grid_files import grid_file
from app.settings import Settings
from sharchive.analysis.fields.answers import answer, answer_on
from sharchive.analysis.fields.field import Field
from sharchive.analysis.fields.preparation import prepare_field
from sharchive.analysis.fields.requests import FieldRequest, GridRequest, PointsRequest, TrackRequest
from sharchive.formats import conversion
from sharchive.formats.exports.field_files import FieldFile, points_file
from sharchive.formats.exports.rasters import Sources, raster_of
from sharchive.formats.exports.tracks import read_track
from sharchive.formats.reading.product import Hints, Job
from sharchive.formats.reading.read import sources_at
from sharchive.formats.writing.requests import DownloadRequest
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model

_PANEL = "The field (docs/fields.md)"
_Out = Annotated[str, typer.Option("-o", "--out", metavar="PATH", help="A file, a folder, or - for standard output.")]
_Minus = Annotated[
    list[Path] | None,
    typer.Option(help="A file of a model to subtract; repeat it for a label.", exists=True, rich_help_panel=_PANEL),
]
_Topography = Annotated[
    list[Path] | None,
    typer.Option(help="For bouguer_disturbance: a file of the shape.", exists=True, rich_help_panel=_PANEL),
]
_SHARED_FLAGS = (
    *flags_of(FieldRequest, _PANEL),
    *hint_flags([name for name in FACTS if name != "frame"], beside_transforms=True),
)
_FORMAT_OF_SUFFIX = {
    ".nc": "netcdf",
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".csv": "csv",
    ".npy": "npy",
    ".png": "png",
}


@with_flags(*_SHARED_FLAGS, *flags_of(PointsRequest))
def points(
    paths: options.Paths,
    table: Annotated[
        Path | None,
        typer.Option(
            "--points", help="A CSV of lat, lon, altitude_m, or -.", exists=True, dir_okay=False, allow_dash=True
        ),
    ] = None,
    out: _Out = "-",
    format: Annotated[str | None, typer.Option(help="csv, or json as the API gives. By the name of --out.")] = None,
    minus: _Minus = None,
    topography: _Topography = None,
    **flags: Any,
) -> None:
    """Evaluate one product at points. What the values refer to is said on standard error."""
    if (table is None) == all(flags[name] is None for name in ("lat", "lon", "altitude_m")):
        raise Impossible("Give either --lat and --lon, or --points with a table of them.")
    _require_folder(out)
    flags["format"] = format or ("json" if Path(out).suffix.lower() == ".json" else "csv")
    track = None
    if table:
        request = TrackRequest.model_validate(given_for(TrackRequest, flags))
        track = read_track(sys.stdin.buffer.read() if str(table) == "-" else table.read_bytes())
        sites = track.sites
    else:
        request = PointsRequest.model_validate(given_for(PointsRequest, flags))
        sites = request.sites()
    with _opened(request, hints_from(flags), paths, minus, topography) as (field, sources):
        file = points_file(answer(field, sites), request.format or "csv", track)
        _deliver(file, out, f"{sources.model.id}_{field.quantity}.json")


@with_flags(*_SHARED_FLAGS, *flags_of(GridRequest))
def grid(
    paths: options.Paths,
    out: _Out,
    format: Annotated[str | None, typer.Option(help="netcdf, geotiff, csv, npy or png. By the name of --out.")] = None,
    minus: _Minus = None,
    topography: _Topography = None,
    **flags: Any,
) -> None:
    """Evaluate one product on a grid. What the values refer to is said on standard error."""
    _require_folder(out)
    flags["format"] = _FORMAT_OF_SUFFIX.get(Path(out).suffix.lower()) if format is None else format
    request = GridRequest.model_validate(given_for(GridRequest, flags))
    nodes = request.nodes()
    with _opened(request, hints_from(flags), paths, minus, topography) as (field, sources):
        try:
            found = answer_on(field, nodes, request.altitude_m)
        except MemoryError:
            raise Impossible(f"{nodes.rows} by {nodes.columns} nodes do not fit in memory. Raise --step-deg.") from None
        file = grid_file(raster_of(found, sources, nodes.is_global), request.format)
        _deliver(file, out, f"{sources.model.id}_{field.quantity}{'_sigma' if request.sigma else ''}.png")


def _require_folder(out: str) -> None:
    """Fail early if the output folder is missing. `out` is a str, because Path drops a folder's trailing slash."""
    folder = os.path.dirname(out)
    if folder and not os.path.isdir(folder):
        raise typer.BadParameter(f"there is no folder {folder}. Make it first.", param_hint="--out")


@contextmanager
def _opened(
    request: FieldRequest, hints: Hints, paths: list[Path], minus: list[Path] | None, topography: list[Path] | None
) -> Iterator[tuple[Field, Sources]]:
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), hints, Settings())
        model = _read(paths, job)
        # The hints are about the first model only, except the body, which all share.
        job = replace(job, hints=Hints(target=hints.target))
        others = (
            _read(minus, job, "minus") if minus else None,
            _read(topography, job, "topography") if topography else None,
        )
        roles = (("", paths), (", minus ", minus), (", with the relief of ", topography))
        text = "".join(role + files[0].name for role, files in roles if files)
        sources = Sources(text, model.info, *(other.info if other else None for other in others))
        yield prepare_field(model, request, *others), sources


def _read(paths: list[Path], job: Job, flag: str | None = None) -> Model:
    readings = conversion.read_one(sources_at(paths), job, DownloadRequest(format="json"), {})
    print_source_findings(readings)
    if conversion.is_refused(readings):
        if flag:
            print_notes([f"Flags state facts of the first model only. For --{flag}, `sharchive convert` can add them."])
        raise typer.Exit(1)
    model = next((reading.model for reading in readings if reading.model), None)
    if model is None:
        raise Impossible("These files hold no coefficients. Add the data file.")
    return model


def _deliver(file: FieldFile, out: str, fallback_name: str) -> None:
    print_notes(file.notes)
    save(Path(out), file.file_name or fallback_name, file.chunks)
