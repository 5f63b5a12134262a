"""Format values for display. Templates use these functions as filters."""

from typing import Any

from app.archive.catalog.history import Event
from sharchive.analysis.fields.quantities import QUANTITIES
from sharchive.formats.registry import READERS
from sharchive.harmonics.holding_kinds import holding_kind

_WORDS = {
    "4pi": "4π normalized",
    "schmidt": "Schmidt semi-normalized",
    "zero_tide": "Zero-tide",
    "tide_free": "Tide-free",
    "mean_tide": "Mean-tide",
    "amplitude_phase": "Amplitude and phase",
    **{name: quantity.title for name, quantity in QUANTITIES.items() if quantity.title},
    "xi": "North–south, ξ",
    "eta": "East–west, η",
    "xx": "North–north, xx",
    "xy": "North–west, xy",
    "xz": "North–up, xz",
    "yy": "West–west, yy",
    "yz": "West–up, yz",
    "zz": "Up–up, zz",
    "tn11": "TN-11",
    "tn13": "TN-13",
    "tn14": "TN-14",
    "netcdf": "netCDF",
    "parquet": "Parquet",
    "True": "Yes",
    "False": "No",
}
_UNITS = {"m2/s2": "m²/s²", "m/s2": "m/s²", "1": "dimensionless", "1/yr": "per year"}
_SOURCES = {
    "label": "stated in the label",
    "header": "stated in the header",
    "description": "from the description",
    "inferred": "inferred",
    "uploader": "given by the uploader",
    "known": "from the list of known models",
    "earlier": "kept from an earlier version",
    "curator": "set by a curator",
    "default": "the format’s default",
}
_FACT_NAMES = {"target": "Body", "radius_m": "Reference radius", "gm_m3_s2": "GM", "full_field": "Whole field"}
_SMALL_WORDS = ("of", "and", "for", "the", "de")
_ACRONYMS = ("GRACE", "GRACE-FO", "CHAMP", "MESSENGER", "GRAIL", "GFZ", "CNES", "GRGS", "AIUB", "NASA", "JPL", "A", "B")


def word(value: Any) -> str:
    text = str(value)
    return _WORDS.get(text) or (text.upper() if text in READERS else text.replace("_", " ").capitalize())


def name(text: str) -> str:
    """Convert a label's all-capitals name to title case. Mixed-case names and abbreviations stay as they are."""
    if not text.isupper() or "/" in text or text.startswith("UT-"):
        return text
    return " ".join(
        w if w in _ACRONYMS else w.lower() if w.lower() in _SMALL_WORDS else w.capitalize() for w in text.split()
    )


def unit(text: str) -> str:
    return _UNITS.get(text, text)


def option(value: str) -> str:
    """Write a choice of a form, which may be a unit or a truth value."""
    if value in ("1", "m", "km", "nT"):
        return unit(value)
    return word(value.capitalize() if value in ("true", "false") else value)


def source(provenance: str | None) -> str:
    return _SOURCES.get(provenance or "", "")


def fact_name(fact: str) -> str:
    return _FACT_NAMES.get(fact) or word(fact)


def event_text(event: Event) -> str:
    done = {"upload": "uploaded", "edit": "edited", "withdraw": "withdrawn", "restore": "restored"}[event.action]
    fields = f": {', '.join(event.changes)}" if event.changes else ""
    return f"{done} by {event.by}{fields}" if event.by else done


def number(value: float | None, scale: float = 1.0) -> str:
    return "–" if value is None else f"{value / scale:,.14g}".replace(",", "\u202f")


def plain(value: float | None) -> str:
    """Write a number for a field of a form, with all its digits."""
    return "" if value is None else repr(value).removesuffix(".0")


def scientific(value: Any) -> str:
    if isinstance(value, float):
        return "–" if value != value else f"{value:.10e}".replace("-", "−", value < 0) if value else "0"
    return str(value)


def size(count: float) -> str:
    for prefix in ("bytes", "kB", "MB", "GB"):
        if count < 999.5:
            return f"{count:.3g} {prefix}"
        count /= 1000
    return f"{count:.3g} TB"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def span(start: str | None, stop: str | None) -> str:
    return " to ".join(dict.fromkeys(time[:10] for time in (start, stop) if time))


def moment(time: str | None) -> str:
    """Format a time for a form field, leaving out the time of day if it is midnight."""
    return (time or "").removesuffix("T00:00:00")


def summary(description: str | None) -> str:
    """Return the first 32 words of a description, without separator lines such as `-----`."""
    words = [part for part in (description or "").split() if any(c.isalnum() for c in part)]
    return " ".join(words[:32]) + "…" * (len(words) > 32)


_FILTERS = (
    holding_kind,
    plain,
    event_text,
    moment,
    word,
    name,
    unit,
    option,
    source,
    fact_name,
    number,
    scientific,
    size,
    counted,
    summary,
    span,
)
FILTERS = {function.__name__: function for function in _FILTERS}
