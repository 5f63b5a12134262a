"""The waves of a tide model."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.tables import Mask, TideTerms

# TideTerms stores a source and a direction as an index into these.
SOURCES = ("ocean", "atmosphere", "combined")
DIRECTIONS = ("prograde", "retrograde")
FORMS = ("coefficients", "amplitude_phase")

# Darwin's names by Doodson number, without its decimal point.
WAVE_NAMES = {
    55565: "Om1", 55575: "Om2", 56554: "Sa", 57555: "Ssa", 63655: "Msm", 65455: "Mm", 73555: "Msf",
    75555: "Mf", 83655: "Mstm", 85455: "Mtm", 93555: "Msqm", 125755: "2Q1", 127555: "Sigma1", 135655: "Q1",
    137455: "Rho1", 145555: "O1", 147555: "Tau1", 155655: "M1", 157455: "Chi1", 162556: "Pi1", 163555: "P1",
    164555: "S1", 164556: "S1", 165555: "K1", 166554: "Psi1", 167555: "Phi1", 173655: "Theta1", 175455: "J1",
    185555: "OO1", 227655: "Eps2", 235755: "2N2", 237555: "Mu2", 245655: "N2", 247455: "Nu2", 255555: "M2",
    263655: "Lambda2", 265455: "L2", 272556: "T2", 273555: "S2", 274554: "R2", 275555: "K2", 285455: "Eta2",
    355555: "M3", 445655: "MN4", 455555: "M4", 473555: "MS4", 491555: "S4", 655555: "M6",
}  # fmt: skip


def doodson_text(doodson: int) -> str:
    """Write a Doodson number that is stored without its point, such as 55565, as 055.565."""
    return f"{doodson // 1000:03d}.{doodson % 1000:03d}"


def list_waves(terms: TideTerms) -> list[dict[str, Any]]:
    """Describe each combination of wave, direction, source and form that the model holds."""
    keys = np.stack([terms.doodson, terms.direction, terms.source, terms.polar], axis=1)
    distinct, where, counts = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    degrees = np.zeros(len(distinct), dtype=np.int64)
    np.maximum.at(degrees, where.ravel(), terms.degree)
    return [
        {
            "wave": doodson_text(doodson),
            "name": WAVE_NAMES.get(doodson),
            "direction": DIRECTIONS[direction],
            "source": SOURCES[source],
            "form": FORMS[polar],
            "degree": degree,
            "rows": rows,
        }
        for (doodson, direction, source, polar), degree, rows in zip(
            distinct.tolist(), degrees.tolist(), counts.tolist(), strict=True
        )
    ]


@dataclass(frozen=True, slots=True)
class WaveChoice:
    """Picks one table of a tide model. `wave` is a Doodson number or a name such as M2."""

    wave: str | None = None
    direction: str | None = None
    source: str | None = None
    form: str | None = None

    def among(self, waves: list[dict[str, Any]]) -> dict[str, Any]:
        """Return the entry of `list_waves` that this selects, or raise `Impossible` listing the choices."""
        asked = (self.wave or "").strip().lower()
        found = [wave for wave in waves if asked.zfill(7) == wave["wave"] or asked == (wave["name"] or "?").lower()]
        if not found:
            listed = ", ".join(dict.fromkeys(f"{wave['wave']} {wave['name'] or ''}".strip() for wave in waves[:200]))
            raise Impossible(f"wave is {_shown(self.wave)}, but a tide model is sliced by one of its waves: {listed}.")
        for name in ("direction", "source", "form"):
            offered = sorted({wave[name] for wave in found})
            wanted = getattr(self, name)
            if wanted not in offered and (wanted or len(offered) > 1):
                raise Impossible(
                    f"{name} is {_shown(wanted)}, but this wave has {' and '.join(offered)}. Name one of those."
                )
            found = [wave for wave in found if wanted in (None, wave[name])]
        if len(found) > 1:
            raise Impossible(f"{self.wave!r} names several waves. Give a Doodson number, such as {found[0]['wave']}.")
        return found[0]


def rows_of_wave(terms: TideTerms, wave: dict[str, Any]) -> Mask:
    """Return a mask of the rows that belong to this entry of `list_waves`."""
    return (
        (terms.doodson == int(wave["wave"].replace(".", "")))
        & (terms.direction == DIRECTIONS.index(wave["direction"]))
        & (terms.source == SOURCES.index(wave["source"]))
        & (terms.polar == FORMS.index(wave["form"]))
    )


def _shown(choice: str | None) -> str:
    return "not given" if choice is None else repr(choice)
