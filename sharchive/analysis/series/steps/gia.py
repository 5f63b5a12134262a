"""Remove glacial isostatic adjustment (GIA), the rebound of the solid Earth since the ice age."""

from pydantic import Field

from sharchive.analysis.series.arrays import stacked
from sharchive.analysis.series.steps.step import Action, Context, Control, InputStep, Search, Stage, unchanged
from sharchive.analysis.spectra.power import static_field
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import ModelInfo
from sharchive.harmonics.parameters import Text, Version
from sharchive.harmonics.transform import Transform


class Gia(InputStep):
    gia: Text | None = Field(default=None, description="The id of a model of rates, which are removed.")
    gia_version: Version | None = None

    name = "gia"
    stage = Stage.CORRECTION
    controls = (Control("gia", "Remove GIA", "input"),)
    if_not_taken = (
        "The rebound from the ice age shows as water, some 4 cm a year in Hudson Bay. Give gia, a model of rates."
    )
    mixes_degrees = False
    searches = (Search({"target": "EARTH", "kind": "gravity", "time_variable": True}, words="gia"),)
    wanted = "model of GIA as rates, such as ICE-6G_D, which GFZ's GravIS publishes with its Level-2B products"

    @classmethod
    def is_offered(cls, info: ModelInfo) -> bool:
        return info.rates_only and info.kind == "gravity" and info.target == "EARTH"

    def prepare(self, context: Context) -> Action:
        """Subtract the yearly rates, times each member's years since the baseline's mean epoch."""
        record, degree, given = context.record, context.degree, context.inputs[self.name]
        info, first = given.info, record.first
        if not self.is_offered(info):
            raise Impossible(f"{info.id} is no model of the Earth's gravity that holds only rates. Give one as gia.")
        terms = Transform(
            max_degree=min(degree, info.degree), normalization="4pi", radius_m=first.radius_m, gm_m3_s2=first.gm_m3_s2
        )
        rates = stacked(static_field(terms.apply(record.load(given))), degree)
        origin = record.years[context.is_baseline].mean()
        reach = f", which ends at degree {info.degree}," * (info.degree < degree)
        return Action(
            f"The rates of {info.id}{reach} are removed, from {origin:.4f}.",
            apply=lambda stack, members: stack - (record.years[members] - origin)[:, None, None] * rates,
            sigmas=unchanged,
        )
