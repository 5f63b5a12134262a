"""Apply a plan, computing the members' anomalies in batches of bounded size.

A series that fits in a quarter of the cache is cached, both as read and as filtered. Each key includes the record's
digest, so a new or corrected member changes the key.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from sharchive.analysis.fields import cost
from sharchive.analysis.series import arrays
from sharchive.analysis.series.cautions import NAMED_MEMBERS
from sharchive.analysis.series.members import TIDES_DIFFER, to_common_conventions
from sharchive.analysis.series.plan import Plan
from sharchive.analysis.series.steps.low_degrees import C20
from sharchive.analysis.series.steps.step import Stage
from sharchive.analysis.spectra.power import static_field
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import Note, warning
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Floats, Mask

_PART_BYTES = 8 << 20
_SHARE_OF_CACHE = 4
_LACKS_ROWS = "lacks rows"


@dataclass(frozen=True, slots=True)
class Kept:
    """A cached array, with the notes from converting its members to common conventions."""

    values: Floats
    notes: frozenset[str]

    def __len__(self) -> int:
        return self.values.nbytes


def _lacks_rows(id: str) -> Note:
    text = f"{id} lacks coefficients that other members have. They count as 0, so the values may be far out."
    return warning(text, subject=_LACKS_ROWS)


class Stacks:
    def __init__(self, plan: Plan) -> None:
        count = len(plan.record.members)
        plan.record.source.require_work(plan.degree, cost.Work(cost.synthesis_work(plan.degree, count, count)))
        self.cache = plan.record.source.cache
        self.plan = plan
        member_bytes = 2 * 8 * packed_size(plan.degree + 1)
        size = max(1, _PART_BYTES // member_bytes)
        self.parts = [slice(first, first + size) for first in range(0, count, size)]
        self.is_kept = count * member_bytes * _SHARE_OF_CACHE <= self.cache.max_bytes
        self._replaces_c20 = plan.choices.step(C20).is_asked
        self._noted: set[str] = set()
        self._own_mean: Floats | None = None

    @property
    def notes(self) -> list[str]:
        """The notes on the members read so far. The tide-system note is dropped if C20 is replaced in all of them."""
        lacking = sorted(note for note in self._noted if isinstance(note, Note) and note.subject == _LACKS_ROWS)
        left_out = {*lacking[NAMED_MEMBERS:], *([TIDES_DIFFER] if self._replaces_c20 else [])}
        return sorted(self._noted - left_out)

    def anomalies(self) -> Iterator[tuple[slice, Floats]]:
        """Yield each batch of members as a slice, with its stack after all steps."""
        for part in self.parts:
            yield part, self._anomalies(part)

    def anomaly(self, place: int) -> Floats:
        """Return one member of the stack after every step."""
        part = next(part for part in self.parts if place < part.stop)
        return self._anomalies(part)[place - part.start]

    def member(self, place: int, model: Model) -> Model:
        """Return one member as a model after all steps. It keeps its sigmas if every step can propagate them."""
        plan, one = self.plan, slice(place, place + 1)
        own = self._on_common_terms(model)
        stack = plan.apply(Stage.CORRECTION, arrays.stacked(own, plan.degree)[None], one)
        if plan.removes_mean:
            stack = plan.apply(Stage.FILTER, stack - self._mean(), one)
        rows = arrays.unstacked(stack[0])
        if own.info.has_sigmas and (sigmas := self._sigmas(own, place)) is not None:
            rows = replace(rows, sigma_c=sigmas[0], sigma_s=sigmas[1])
        has_sigmas = rows.sigma_c is not None
        return Model(own.info, rows).with_info(
            order=plan.degree,
            rows=len(rows),
            parameters={},
            full_field=own.info.full_field and not plan.removes_mean,
            has_sigmas=has_sigmas,
            has_negative_sigmas=has_sigmas and own.info.has_negative_sigmas,
            tide_system=plan.record.first.tide_system if self._replaces_c20 else own.info.tide_system,
        )

    def corrections(self, info: ModelInfo) -> list[str]:
        """Describe what the method `member` did, so that an exported file documents its own processing."""
        plan = self.plan
        _, *done = plan.sentences()
        if plan.removes_mean:
            done.append("These are anomalies, and no whole field.")
        first = plan.record.first
        if (info.radius_m, info.gm_m3_s2, info.normalization) != (first.radius_m, first.gm_m3_s2, "4pi"):
            done.append(f"Converted to 4pi normalization, on the radius and GM of {first.id}.")
        if info.has_sigmas:
            kept = "The sigmas are each solution's or note's own, and hold no error of the mean or of GIA."
            reasons = [action.sigmas for _, action in plan.actions if isinstance(action.sigmas, str)]
            done.append(f"The sigmas are left out, since {reasons[0]}." if reasons else kept)
        if info.has_covariance or info.time_variable or info.parameters:
            done.append("Any covariance, time-variable terms and other parameters are left out.")
        return done

    def _sigmas(self, own: Model, place: int) -> Floats | None:
        rows = own.load()
        sigmas = np.zeros((2, packed_size(self.plan.degree + 1)))
        sigmas[:, rows.position] = list(rows.sigmas().values())
        for _, action in self.plan.actions:
            if isinstance(action.sigmas, str):
                return None
            sigmas = action.sigmas(sigmas, place)
        return sigmas

    def _anomalies(self, part: slice) -> Floats:
        return self._kept(("anomalies", self.plan.key, part.start), partial(self._filtered, part))

    def _filtered(self, part: slice) -> Floats:
        return self.plan.apply(Stage.FILTER, self._corrected(part) - self._mean(), part)

    def _corrected(self, part: slice) -> Floats:
        key = ("members", self.plan.record.digest, self.plan.degree, part.start)
        return self.plan.apply(Stage.CORRECTION, self._kept(key, lambda: self._read(part)), part)

    def _mean(self) -> Floats:
        def summed() -> Floats:
            is_baseline = self.plan.is_baseline
            parts = (part for part in self.parts if is_baseline[part].any())
            shares = (self._corrected(part)[is_baseline[part]].sum(axis=0) / is_baseline.sum() for part in parts)
            return sum(shares, np.zeros(1))

        if self._own_mean is None:
            self._own_mean = self._kept(("mean", self.plan.key), summed, always=True)
        return self._own_mean

    def _read(self, part: slice) -> Floats:
        members = self.plan.record.models(part)
        return np.array([arrays.stacked(self._on_common_terms(model), self.plan.degree) for model in members])

    def _on_common_terms(self, member: Model) -> Model:
        info = member.info
        if info.reference_longitude_deg or info.reference_latitude_deg:
            raise Impossible(f"The reference longitude or latitude of {info.id} is not 0, and cannot be applied.")
        model, notes = to_common_conventions(member, self.plan.record.first, self.plan.degree)
        self._noted.update(notes)
        static = static_field(model).with_degree_zero()
        own = Model(static.info, static.load())
        held, of_first = self._held(own), self._held_by_first
        if (of_first & ~held).any():
            self._noted.add(_lacks_rows(info.id))
        if (held & ~of_first).any():
            self._noted.add(_lacks_rows(self.plan.record.members[0].id))
        return own

    @cached_property
    def _held_by_first(self) -> Mask:
        (first,) = self.plan.record.models(slice(1))
        return self._held(static_field(first))

    def _held(self, model: Model) -> Mask:
        """Return a mask of the (n, m) that have a row, from degree 2. Files omit lower degrees that are 0."""
        held = np.zeros(packed_size(self.plan.degree + 1), dtype=bool)
        held[model.coefficients.between(0, self.plan.degree).position] = True
        return held[packed_size(2) :]

    def _kept(self, key: tuple[object, ...], make: Callable[[], Floats], always: bool = False) -> Floats:
        if not (self.is_kept or always):
            return make()
        kept = self.cache.get(key, lambda: Kept(make(), frozenset(self._noted)))
        self._noted |= kept.notes
        return kept.values
