"""The steps in their order. All but the mean treat each member alone, so a long series goes through in parts."""

from dataclasses import dataclass

import numpy as np

from sharchive.analysis.loading import EARTH_OVER_WATER_DENSITY, water_height_weights
from sharchive.analysis.series import steps
from sharchive.analysis.series.destriping import destriped
from sharchive.harmonics.tables import Floats, Mask

# For degree 1 as TN-13 gives it, between the centres of mass and of figure. Its header prescribes this.
GEOCENTRE_LOVE_NUMBER = 0.021


@dataclass(frozen=True, slots=True)
class Chain:
    """What is done to a series whose members lie at `years`. `gia_rates` is one member of a stack, per year."""

    years: Floats
    is_baseline: Mask
    replacements: list[steps.Replacement]
    gia_rates: Floats | None
    destripes: bool
    gaussian: Floats | None

    def corrected(self, stack: Floats, members: slice) -> Floats:
        """Replace low degrees in these members, and remove the isostatic adjustment since the baseline's middle."""
        for replacement in self.replacements:
            stack = steps.replaced(stack, replacement.position, replacement.values[members])
        if self.gia_rates is None:
            return stack
        return steps.less_trend(stack, self.gia_rates, self.years[members] - self.years[self.is_baseline].mean())

    def share_of_mean(self, corrected: Floats, members: slice) -> Floats:
        """Return what these members add to the baseline's unweighted mean."""
        return corrected[self.is_baseline[members]].sum(axis=0) / np.count_nonzero(self.is_baseline)

    def anomalies(self, corrected: Floats, mean: Floats) -> Floats:
        """Remove the baseline's mean, destripe and smooth."""
        stack = corrected - mean
        if self.destripes:
            stack = destriped(stack)
        return stack if self.gaussian is None else steps.smoothed(stack, self.gaussian)


def water_weights(radius_m: float, min_degree: int, max_degree: int, has_geocentre: bool) -> Floats:
    """Return the metres of water for a unit of each degree, and 0 below `min_degree`."""
    weights = water_height_weights(radius_m, max_degree)
    if has_geocentre:
        weights[1:2] = radius_m * EARTH_OVER_WATER_DENSITY / (1 + GEOCENTRE_LOVE_NUMBER)
    weights[:min_degree] = 0
    return weights
