"""Keep a range of degrees and orders."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from sharchive.harmonics.covariance import Parameters, subset
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.flags import with_derived_flags
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Harmonics, Integers, LazyRows, Mask, Rows

H = TypeVar("H", bound=Harmonics)


@dataclass(frozen=True, slots=True)
class _Window:
    min_degree: int
    max_degree: int
    min_order: int
    max_order: int

    def holds_orders(self, order: Integers) -> Mask:
        return (order >= self.min_order) & (order <= self.max_order)

    def rows(self, table: Rows[H]) -> Rows[H]:
        has_every_order = self.min_order == 0 and self.max_order >= self.max_degree

        def read(first: int, last: int) -> H:
            found = table.between(max(first, self.min_degree), min(last, self.max_degree))
            return found if has_every_order else found.take(self.holds_orders(found.order))

        return LazyRows(read)

    def parameters(self, names: Parameters) -> Integers:
        """Return the indices of the parameters in the window. One without a degree, such as GM, is always included."""
        inside = (names.degree >= self.min_degree) & (names.degree <= self.max_degree) & self.holds_orders(names.order)
        return np.flatnonzero(inside | ~names.is_harmonic)


def cut(
    model: Model,
    min_degree: int | None = None,
    max_degree: int | None = None,
    min_order: int | None = None,
    max_order: int | None = None,
) -> Model:
    """Keep the rows, terms and parameters within these inclusive bounds. No value changes."""
    info = model.info
    bounds = {"min_degree": min_degree, "max_degree": max_degree, "min_order": min_order, "max_order": max_order}
    asked = {name: value for name, value in bounds.items() if value is not None}
    if not asked:
        return model
    for name, value in asked.items():
        if value > info.degree:
            raise Impossible.of(
                "`{}` is {}, but the model ends at degree {}. Ask for that or less.", name, value, info.degree
            )
    highest = info.degree if max_degree is None else max_degree
    window = _Window(
        min_degree or 0, highest, min_order or 0, highest if max_order is None else min(max_order, highest)
    )
    if window.min_degree > window.max_degree or window.min_order > window.max_order:
        raise Impossible(
            f"Degrees {window.min_degree} to {window.max_degree} with orders {window.min_order} to "
            f"{window.max_order} hold nothing. Lower the minimum."
        )
    model = model.with_each_table(window.rows)
    if model.covariance:
        model = replace(model, covariance=subset(model.covariance, window.parameters(model.covariance.parameters)))
    names = Parameters(list(info.parameters))
    kept = {name: info.parameters[name] for name in names.take(window.parameters(names)).names}
    return with_derived_flags(model.with_info(degree=highest, order=min(window.max_order, info.order), parameters=kept))
