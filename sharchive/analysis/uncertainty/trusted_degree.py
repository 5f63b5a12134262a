"""The degree up to which a model can be trusted at each place."""

import numpy as np

from sharchive.analysis.spectra.resolution import CONFIRMING_DEGREES
from sharchive.analysis.uncertainty.budget import Budget
from sharchive.analysis.uncertainty.partials import Linear
from sharchive.analysis.uncertainty.propagation import variances_by_degree
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Floats


def trusted_degree(sums: Linear, budget: Budget, power: Floats) -> Floats:
    """Return the last degree before error reaches signal, or else the last that has both, as (rings, nodes).

    `sums` is the plain sum of Yn. A degree's error is the variance of Yn at the place, and its signal is `power`, the
    mean of Yn^2 over the globe. The rule is the same as in `resolution`, which uses the global mean of the error.
    """
    crossing = np.full(sums.places.shape, np.nan)
    candidate = np.full(sums.places.shape, np.nan)
    waited = np.full(sums.places.shape, np.inf)
    last = None
    for degree, variance in variances_by_degree(sums, budget):
        if not power[degree]:
            continue
        last = degree
        waited += 1
        crosses = variance[0] >= power[degree]
        is_confirmed = crosses & (waited <= CONFIRMING_DEGREES) & np.isnan(crossing)
        crossing[is_confirmed] = candidate[is_confirmed]
        candidate[crosses] = degree
        waited[crosses] = 0
    if last is None:
        raise Impossible("No degree has both signal and sigmas, so none can be judged. Ask for other degrees.")
    return np.where(np.isnan(crossing), last - (waited == 0), crossing - 1)
