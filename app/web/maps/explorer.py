"""The settings that a page passes to the interactive map's script."""

from dataclasses import asdict, dataclass, field
from typing import Any, get_args

from app.pictures.colours import Scale, palette
from app.pictures.globe import centre_of
from sharchive.harmonics.model import ModelInfo


@dataclass(frozen=True, slots=True, kw_only=True)
class Layer:
    """One field on the map. `query` is sent with its tile, grid and point requests.

    Without `low` and `high`, the script fits a colour scale. `cycle_from` is the start of the range of an angle that
    wraps around, and `is_whole` marks integer values.
    """

    key: str
    name: str
    subject: str
    unit: str
    query: dict[str, Any]
    degree: int
    finest: int
    scale: Scale | None = None
    low: float | None = None
    high: float | None = None
    cycle_from: float | None = None
    is_whole: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Explorer:
    """`path` is the model's or series' page, `citations` are URLs, and `months` holds each member's id and span."""

    path: str
    title: str
    info: ModelInfo
    layers: list[Layer]
    opens_on: str
    citations: list[str]
    has_sigmas: bool = False
    months: list[tuple[str, str]] = field(default_factory=list)
    month: str | None = None

    def settings(self) -> dict[str, Any]:
        info = self.info
        return {
            "path": self.path,
            "title": self.title,
            "layers": [asdict(layer) for layer in self.layers],
            "opensOn": self.opens_on,
            "citations": self.citations,
            "hasSigmas": self.has_sigmas,
            "months": self.months,
            "month": self.month,
            "centre": centre_of(info),
            "radiusKm": info.radius_m / 1000,
            "isEarth": info.target == "EARTH",
            "isShaded": info.kind == "topography",
            "palettes": {name: palette(name).tobytes().hex() for name in get_args(Scale)},
        }
