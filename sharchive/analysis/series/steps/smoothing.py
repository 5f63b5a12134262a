"""The Gaussian filter of Jekeli (1981)."""

from typing import Annotated, Any

from pydantic import Field

from sharchive.analysis.series.arrays import weighted
from sharchive.analysis.series.provenance import is_filtered
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.steps.step import Action, Context, Control, Stage, Step
from sharchive.analysis.summation.smoothing import gaussian_weights
from sharchive.harmonics.tables import Floats
from sharchive.harmonics.technical_notes import Times

STANDARD_KM = 300
_METRES_PER_KM = 1000


class Smoothing(Step):
    smoothing_km: Annotated[float, Field(ge=0, le=1e5)] = Field(default=0, description=f"{STANDARD_KM} suits GRACE.")

    name = "smoothing"
    stage = Stage.FILTER
    controls = (Control("smoothing_km", "Smoothing (km)", "number", placeholder="none"),)
    if_not_taken = f"The noise of high degrees remains. Give smoothing_km, such as {STANDARD_KM}."
    mixes_degrees = False

    @property
    def is_asked(self) -> bool:
        return bool(self.smoothing_km)

    def prepare(self, context: Context) -> Action:
        gaussian = gaussian_weights(context.degree, _METRES_PER_KM * self.smoothing_km / context.record.first.radius_m)

        def smoothed(values: Floats, _: object) -> Floats:
            return weighted(values, gaussian)

        return Action(f"Smoothed by a Gaussian of half width {self.smoothing_km:g} km.", smoothed, smoothed)

    @classmethod
    def standard(cls, record: Record, epochs: Times) -> dict[str, Any]:
        return {} if any(map(is_filtered, record.members)) else {"smoothing_km": STANDARD_KM}
