"""The points and grid commands, which work on files, with no server, catalog or limits on work."""

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli import options
from app.cli.output import print_notes, save, with_source_flags

if TYPE_CHECKING:
    from app.analysis.fields import Field
    from app.api.field_parameters import FieldParameters
    from app.api.payloads import Payload
    from app.formats.exports.grids import Sources
    from app.formats.reading.product import Job
    from app.harmonics.model import Model

_FORMAT_OF_SUFFIX = {
    ".nc": "netcdf",
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".csv": "csv",
    ".npy": "npy",
    ".png": "png",
}


def _field(text: str, **checks: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="The field (docs/fields.md)", **checks)


Quantity = Annotated[str | None, _field("geoid, height_anomaly, gravity, deflection, magnetic_field, ...")]
Ellipsoid = Annotated[str | None, _field("wgs84, grs80, body, or a_m,inverse_flattening,gm_m3_s2,omega_rad_s.")]
W0 = Annotated[float | None, _field("The geoid's potential; the ellipsoid's if absent.")]
Sigma = Annotated[bool, _field("Propagate the covariance, or else the sigmas.")]
MinDegree = Annotated[int | None, _field("Begin the sum at this degree.")]
MaxDegree = Annotated[int | None, _field("End the sum at this degree.")]
MaxOrder = Annotated[int | None, _field("End the sum at this order.")]
Epoch = Annotated[str | None, _field("Evaluate time-variable terms at this date, time or decimal year.")]
ToTideSystem = Annotated[str | None, _field("Convert to zero_tide, tide_free or mean_tide.")]
Smoothing = Annotated[float | None, _field("A Gaussian's half width.")]
Flattening = Annotated[bool, _field("Take the body's flattening out.")]
Minus = Annotated[list[Path] | None, _field("A file of a model to subtract; repeat it for a label.", exists=True)]
Topography = Annotated[list[Path] | None, _field("For bouguer_disturbance: a file of the shape.", exists=True)]
Density = Annotated[float | None, _field("For bouguer_disturbance: of the relief.")]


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
    out: Annotated[Path, typer.Option("-o", "--out", help="A file, a folder, or - for standard output.")] = Path("-"),
    format: Annotated[str | None, typer.Option(help="csv, or json as the API gives. By the name of --out.")] = None,
    quantity: Quantity = None,
    ellipsoid: Ellipsoid = None,
    w0_m2_s2: W0 = None,
    sigma: Sigma = False,
    min_degree: MinDegree = None,
    max_degree: MaxDegree = None,
    max_order: MaxOrder = None,
    epoch: Epoch = None,
    tide_system: ToTideSystem = None,
    smoothing_km: Smoothing = None,
    remove_flattening: Flattening = False,
    minus: Minus = None,
    topography: Topography = None,
    density_kg_m3: Density = None,
    target: options.Target = None,
    kind: options.Kind = None,
    coefficient_unit: options.Unit = None,
    keep_to_degree: options.KeepToDegree = None,
    source_radius_m: options.Radius = None,
    source_gm_m3_s2: options.Gm = None,
    source_normalization: options.Normalization = None,
    source_tide_system: options.TideSystem = None,
) -> None:
    """Evaluate one product at points. What the values refer to is said on standard error."""
    from app.analysis.answers import answer
    from app.api import field_files
    from app.api.field_parameters import PointOptions, PointParameters
    from app.archive.serving.science import sites_of
    from app.formats.exports.tracks import read_track
    from app.harmonics.errors import Impossible

    if (table is None) == (lat is None and lon is None and altitude_m is None):
        raise Impossible("Give either --lat and --lon, or --points with a table of them.")
    track = None
    if table:
        query = PointOptions.model_validate(_asked(context, PointOptions))
        track = read_track(sys.stdin.buffer.read() if str(table) == "-" else table.read_bytes())
        sites = track.sites
    else:
        query = listed = PointParameters.model_validate(_asked(context, PointParameters))
        sites = sites_of(listed.lat, listed.lon, listed.altitude_m or [0.0])
    chosen = query.format or ("json" if out.suffix.lower() == ".json" else "csv")
    with _opened(context, query) as (field, _):
        _deliver(field_files.of_points(answer(field, sites), chosen, track), out, f"{field.quantity}.json")


