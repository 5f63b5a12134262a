"""The gravity files of orbit propagators, and SHTOOLS's. Their readers count rows, so every coefficient is written."""

import re
from collections.abc import Iterator

from sharchive.formats.text.formatting import Real, Whole, render_rows, shifted_text
from sharchive.formats.writing.writer import FIELD_KINDS, Export, Writer, lines, row_parts
from sharchive.harmonics.model import Model, ModelInfo
from sharchive.harmonics.tables import Coefficients

# As in PrincipalAxes_421, MOON_PA_DE440 and "MEAN EARTH/POLAR AXIS OF DE421".
_PRINCIPAL_AXES = re.compile(r"principal[ _-]?ax[ei]s|(?<![a-z])pa(?![a-z])", re.IGNORECASE)
_MEAN_EARTH = re.compile(r"mean[ _-]?earth|(?<![a-z])mer?(?![a-z])", re.IGNORECASE)
_EPHEMERIS = re.compile(r"(?<!\d)4\d\d(?!\d)")
_EPHEMERIS_IN_PROSE = re.compile(r"\bDE ?(4\d\d)\b", re.IGNORECASE)
_USUAL_EPHEMERIS = "421"
_OTHER_STK_FRAMES = ("Fixed_IAU2003", "Fixed_NoLibration")


def _from_degree(model: Model, first: int, triangle: bool = False) -> Iterator[Coefficients]:
    """Yield every coefficient from degree `first`; with `triangle`, beyond the model's order too."""
    for rows in model.with_degree_zero().filled(first, model.info.degree if triangle else None).bands():
        yield rows.between(first, model.info.degree)


def _constants(model: Model) -> tuple[str, str]:
    return shifted_text(model.info.gm_m3_s2 or 1.0), shifted_text(model.info.radius_m)


def _low_degrees_lost(model: Model) -> list[str]:
    low = model.with_degree_zero().coefficients.between(0, 1)
    notes = [] if low.c[0] == 1 else [f"C00 is {float(low.c[0])!r}, but the format starts at degree 2 and implies 1."]
    if low.c[1:].any() or low.s[1:].any():
        notes.append("Degree 1 is not zero, and is left out.")
    return notes


def _c00_overridden(model: Model) -> list[str]:
    c00 = float(model.with_degree_zero().coefficients.between(0, 0).c[0])
    return [] if c00 == 1 else [f"C00 is {c00!r} and is written so, but the format's own reader sets it to 1."]


def _write_gmat(export: Export) -> Iterator[bytes]:
    info, comments = export.model.info, export.comment_lines("C ", 78)
    gm, radius = _constants(export.model)
    # nyx takes the 1 after the order to mean normalized.
    yield lines(
        f"COMMENT{len(comments):4d}", *comments, f"POTFIELD{info.degree:3d}{info.order:3d}  1 {gm} {radius} 1.0"
    )
    for rows in _from_degree(export.model, 2):
        indices = Whole(rows.degree, 3), Whole(rows.order, 3)
        yield from render_rows(b"RECOEF  ", *indices, b"   ", Real(rows.c, 21, 15), Real(rows.s, 21, 15), b"\n")
    yield b"END\n"


def _stk_frame(info: ModelInfo) -> str | None:
    """Return STK's name for the frame of a lunar field. STK takes the keyword for no other body."""
    frame = (info.frame or "") if info.target == "MOON" else ""
    if _MEAN_EARTH.search(frame):
        return None if _PRINCIPAL_AXES.search(frame) else "MeanEarth"
    if not _PRINCIPAL_AXES.search(frame):
        return frame if frame in _OTHER_STK_FRAMES else None
    # GRGM1200A's label names its ephemeris only in the description.
    ephemerides = set(_EPHEMERIS.findall(frame) or _EPHEMERIS_IN_PROSE.findall(info.description or ""))
    return f"PrincipalAxes_{ephemerides.pop() if len(ephemerides) == 1 else _USUAL_EPHEMERIS}"


