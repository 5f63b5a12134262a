"""The request model for a series: which members to use, and which steps to apply."""

from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, Field, create_model

from sharchive.analysis.series.source import Input, Source
from sharchive.analysis.series.steps import STEPS
from sharchive.analysis.series.steps.step import InputStep, Stage, Step
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.parameters import CommaSeparated, Degree, EndTime, Text, Time

_MOST_JOINED = 20
_MOST_EXCLUDED = 100
S = TypeVar("S", bound=Step)


@dataclass(frozen=True, slots=True)
class Choices:
    """All steps with their parameters, whether requested or not, and the inputs that they name, keyed by step name."""

    steps: tuple[Step, ...]
    inputs: dict[str, Input]
    max_degree: int | None

    def step(self, kind: type[S]) -> S:
        return next(step for step in self.steps if isinstance(step, kind))

    @property
    def asked(self) -> list[Step]:
        return [step for step in self.steps if step.is_asked]

    @property
    def wants_anomalies(self) -> bool:
        """Whether the mean is to be removed. Filters work on anomalies, so requesting one implies a baseline."""
        return any(step.stage is not Stage.CORRECTION for step in self.asked)

    @property
    def key(self) -> str:
        """All that a result depends on besides the members, for caches and ETags."""
        digests = [one.digest for one in self.inputs.values()]
        return repr([[vars(step) for step in self.steps], digests, self.max_degree])


class _Members(BaseModel):
    join: Annotated[list[Text], CommaSeparated] = Field(
        default=[], max_length=_MOST_JOINED, description="More series of the record, such as GRACE-FO after GRACE."
    )
    exclude: Annotated[list[Text], CommaSeparated] = Field(
        default=[], max_length=_MOST_EXCLUDED, description="The ids of members to leave out."
    )
    trusted_only: bool = Field(
        default=False, description="Leave out every member that is neither the series' owner's nor a curator's."
    )
    start: Time | None = Field(default=None, alias="from", description="Members whose span ends after this.")
    stop: EndTime | None = Field(
        default=None,
        alias="to",
        description="Members whose span begins by this time, or by the end of this year, month or day.",
    )


_PARAMETERS: dict[str, Any] = {name: (one.annotation, one) for step in STEPS for name, one in step.model_fields.items()}
_MembersAndSteps: Any = create_model("_MembersAndSteps", __base__=_Members, **_PARAMETERS)
_FIELDS_OF_STEP = {step: tuple(step.model_fields) for step in STEPS}


class SeriesRequest(_MembersAndSteps):
    max_degree: Degree | None = None

    def choices(self, source: Source) -> Choices:
        """Build each step from its parameters, and look up the inputs that they name."""
        steps = tuple(
            step.model_construct(**{name: getattr(self, name) for name in names})
            for step, names in _FIELDS_OF_STEP.items()
        )
        inputs = {}
        for step in (step for step in steps if isinstance(step, InputStep)):
            if step.input_id:
                inputs[step.name] = source.find(step.input_id, step.input_version, step.name)
            elif step.input_version:
                raise Impossible(f"{step.name}_version is given without {step.name}. Give both, or neither.")
        return Choices(steps, inputs, self.max_degree)
