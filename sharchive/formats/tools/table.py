"""Each tool, with the downloads that it reads correctly. The first recipe that fits a model is used."""

from dataclasses import dataclass
from typing import Literal

from sharchive.formats.tools import loading
from sharchive.formats.writing.writer import ANY_NORMALIZATION, FIELD_KINDS, ShmHeader
from sharchive.harmonics.model import Kind, Normalization

Variation = Literal["static", "rates", "periodic", "piecewise"]
# The names in which gravity-toolkit finds a product's type, dates, centre and release.
_GRACE_NAME = r"(GSM|GA[A-D])-2_\d{7}-\d{7}_[^_]+_(UTCSR|EIGEN|GFZOP|JPLEM|JPLMSC|GRGS)_[^_]+_\d+.*"


@dataclass(frozen=True, slots=True)
class Recipe:
    """`holds` lists the kinds of time variation that the tool reads from the format. `ids` is a regex of model ids."""

    format: str
    lines: str
    kinds: tuple[Kind, ...] = ("gravity",)
    holds: tuple[Variation, ...] = ("static",)
    normalizations: tuple[Normalization, ...] = ("4pi",)
    header: ShmHeader | None = None
    ids: str = ".*"


@dataclass(frozen=True, slots=True)
class Tool:
    """`tested` means that our tests load downloads in it, and `adds_central_mass` that it assumes C00 = 1."""

    name: str
    title: str
    recipes: tuple[Recipe, ...]
    language: str = "Python"
    tested: bool = True
    adds_central_mass: bool = False
    needs_one_epoch: bool = False
    remark: str | None = None
    time_remark: str | None = None


_ALL: tuple[Variation, ...] = ("static", "rates", "periodic", "piecewise")
_LINEAR: tuple[Variation, ...] = ("static", "rates")

_TOOLS = (
    Tool(
        "orekit",
        "Orekit",
        (Recipe("icgem", loading.OREKIT, holds=_ALL),),
        adds_central_mass=True,
        needs_one_epoch=True,
        remark="Orekit's attraction model leaves out degree 1.",
        time_remark="Orekit counts years of 365.25 days, and from noon of a bare date, so its terms are shifted by "
        "up to a day or two. Give an epoch to get exactly the archive's values.",
    ),
    Tool("gmat", "GMAT", (Recipe("gmat", loading.GMAT),), "GMAT script", tested=False, adds_central_mass=True),
    Tool("stk", "STK", (Recipe("stk", loading.STK),), "STK Connect", tested=False, adds_central_mass=True),
    Tool("tudat", "Tudat", (Recipe("tudat", loading.TUDAT),), tested=False, adds_central_mass=True),
    Tool("basilisk", "Basilisk", (Recipe("basilisk", loading.BASILISK),), adds_central_mass=True),
    Tool(
        "nyx",
        "nyx",
        (Recipe("shadr", loading.NYX),),
        adds_central_mass=True,
        remark="nyx takes the GM of the central term from its frame, and only that of the harmonics from the file.",
    ),
    Tool(
        "pyshtools",
        "pyshtools",
        (
            Recipe("icgem", loading.PYSHTOOLS_GRAVITY),
            Recipe("icgem", loading.PYSHTOOLS_GRAVITY_ON_A_DAY, holds=("rates", "periodic")),
            Recipe("shtools", loading.PYSHTOOLS_MAGNETIC, ("magnetic",)),
            Recipe("shtools", loading.PYSHTOOLS_ANY, ("topography", "other")),
        ),
    ),
    Tool(
        "pyharm",
        "pyharm",
        (Recipe("icgem", loading.PYHARM), Recipe("icgem", loading.PYHARM_ON_A_DAY, holds=("rates", "periodic"))),
    ),
    Tool(
        "gravity-toolkit",
        "gravity-toolkit",
        (
            Recipe("shm", loading.GRAVITY_TOOLKIT_MONTH, header="yaml", ids=_GRACE_NAME),
            Recipe("icgem", loading.GRAVITY_TOOLKIT_ANY),
        ),
    ),
    Tool("pdr", "pdr", (Recipe("shadr", loading.PDR, FIELD_KINDS, normalizations=ANY_NORMALIZATION),)),
    Tool(
        "pds4_tools", "pds4_tools", (Recipe("pds4", loading.PDS4_TOOLS, FIELD_KINDS, normalizations=ANY_NORMALIZATION),)
    ),
    Tool("pandas", "pandas", (Recipe("csv", loading.PANDAS, (*FIELD_KINDS, "tide"), _LINEAR, ANY_NORMALIZATION),)),
    Tool("xarray", "xarray", (Recipe("netcdf", loading.XARRAY, FIELD_KINDS, _LINEAR, ANY_NORMALIZATION),)),
)
TOOLS = {tool.name: tool for tool in _TOOLS}
