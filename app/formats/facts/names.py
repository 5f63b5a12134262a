"""File names and model ids made from people's text."""

import re
import unicodedata

from app.validation.report import printable

_EXTENSIONS = re.compile(r"(\.([a-z]{1,4}|[ab]\d\d|bz2|jp2|truncated))+$", re.IGNORECASE)
LONGEST_ID = 120


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def to_ascii(text: str) -> str:
    return without_accents(text).encode("ascii", "replace").decode()


def stem(name: str) -> str:
    """Drop a file name's extensions: both of `x.lbl.txt`, but not the `.RL04` of `EIGEN.RL04`."""
    return _EXTENSIONS.sub("", name.strip()) or name


def safe_id(text: str) -> str:
    """Return lower-case letters, digits, `_`, `-` and inner periods."""
    return re.sub(r"[^a-z0-9_.-]+", "-", to_ascii(text).lower())[:LONGEST_ID].strip("-.") or "model"


def safe_path(text: str) -> str:
    """Return a relative path of printable parts. It only names a file and is never opened."""
    parts = [printable(part).strip()[-200:] for part in text.replace("\\", "/").split("/")]
    return "/".join(part for part in parts[-32:] if part not in ("", ".", "..")) or "unnamed"
