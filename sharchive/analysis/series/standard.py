"""Choose the standard processing steps for a GRACE series, given the available inputs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sharchive.analysis.series.provenance import is_corrected
from sharchive.analysis.series.record import Record
from sharchive.analysis.series.source import Input
from sharchive.analysis.series.steps import INPUT_STEPS, STEPS
from sharchive.analysis.series.steps.step import InputStep
from sharchive.harmonics.tables import Mask

_DEGREE = 60


@dataclass(frozen=True, slots=True)
class Offer:
    """The available inputs for one step, best first. If there is an `objection`, none of them is used."""

    inputs: list[Input]
    objection: str | None = None


@dataclass(frozen=True, slots=True)
class Standard:
    """`parameters` are the API's. `offered` lists the ids that may serve each, and `missing` says why none does."""

    parameters: dict[str, Any] = field(default_factory=dict)
    offered: dict[str, list[str]] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    is_of_earth: bool = False


def choose_steps(record: Record, offer_for: Callable[[type[InputStep]], Offer], found: Standard) -> None:
    """Add the steps for this record to `found`."""
    if joined := record.scope.series[1:]:
        found.parameters["join"] = ",".join(joined)
    if any(map(is_corrected, record.members)):
        found.remarks.append("These members are corrected already, by their names, so no note or GIA model is taken.")
        epochs = record.epochs
    else:
        epochs = record.epochs[_choose_inputs(record, offer_for, found)]
    for step in STEPS:
        found.parameters.update(step.standard(record, epochs))
    if record.lowest_degree > _DEGREE:
        found.parameters["max_degree"] = _DEGREE


def _choose_inputs(record: Record, offer_for: Callable[[type[InputStep]], Offer], found: Standard) -> Mask:
    """Add each step's input to `found`, and return a mask of the members that all chosen inputs cover."""
    is_covered = np.ones(len(record.members), dtype=bool)
    for step in INPUT_STEPS:
        name, offer = step.name, offer_for(step)
        found.offered[name] = [one.info.id for one in offer.inputs]
        suited = [one for one in offer.inputs if step.suits(record, one.info)]
        if offer.objection or not suited:
            found.missing[name] = offer.objection or f"The archive holds no {step.wanted}."
        else:
            covers = [step.covers(record, one) for one in suited]
            best = max(range(len(suited)), key=lambda at: covers[at].sum())
            if _is_one_long_run(is_covered & covers[best]):
                is_covered &= covers[best]
                found.parameters[name] = suited[best].info.id
            else:
                lacking = np.count_nonzero(~covers[best])
                found.missing[name] = f"{suited[best].info.id} has no row for {lacking} of the members."
    _narrow(record, is_covered, found)
    return is_covered


def _is_one_long_run(is_covered: Mask) -> bool:
    """Return whether most members are covered, in one unbroken run that `from` and `to` can select."""
    places = np.flatnonzero(is_covered)
    return 2 * len(places) > len(is_covered) and bool(places[-1] - places[0] == len(places) - 1)


def _narrow(record: Record, is_covered: Mask, found: Standard) -> None:
    """Set `from` and `to` to the covered members. Technical notes lag by weeks, so often lack the newest months."""
    first, last = np.flatnonzero(is_covered)[[0, -1]]
    if first > 0:
        found.parameters["from"] = max(member.stop_time for member in record.members[:first])
    if last + 1 < len(is_covered):
        found.parameters["to"] = record.members[last].start_time.removesuffix("T00:00:00")
    if lacking := np.count_nonzero(~is_covered):
        found.remarks.append(f"The standard choice leaves out {lacking} of the members, for which a note has no row.")