def _stk_notes(model: Model) -> list[str]:
    info, notes = model.info, _low_degrees_lost(model)
    frame = _stk_frame(info)
    if info.target == "MOON" and frame is None:
        notes.append(
            f"ReferenceFrame is left out, because the model's frame is {info.frame or 'unknown'}. Most lunar fields "
            "are in principal axes, about 0.03 degrees from STK's fixed frame: for one, add a line such as "
            f"ReferenceFrame PrincipalAxes_{_USUAL_EPHEMERIS}."
        )
    elif frame and frame.startswith("PrincipalAxes") and not _EPHEMERIS.search(info.frame or ""):
        notes.append(f"The model's frame names no ephemeris, so ReferenceFrame is assumed to be {frame}.")
    return notes


def _write_stk(export: Export) -> Iterator[bytes]:
    info = export.model.info
    gm, radius = _constants(export.model)
    tide = {"zero_tide": ["IncludesPermTide Yes"], "tide_free": ["IncludesPermTide No"]}.get(info.tide_system, [])
    body = re.sub(r"[^A-Za-z0-9]+", "_", info.target.title())
    yield lines("stk.v.5.0", *export.comment_lines("# "), f"Model {export.name}", f"CentralBody {body}")
    yield lines(f"Degree {info.degree}", f"Order {info.order}", f"Gm {gm}", f"RefDistance {radius}", "Normalized Yes")
    frame = [f"ReferenceFrame {name}"] if (name := _stk_frame(info)) else []
    yield lines(*frame, *tide, "BEGIN Coefficients")
    for rows in _from_degree(export.model, 2):
        yield from render_rows(*row_parts(rows, b" ", sigmas=False), b"\n")
    yield b"END Coefficients\n"


def _write_tudat(export: Export) -> Iterator[bytes]:
    yield lines(" ".join(_constants(export.model)))
    for rows in _from_degree(export.model, 0, triangle=True):
        yield from render_rows(*row_parts(rows, b" ", sigmas=False), b"\n")


def _write_basilisk(export: Export) -> Iterator[bytes]:
    info = export.model.info
    gm, radius = _constants(export.model)
    sigma, zero = shifted_text(info.gm_sigma_m3_s2 or 0.0), shifted_text(0.0)
    yield lines(f" {radius}, {gm}, {sigma},{info.degree:5d},{info.degree:5d},    1, {zero}, {zero}")
    for rows in _from_degree(export.model, 0, triangle=True):
        yield from render_rows(*row_parts(rows, b",", sigmas=True), b"\n")


def _write_shtools(export: Export) -> Iterator[bytes]:
    gm, radius = _constants(export.model)
    # SHTOOLS takes the first line as the header, and passes over comments after it.
    yield lines(f"{radius}, {gm}, 0.0, {export.model.info.degree}")
    yield lines(*export.noted_lines())
    for rows in _from_degree(export.model, 0, triangle=True):
        yield from render_rows(*row_parts(rows, b", ", sigmas=True), b"\n")


def _zero_sigmas(model: Model) -> list[str]:
    return [] if model.info.has_sigmas else ["The model has no sigmas; their columns hold zeros."]


def _shtools_notes(model: Model) -> list[str]:
    notes = _zero_sigmas(model)
    if model.info.kind != "gravity":
        notes.append(f"The coefficients' unit is {model.info.coefficient_unit}.")
    return notes


GMAT = Writer(
    name="gmat",
    title="GMAT potential file",
    suffix=".cof",
    write=_write_gmat,
    max_degree=999,
    digits=15,
    tide_systems=(),
    sigmas=False,
    dense=True,
    check=_low_degrees_lost,
)
STK = Writer(
    name="stk",
    title="STK gravity file",
    suffix=".grv",
    write=_write_stk,
    tide_systems=("zero_tide", "tide_free"),
    sigmas=False,
    dense=True,
    check=_stk_notes,
)
TUDAT = Writer(
    name="tudat",
    title="Tudat table",
    suffix="_tudat.txt",
    write=_write_tudat,
    tide_systems=(),
    text="none",
    sigmas=False,
    dense=True,
    check=_c00_overridden,
)
BASILISK = Writer(
    name="basilisk",
    title="Basilisk table",
    suffix="_basilisk.txt",
    write=_write_basilisk,
    tide_systems=(),
    text="none",
    dense=True,
    check=lambda model: _zero_sigmas(model) + _c00_overridden(model),
)
SHTOOLS = Writer(
    name="shtools",
    title="SHTOOLS text",
    suffix=".shtools",
    write=_write_shtools,
    tide_systems=(),
    kinds=FIELD_KINDS,
    dense=True,
    check=_shtools_notes,
)