def grid(
    context: typer.Context,
    paths: options.Paths,
    out: Annotated[Path, typer.Option("-o", "--out", help="A file, a folder, or - for standard output.")],
    step_deg: Annotated[float, typer.Option(help="Without --bbox it must divide 180.")] = 1.0,
    bbox: Annotated[str | None, typer.Option(help="west,south,east,north, edges included.")] = None,
    altitude_m: Annotated[float, typer.Option(help="Above the sphere or the ellipsoid.")] = 0.0,
    format: Annotated[str | None, typer.Option(help="netcdf, geotiff, csv, npy or png. By the name of --out.")] = None,
    quantity: Quantity = None,
    ellipsoid: Ellipsoid = None,
    w0_m2_s2: W0 = None,
    sigma: Sigma = False,
    min_degree: MinDegree = None,
    max_degree: MaxDegree = None,
    max_order: MaxOrder = None,
    epoch: Epoch = None,
    tide_system: ToTideSystem = None,
    smoothing_km: Smoothing = None,
    remove_flattening: Flattening = False,
    minus: Minus = None,
    topography: Topography = None,
    density_kg_m3: Density = None,
    target: options.Target = None,
    kind: options.Kind = None,
    coefficient_unit: options.Unit = None,
    keep_to_degree: options.KeepToDegree = None,
    source_radius_m: options.Radius = None,
    source_gm_m3_s2: options.Gm = None,
    source_normalization: options.Normalization = None,
    source_tide_system: options.TideSystem = None,
) -> None:
    """Evaluate one product on a grid. What the values refer to is said on standard error."""
    from app.analysis.answers import answer_on
    from app.analysis.lattice import lattice
    from app.api import field_files
    from app.api.field_parameters import GridParameters
    from app.harmonics.errors import Impossible

    by_name = {"format": _FORMAT_OF_SUFFIX.get(out.suffix.lower(), "netcdf")}
    query = GridParameters.model_validate(by_name | _asked(context, GridParameters))
    nodes = lattice(query.step_deg, query.box)
    with _opened(context, query) as (field, sources):
        try:
            found = answer_on(field, nodes, query.altitude_m)
        except MemoryError:
            raise Impossible(f"{nodes.rows} by {nodes.columns} nodes do not fit in memory. Raise --step-deg.") from None
        _deliver(field_files.of_grid(found, query.format, sources), out, f"{field.quantity}.png")


def _asked(context: typer.Context, parameters: "type[FieldParameters]") -> dict[str, Any]:
    """The other models are files here, and no ids."""
    names = parameters.model_fields.keys() - {"minus", "topography"}
    return {name: value for name, value in context.params.items() if name in names and value is not None}


@contextmanager
def _opened(context: typer.Context, query: "FieldParameters") -> "Iterator[tuple[Field, Sources]]":
    from app.analysis.preparing import prepare_at_epoch
    from app.formats.exports.grids import Sources
    from app.formats.reading.product import Hints, Job
    from app.settings import Settings

    given = context.params
    stated = {name: given[name] for name in ("target", "kind", "coefficient_unit", "keep_to_degree")}
    stated |= {name.removeprefix("source_"): value for name, value in given.items() if name.startswith("source_")}
    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), Hints(**stated), Settings())
        model = _read(given["paths"], job)
        # What is stated is of the first model, but for the body, which they must share.
        job = replace(job, hints=Hints(target=given["target"]))
        minus, shape = (_read(given[name], job) if given[name] else None for name in ("minus", "topography"))
        field = prepare_at_epoch(model, query.request(), query.epoch, minus, shape)
        files = (("", "paths"), (", minus ", "minus"), (", with the relief of ", "topography"))
        text = "".join(role + Path(given[name][0]).name for role, name in files if given[name])
        yield field, Sources(text, model.info, *(other.info if other else None for other in (minus, shape)))


def _read(paths: list[Path], job: "Job") -> "Model":
    from app.formats import conversion
    from app.formats.reading.read import sources_at
    from app.formats.writing.requests import DownloadRequest
    from app.harmonics.errors import Impossible

    readings = conversion.read_one(sources_at([Path(path) for path in paths]), job, DownloadRequest(format="json"), {})
    for reading in readings:
        options.print_findings(with_source_flags(reading.report.to_dict()), sys.stderr, ("fatal", "error", "warning"))
    if conversion.is_refused(readings):
        raise typer.Exit(1)
    model = next((reading.model for reading in readings if reading.model), None)
    if model is None:
        raise Impossible("These files hold no coefficients. Add the data file.")
    return model


def _deliver(payload: "Payload", out: Path, fallback_name: str) -> None:
    from app.api.payloads import Stored

    assert not isinstance(payload.chunks, Stored)
    print_notes(payload.notes)
    save(out, payload.file_name or fallback_name, payload.chunks)
