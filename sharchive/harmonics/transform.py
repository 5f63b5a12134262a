"""Cut a model, evaluate it at an epoch, or change its conventions, with its sigmas, rates, parameters and covariance.

Every step is lazy and works on any range of degrees, so a download streams. A step that can fail on
particular rows computes them all first, so that an error never comes in the middle of a response.
"""

from dataclasses import dataclass
from datetime import datetime

from sharchive.harmonics.cutting import cut
from sharchive.harmonics.evolution import move_to_epoch
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import Model, Normalization, TideSystem
from sharchive.harmonics.permanent_tide import change_tide_system
from sharchive.harmonics.scaling import change_constants, renormalize

__all__ = ["Transform", "change_constants", "change_tide_system", "cut", "move_to_epoch", "renormalize"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Transform:
    """The changes that a slice or download requests. None means unchanged. Bounds are inclusive; `epoch` is UTC."""

    min_degree: int | None = None
    max_degree: int | None = None
    min_order: int | None = None
    max_order: int | None = None
    normalization: Normalization | None = None
    epoch: datetime | None = None
    tide_system: TideSystem | None = None
    radius_m: float | None = None
    gm_m3_s2: float | None = None

    def apply(self, model: Model) -> Model:
        """Apply, in this order: the cut, the epoch, the tide system, the radius and GM, and the normalization."""
        holding_kind(model.info).transform.require(model.info)
        model = cut(model, self.min_degree, self.max_degree, self.min_order, self.max_order)
        if self.epoch:
            model = move_to_epoch(model, self.epoch)
        if self.tide_system:
            model = change_tide_system(model, self.tide_system)
        model = change_constants(model, self.radius_m, self.gm_m3_s2)
        if self.normalization:
            model = renormalize(model, self.normalization)
        # A step may have added a missing C00 or C20 below the requested minimum, so cut again.
        return cut(model, min_degree=self.min_degree, min_order=self.min_order)
