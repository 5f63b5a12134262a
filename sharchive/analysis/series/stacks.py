"""A plan carried out: the members' anomalies, a bounded number at a time.

A series that fits in a quarter of the cache is kept there, as read and as filtered. Each key holds the record's
digest, so a new or corrected member makes another.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from app.archive.archive import Archive
from app.archive.catalog import entries
from app.archive.catalog.entries import Entry
from app.archive.serving.monthly.plan import Plan
from app.archive.serving.science import require_work
from sharchive.analysis.fields import cost
from sharchive.analysis.series import steps
from sharchive.analysis.series.members import TIDES_DIFFER, on_common_terms
from sharchive.analysis.spectra.power import static_field
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model
from sharchive.harmonics.tables import Floats, Mask

_PART_BYTES = 8 << 20
_SHARE_OF_CACHE = 4
_LACKS = "lacks coefficients that other members have. They count as 0, so the values may be far out."
_NAMED_MEMBERS = 3


@dataclass(frozen=True, slots=True)
class Kept:
    """An array, and what was noted in bringing its members to common terms."""

    values: Floats
    notes: frozenset[str]

    def __len__(self) -> int:
        return self.values.nbytes


class Stacks:
    def __init__(self, archive: Archive, plan: Plan) -> None:
        count = len(plan.record.members)
        require_work(archive.limits, plan.degree, cost.Work(cost.synthesis_work(plan.degree, count, count)))
        self.archive = archive
        self.plan = plan
        member_bytes = 2 * 8 * packed_size(plan.degree + 1)
        size = max(1, _PART_BYTES // member_bytes)
        self.parts = [slice(first, first + size) for first in range(0, count, size)]
        self.is_kept = count * member_bytes * _SHARE_OF_CACHE <= archive.cache.max_bytes
        self._noted: set[str] = set()
        self._own_mean: Floats | None = None

    @property
    def notes(self) -> list[str]:
        """What the members read so far have shown. A C20 that is replaced in all cannot jump."""
        lacking = sorted(note for note in self._noted if note.endswith(_LACKS))
        left_out = {*lacking[_NAMED_MEMBERS:], *([TIDES_DIFFER] if self.plan.choices.c20 else [])}
        return sorted(self._noted - left_out)

    def anomalies(self) -> Iterator[tuple[slice, Floats]]:
        """Yield some members at a time, and their stack after every step."""
        for part in self.parts:
            yield part, self._anomalies(part)

    def anomaly(self, place: int) -> Floats:
        """Return one member of the stack after every step."""
        part = next(part for part in self.parts if place < part.stop)
        return self._anomalies(part)[place - part.start]

    def member(self, place: int, entry: Entry) -> Model:
        """Return one member after every step. It keeps its sigmas unless it is destriped, which mixes them."""
        plan, one = self.plan, slice(place, place + 1)
        own = self._on_common_terms(entry)
        stack = plan.chain.corrected(steps.stacked(own, plan.degree)[None], one)
        if plan.removes_mean:
            stack = plan.chain.anomalies(stack, self._mean())
        rows = steps.unstacked(stack[0])
        if own.info.has_sigmas and not plan.chain.destripes:
            sigma_c, sigma_s = self._sigmas(own, place)
            rows = replace(rows, sigma_c=sigma_c, sigma_s=sigma_s)
        has_sigmas = rows.sigma_c is not None
        return Model(own.info, rows).with_info(
            order=plan.degree,
            rows=len(rows),
            parameters={},
            full_field=own.info.full_field and not plan.removes_mean,
            has_sigmas=has_sigmas,
            has_negative_sigmas=has_sigmas and own.info.has_negative_sigmas,
            tide_system=plan.record.first.tide_system if plan.choices.c20 else own.info.tide_system,
        )

    def corrections(self, entry: Entry) -> list[str]:
        """Say what `member` has done, for a file that stands alone."""
        plan, info = self.plan, entry.info
        _, *done = plan.sentences()
        if plan.removes_mean:
            done.append("These are anomalies, and no whole field.")
        first = plan.record.first
        if (info.radius_m, info.gm_m3_s2, info.normalization) != (first.radius_m, first.gm_m3_s2, "4pi"):
            done.append(f"Converted to 4pi normalization, on the radius and GM of {first.id}.")
        if info.has_sigmas:
            kept = "The sigmas are each solution's or note's own, and hold no error of the mean or of GIA."
            done.append("The sigmas are left out, since destriping mixes them." if plan.chain.destripes else kept)
        if info.has_covariance or info.time_variable or info.parameters:
            done.append("Any covariance, time-variable terms and other parameters are left out.")
        return done

    def _sigmas(self, own: Model, place: int) -> Floats:
        chain, rows = self.plan.chain, own.load()
        sigmas = np.zeros((2, packed_size(self.plan.degree + 1)))
        sigmas[:, rows.position] = list(rows.sigmas().values())
        for replacement in chain.replacements:
            if not np.isnan(replacement.values[place, 0]):
                sigmas[:, replacement.position] = np.nan_to_num(replacement.sigmas[place])
        return sigmas if chain.gaussian is None else steps.smoothed(sigmas, chain.gaussian)

    def _anomalies(self, part: slice) -> Floats:
        return self._kept(("anomalies", self.plan.key, part.start), partial(self._filtered, part))

    def _filtered(self, part: slice) -> Floats:
        return self.plan.chain.anomalies(self._corrected(part), self._mean())

    def _corrected(self, part: slice) -> Floats:
        key = ("members", self.plan.record.digest, self.plan.degree, part.start)
        return self.plan.chain.corrected(self._kept(key, lambda: self._read(part)), part)

    def _mean(self) -> Floats:
        def summed() -> Floats:
            chain = self.plan.chain
            parts = (part for part in self.parts if chain.is_baseline[part].any())
            return sum((chain.share_of_mean(self._corrected(part), part) for part in parts), np.zeros(1))

        if self._own_mean is None:
            self._own_mean = self._kept(("mean", self.plan.key), summed, always=True)
        return self._own_mean

    def _read(self, part: slice) -> Floats:
        members = self.plan.record.entries(self.archive, part)
        return np.array([steps.stacked(self._on_common_terms(entry), self.plan.degree) for entry in members])

    def _on_common_terms(self, entry: Entry) -> Model:
        info = entry.info
        if info.reference_longitude_deg or info.reference_latitude_deg:
            raise Impossible(f"The reference longitude or latitude of {info.id} is not 0, and cannot be applied.")
        model, notes = on_common_terms(entries.load(self.archive, entry), self.plan.record.first, self.plan.degree)
        self._noted.update(notes)
        static = static_field(model).with_degree_zero()
        own = Model(static.info, static.load())
        held, of_first = self._held(own), self._held_by_first
        if (of_first & ~held).any():
            self._noted.add(f"Warning: {info.id} {_LACKS}")
        if (held & ~of_first).any():
            self._noted.add(f"Warning: {self.plan.record.members[0].id} {_LACKS}")
        return own

    @cached_property
    def _held_by_first(self) -> Mask:
        (first,) = self.plan.record.entries(self.archive, slice(1))
        return self._held(static_field(entries.load(self.archive, first)))

    def _held(self, model: Model) -> Mask:
        """Tell which pairs have a row, from degree 2. Files leave out the lower ones where they are 0."""
        held = np.zeros(packed_size(self.plan.degree + 1), dtype=bool)
        held[model.coefficients.between(0, self.plan.degree).position] = True
        return held[packed_size(2) :]

    def _kept(self, key: tuple[object, ...], make: Callable[[], Floats], always: bool = False) -> Floats:
        if not (self.is_kept or always):
            return make()
        kept = self.archive.cache.get(key, lambda: Kept(make(), frozenset(self._noted)))
        self._noted |= kept.notes
        return kept.values
