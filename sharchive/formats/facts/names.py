"""Make safe file names and model ids from user-supplied text."""

import re
import unicodedata

from sharchive.validation.report import printable

_EXTENSIONS = re.compile(r"(\.([a-z]{1,4}|[ab]\d\d|bz2|jp2|truncated))+$", re.IGNORECASE)
LONGEST_ID = 120
# The prefix of a word in Punycode (RFC 3492), as in host names.
CODED = "xn--"
# Planetary symbols and emoji start at this code point. Earlier symbols, such as the degree sign, count as punctuation.
_FIRST_PICTOGRAPH = "\u2600"
# File systems allow 255 bytes in a name, and no PDS volume is nested this deep.
_LONGEST_PART = 200
_MOST_PARTS = 32


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def to_ascii(text: str) -> str:
    return without_accents(text).encode("ascii", "replace").decode()


def stem(name: str) -> str:
    """Drop a file name's extensions: both of `x.lbl.txt`, but not the `.RL04` of `EIGEN.RL04`."""
    return _EXTENSIONS.sub("", name.strip()) or name


def _is_of_another_script(character: str) -> bool:
    if without_accents(character).isascii() or unicodedata.name(character, "").startswith(("LATIN", "MODIFIER")):
        return False
    is_picture = character >= _FIRST_PICTOGRAPH and unicodedata.category(character) == "So"
    return character.isalpha() or character.isdecimal() or is_picture


def _with_punycode(text: str) -> str:
    """Spell each run of letters that have no Latin form in Punycode, so that different words stay different."""
    parts: list[str] = []
    word = ""
    for character in unicodedata.normalize("NFC", text) + " ":
        is_mark = unicodedata.category(character).startswith("M")
        if _is_of_another_script(character) or (word and is_mark):
            word += character
            continue
        if word:
            parts.append(CODED + word.casefold().encode("punycode").decode())
            # A letter directly after the Punycode would be read as part of it.
            parts.append("-" if character.isalnum() else "")
            word = ""
        parts.append(character)
    return "".join(parts[:-1])


def _url_safe(text: str) -> str:
    return re.sub(r"[^a-z0-9_.-]+", "-", to_ascii(text).lower())


def latin_id(text: str) -> str:
    """Return an id of the text's Latin letters and digits alone."""
    return _url_safe(text)[:LONGEST_ID].strip("-.") or "model"


def safe_id(text: str) -> str:
    """Return lower-case letters, digits, `_`, `-` and inner periods."""
    return latin_id(_with_punycode(text))


def uncut_id(text: str) -> str:
    """Return what `safe_id` would if an id could be of any length."""
    return _url_safe(_with_punycode(text)).strip("-.")


def suffixed(base: str, *words: str) -> str:
    """Return the id `base-word-word`. If that is too long, the base is shortened."""
    suffix = "".join(f"-{safe_id(word)[: LONGEST_ID // 4].strip('-.')}" for word in words)
    return base[: LONGEST_ID - len(suffix)].rstrip("-.") + suffix


def safe_path(text: str) -> str:
    """Return a relative path of printable parts. It only names a file and is never opened."""
    parts = [printable(part).strip()[-_LONGEST_PART:] for part in text.replace("\\", "/").split("/")]
    return "/".join(part for part in parts[-_MOST_PARTS:] if part not in ("", ".", "..")) or "unnamed"
