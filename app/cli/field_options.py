"""The options that the points and grid commands share."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli import options
from sharchive.analysis.fields.quantities import QUANTITIES


def _field(text: str, **checks: Any) -> Any:
    return typer.Option(help=text, rich_help_panel="The field (docs/fields.md)", **checks)


Quantity = Annotated[str | None, _field(", ".join(QUANTITIES) + ".")]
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


def _shared(
    *,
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
    """Only this signature is used."""


def with_field_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the shared options in place of a command's `**` parameter."""
    own = [one for one in inspect.signature(command).parameters.values() if one.kind != one.VAR_KEYWORD]
    shared = inspect.signature(_shared).parameters.values()
    command.__signature__ = inspect.Signature([*own, *shared])  # type: ignore[attr-defined]
    return command
