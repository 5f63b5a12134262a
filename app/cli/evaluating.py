"""The points and grid commands, which work on files, with no server, catalog or limits on work."""

import os
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.field_options import with_field_options
from app.cli.output import print_notes, save, with_flags, with_source_flags

if TYPE_CHECKING:
    from app.api.field_parameters import FieldParameters
    from app.api.http.payloads import Payload
    from sharchive.analysis.fields.field import Field
    from sharchive.formats.exports.rasters import Sources
    from sharchive.formats.reading.product import Hints, Job
    from sharchive.harmonics.model import Model

_Out = Annotated[str, typer.Option("-o", "--out", metavar="PATH", help="A file, a folder, or - for standard output.")]
_ADVICE = re.compile(r"\b(?:ellipsoid|min_degree)=")
_FORMAT_OF_SUFFIX = {
    ".nc": "netcdf",
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".csv": "csv",
    ".npy": "npy",
    ".png": "png",
}


@with_field_options
def points(
    context: typer.Context,
    paths: options.Paths,
    lat: Annotated[str | None, typer.Option(help="Degrees north, separated by commas.")] = None,
    lon: Annotated[str | None, typer.Option(help="Degrees east.")] = None,
    altitude_m: Annotated[str | None, typer.Option(help="One for all points, or one each.")] = None,
    table: Annotated[
        Path | None,
        typer.Option(
            "--points", help="A CSV of lat, lon, altitude_m, or -.", exists=True, dir_okay=False, allow_dash=True
        ),
    ] = None,
    out: _Out = "-",
    format: Annotated[str | None, typer.Option(help="csv, or json as the API gives. By the name of --out.")] = None,
    **_: Any,
) -> None:
    """Evaluate one product at points. What the values refer to is said on standard error."""
    from app.api import field_files
    from app.api.field_parameters import PointOptions, PointParameters
    from app.archive.serving.science import sites_of
    from sharchive.analysis.fields.answers import answer
    from sharchive.formats.exports.tracks import read_track
    from sharchive.harmonics.errors import Impossible

    if (table is None) == (lat is None and lon is None and altitude_m is None):
        raise Impossible("Give either --lat and --lon, or --points with a table of them.")
    _require_folder(out)
    track = None
    if table:
        query = PointOptions.model_validate(_asked(context, PointOptions))
        track = read_track(sys.stdin.buffer.read() if str(table) == "-" else table.read_bytes())
        sites = track.sites
    else:
        query = listed = PointParameters.model_validate(_asked(context, PointParameters))
        with _naming_flags():
            sites = sites_of(listed.lat, listed.lon, listed.altitude_m or [0.0])
    chosen = query.format or ("json" if Path(out).suffix.lower() == ".json" else "csv")
    with _naming_flags(), _opened(context, query) as (field, sources):
        payload = field_files.of_points(answer(field, sites), chosen, track)
        _deliver(payload, out, f"{sources.model.id}_{field.quantity}.json")


@with_field_options
def grid(
    context: typer.Context,
    paths: options.Paths,
    out: _Out,
    step_deg: Annotated[float, typer.Option(help="Without --bbox it must divide 180.")] = 1.0,
    bbox: Annotated[str | None, typer.Option(help="west,south,east,north, edges included.")] = None,
    altitude_m: Annotated[float, typer.Option(help="Above the sphere or the ellipsoid.")] = 0.0,
    format: Annotated[str | None, typer.Option(help="netcdf, geotiff, csv, npy or png. By the name of --out.")] = None,
    **_: Any,
) -> None:
    """Evaluate one product on a grid. What the values refer to is said on standard error."""
    from app.api import field_files
    from app.api.field_parameters import GridParameters
    from sharchive.analysis.fields.answers import answer_on
    from sharchive.analysis.summation.lattice import lattice
    from sharchive.harmonics.errors import Impossible

    _require_folder(out)
    by_name = {"format": _FORMAT_OF_SUFFIX.get(Path(out).suffix.lower(), "netcdf")}
    query = GridParameters.model_validate(by_name | _asked(context, GridParameters))
    with _naming_flags():
        nodes = lattice(query.step_deg, query.box)
    with _naming_flags(), _opened(context, query) as (field, sources):
        try:
            found = answer_on(field, nodes, query.altitude_m)
        except MemoryError:
            raise Impossible(f"{nodes.rows} by {nodes.columns} nodes do not fit in memory. Raise --step-deg.") from None
        payload = field_files.of_grid(found, query.format, sources, nodes.is_global)
        _deliver(payload, out, f"{sources.model.id}_{field.quantity}{'_sigma' if query.sigma else ''}.png")


