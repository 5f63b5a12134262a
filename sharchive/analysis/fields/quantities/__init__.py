"""The registry of quantities. Each module's `QUANTITIES` tuple is offered by the API, the commands and the maps.

Menus list a kind's default first, and the rest by module name and then in order of definition.
"""

import importlib
import pkgutil

from sharchive.analysis.fields.quantity import Quantity, Surface
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo

_DEFINED: list[Quantity] = [
    quantity
    for module in sorted(found.name for found in pkgutil.iter_modules(__path__))
    for quantity in getattr(importlib.import_module(f"{__name__}.{module}"), "QUANTITIES", ())
]
QUANTITIES = {quantity.name: quantity for quantity in sorted(_DEFINED, key=lambda one: not one.is_default)}
PARTS = tuple(dict.fromkeys(part for quantity in QUANTITIES.values() for part in quantity.parts))


def _suits(quantity: Quantity, info: ModelInfo) -> bool:
    return quantity.kind in (None, info.kind) and quantity.body in (None, info.target)


def quantities_of(info: ModelInfo, surface: Surface | None = "sphere") -> list[str]:
    """Return the quantities that need only this model, default first. A `surface` of None means either surface."""
    if not holding_kind(info).evaluate:
        return []
    return [
        name
        for name, quantity in QUANTITIES.items()
        if _suits(quantity, info)
        and not (quantity.takes_topography or quantity.from_errors)
        and (surface is None or quantity.method_on(surface == "ellipsoid"))
    ]


def chosen_quantity(info: ModelInfo, asked: str | None, surface: Surface) -> Quantity:
    """Return the requested or default quantity. Raise `Impossible` if the model does not have it on this surface."""
    holding_kind(info).transform.require(info)
    offered = quantities_of(info, None)
    if not offered:
        raise Impossible(
            f"{asked or 'A field'} makes no sense for a model of kind {info.kind}. "
            "Such a model has no quantity; use its coefficients."
        )
    name = asked or offered[0]
    quantity = QUANTITIES.get(name)
    if quantity is None or not _suits(quantity, info):
        names = ", ".join(quantities_of(info, surface) or offered)
        raise Impossible(f"{name} makes no sense for a {info.kind} model of {info.target}. Ask for {names}.")
    if surface == "sphere" and not quantity.on_sphere:
        raise Impossible.of("{} is defined on a level ellipsoid. Add `ellipsoid=body`, or another ellipsoid.", name)
    if surface == "ellipsoid" and not quantity.on_ellipsoid:
        raise Impossible.of("{} is defined on the sphere, at planetocentric latitude. Leave out `ellipsoid`.", name)
    return quantity
