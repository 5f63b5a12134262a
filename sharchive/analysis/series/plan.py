"""Prepare the steps for a record, and report which are applied, with what inputs, and which usual ones are not."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sharchive.analysis.series import cautions, provenance
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.request import Choices
from sharchive.analysis.series.steps import STEPS
from sharchive.analysis.series.steps.baseline import Baseline
from sharchive.analysis.series.steps.step import Action, Context, Stage, Step
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import warning
from sharchive.harmonics.tables import Floats, Mask

_NAMED_INPUTS = 5


@dataclass(frozen=True, slots=True)
class InputVersion:
    id: str
    version: int


@dataclass(frozen=True, slots=True)
class StepReport:
    name: str
    detail: str
    inputs: list[InputVersion] = field(default_factory=list)

    def __str__(self) -> str:
        named = ", ".join(f"{one.id} version {one.version}" for one in self.inputs[:_NAMED_INPUTS])
        more = f" and {len(self.inputs) - _NAMED_INPUTS} more" if len(self.inputs) > _NAMED_INPUTS else ""
        return f"{self.detail} ({named}{more}.)" if named else self.detail


@dataclass(frozen=True, slots=True)
class Plan:
    """`actions` are applied to the members of `record`, cut to `degree`. The mean is removed only if `removes_mean`."""

    record: Record
    choices: Choices
    degree: int
    is_baseline: Mask
    actions: list[tuple[Step, Action]]
    removes_mean: bool
    steps: list[StepReport]
    warnings: list[str]

    def __len__(self) -> int:
        """Its size in bytes, for the cache."""
        return 2 * len(self.record) + 16 * (self.degree + 1) ** 2

    @property
    def key(self) -> str:
        return f"{self.record.digest} {self.choices.key} {self.removes_mean}"

    @property
    def not_taken(self) -> list[StepReport]:
        return not_taken(self.record, self.steps)

    def apply(self, stage: Stage, stack: Floats, members: slice) -> Floats:
        """Apply the steps of one stage to the stack of these members."""
        for step, action in self.actions:
            if step.stage is stage:
                stack = action.apply(stack, members)
        return stack

    def cautions(self) -> list[str]:
        """Return the warnings, and the usual steps that are not taken, as notes."""
        notes: list[str] = [warning(text) for text in self.warnings]
        if self.not_taken:
            notes.append(f"Usual steps that are not taken: {', '.join(step.name for step in self.not_taken)}.")
        return notes

    def sentences(self) -> list[str]:
        """Return the steps and the cautions as sentences, for output formats that only allow text there."""
        return [*map(str, self.steps), *self.cautions()]


def plan_of(record: Record, choices: Choices, removes_mean: bool = True) -> Plan:
    key = ("plan", record.digest, choices.key, removes_mean)
    return record.source.cache.get(key, lambda: _planned(record, choices, removes_mean))


def not_taken(record: Record, taken: list[StepReport]) -> list[StepReport]:
    """Return the steps that are usually applied to GRACE's full fields but are missing from `taken`."""
    names = {step.name for step in taken}
    missing = [step for step in STEPS if record.is_of_earth and step.name not in names]
    return [StepReport(step.name, step.if_not_taken) for step in missing if step.if_not_taken]


def members_step(record: Record) -> StepReport:
    """Report the members used. Results list every member's version, so only versions above 1 are named here."""
    members = record.members
    later = [InputVersion(member.id, member.version) for member in members if member.version > 1]
    named = record.left_out if len(record.left_out) <= _NAMED_INPUTS else [f"{len(record.left_out)} others"]
    left_out = f", without {', '.join(named)}" if named else ""
    detail = (
        f"{len(members)} members of {' and '.join(record.scope.series)}, from {members[0].start_time[:10]} to "
        f"{max(member.stop_time for member in members)[:10]}{left_out}, each at version 1"
    )
    return StepReport(
        "join" if len(record.scope.series) > 1 else "members", f"{detail}{' but for these' * bool(later)}.", later
    )


def _planned(record: Record, choices: Choices, removes_mean: bool) -> Plan:
    degree = record.lowest_degree if choices.max_degree is None else choices.max_degree
    if degree > record.lowest_degree:
        raise Impossible(cautions.beyond_members(record, f"max_degree is {degree}"))
    taken = [step for step in choices.steps if step.is_asked or (removes_mean and step.stage is Stage.MEAN)]
    for step in taken:
        step.check(record, degree)
    context = Context(record, degree, choices.step(Baseline).members_of(record), choices.inputs)
    actions = [(step, step.prepare(context)) for step in taken]
    reports = [members_step(record), StepReport("max_degree", f"Cut to degree {degree}.")]
    for step, action in actions:
        used = choices.inputs.get(step.name)
        reports.append(StepReport(step.name, action.detail, [InputVersion(used.info.id, used.version)] if used else []))
    warnings = list(dict.fromkeys(_warnings(record, choices, actions)))
    return Plan(record, choices, degree, context.is_baseline, actions, removes_mean, reports, warnings)


def _warnings(record: Record, choices: Choices, actions: list[tuple[Step, Action]]) -> Iterator[str]:
    yield from cautions.of_members(record)
    yield from cautions.of_degree(record, choices.max_degree)
    yield from record.source.distrust(list(choices.inputs.values()), record.owner)
    if len({member.centre for member in record.members}) > 1:
        yield "The joined series are of different centres, so the values may jump between them."
    for _, action in actions:
        yield from action.warnings
    names = {stage: [step.name for step, _ in actions if step.stage is stage] for stage in Stage}
    yield from provenance.warnings(record, names[Stage.CORRECTION], names[Stage.FILTER])