def _require_folder(out: str) -> None:
    """Refuse before the work is done. `out` is text, since a Path drops the slash that marks a folder."""
    folder = os.path.dirname(out)
    if folder and not os.path.isdir(folder):
        raise typer.BadParameter(f"there is no folder {folder}. Make it first.", param_hint="--out")


@contextmanager
def _naming_flags() -> Iterator[None]:
    from sharchive.harmonics.errors import Impossible

    try:
        yield
    except Impossible as refusal:
        raise Impossible(with_flags(str(refusal))) from None


def _asked(context: typer.Context, parameters: "type[FieldParameters]") -> dict[str, Any]:
    """The other models are files here, and no ids."""
    names = parameters.model_fields.keys() - {"minus", "topography"}
    return {name: value for name, value in context.params.items() if name in names and value is not None}


@contextmanager
def _opened(context: typer.Context, query: "FieldParameters") -> "Iterator[tuple[Field, Sources]]":
    from app.settings import Settings
    from sharchive.analysis.fields.preparation import prepare_at_epoch
    from sharchive.formats.exports.rasters import Sources
    from sharchive.formats.reading.product import Hints, Job

    given = context.params
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), _hints(given), Settings())
        model = _read(given["paths"], job)
        # What is stated is of the first model, but for the body, which they must share.
        job = replace(job, hints=Hints(target=given["target"]))
        minus, shape = (_read(given[name], job, name) if given[name] else None for name in ("minus", "topography"))
        field = prepare_at_epoch(model, query.request(), query.epoch, minus, shape)
        files = (("", "paths"), (", minus ", "minus"), (", with the relief of ", "topography"))
        text = "".join(role + Path(given[name][0]).name for role, name in files if given[name])
        yield field, Sources(text, model.info, *(other.info if other else None for other in (minus, shape)))


def _hints(given: dict[str, Any]) -> "Hints":
    from pydantic import ValidationError

    from sharchive.formats.reading.product import Hints
    from sharchive.harmonics.errors import Impossible

    flags = {name: name for name in ("target", "kind", "coefficient_unit", "keep_to_degree")}
    flags |= {name.removeprefix("source_"): name for name in given if name.startswith("source_")}
    try:
        return Hints(**{name: given[flag] for name, flag in flags.items()})
    except ValidationError as error:
        faults = (f"--{flags[str(fault['loc'][0])].replace('_', '-')}: {fault['msg']}" for fault in error.errors())
        raise Impossible("; ".join(faults)) from None


def _read(paths: list[Path], job: "Job", flag: str | None = None) -> "Model":
    from sharchive.formats import conversion
    from sharchive.formats.reading.read import sources_at
    from sharchive.formats.writing.requests import DownloadRequest
    from sharchive.harmonics.errors import Impossible

    readings = conversion.read_one(sources_at([Path(path) for path in paths]), job, DownloadRequest(format="json"), {})
    for reading in readings:
        options.print_findings(with_source_flags(reading.report.to_dict()), sys.stderr, ("fatal", "error", "warning"))
    if conversion.is_refused(readings):
        if flag:
            print_notes([f"Flags state facts of the first model only. For --{flag}, `sharchive convert` can add them."])
        raise typer.Exit(1)
    model = next((reading.model for reading in readings if reading.model), None)
    if model is None:
        raise Impossible("These files hold no coefficients. Add the data file.")
    return model


def _deliver(payload: "Payload", out: str, fallback_name: str) -> None:
    from app.api.http.payloads import Stored

    assert not isinstance(payload.chunks, Stored)
    print_notes(_ADVICE.sub(lambda advice: with_flags(advice[0]), note) for note in payload.notes)
    save(Path(out), payload.file_name or fallback_name, payload.chunks)
