"""Read the line that names a table's columns, such as `n,m,C,sigma_C,S,sigma_S` or `# l m Clm(km) Slm(km)`."""

import re
from dataclasses import dataclass

USUAL_ORDER = ("degree", "order", "c", "s", "sigma_c", "sigma_s")
# A column that numbers the rows, as pandas writes one.
ROW_NUMBER = "row"
_SIGMA = r"(?:sigma|sig|σ|std(?:dev|v)?|sdev|sd|err(?:or)?|unc(?:ertainty)?|delta|rms|±)"
_COSINE, _SINE = r"(?:c|cos(?:ine)?|a|g)", r"(?:s|sine?|b|h)"
_ROLES = {
    "degree": r"n|l|i|deg(?:ree?|ré)?[nl]?|grado?",
    "order": r"m|j|ord(?:er|re|en|nung)?m?",
    "c": _COSINE,
    "s": _SINE,
    "sigma_c": rf"(?:{_SIGMA}|[desu]){_COSINE}|{_COSINE}{_SIGMA}",
    "sigma_s": rf"(?:{_SIGMA}|[desu]){_SINE}|{_SINE}{_SIGMA}",
    "sigma": _SIGMA,
    ROW_NUMBER: r"|index|row",
}
_INDICES = re.compile(r"[(\[{] ?[nl] ?,? ?m ?[)\]}]")
_LENGTH = r"k?m|(?:kilo)?met(?:er|re)s?|nt"
# `C (km)`, `C [in metres]` and `C_km`, but not the last letter of `C_n_m` or `order_m`.
_UNIT = re.compile(rf" ?[(\[](?:in )?({_LENGTH})[)\]]|(?:(?<=\b[cs])|(?<=[cs][nl]m)|(?<=_[cs]))_({_LENGTH})\b")
# In `Order (m)`, m is the order's symbol and no unit.
_ORDER_SYMBOL = re.compile(r"(\bord(?:er|re|en|nung)?) ?[(\[]m[)\]]")
_DEGREE_SYMBOL = re.compile(r"(\b(?:deg(?:ree?|ré)?|grado?)) ?[(\[][nl][)\]]")
_INTRODUCTION = re.compile(r"^[a-z ]{0,30}(?:columns?|format|fields|header|layout)(?: are| is|:| ?=) *")
_NORMALIZED = re.compile(r" ?[(\[](?:fully )?normali[sz]ed[)\]]")
_ORNAMENTS = re.compile(r"coef(?:ficient|f)?s?|values?|bar|formal|norm(?:ali[sz]ed)?|[nl]_?m|m[nl]|[^\w±+]|_")
_REMARKS = re.compile(r"[,;\t][ \"]*(?:remark|note|comment|source)s?[ \",;]*$")
_NOT_OF_A_NUMBER = re.compile(r"[^\W\dEeDd]")
_UNITS = {"m": "m", "k": "km", "n": "nT"}
_LONGEST_LINE = 400


@dataclass(frozen=True, slots=True)
class Titles:
    """`roles` has one of USUAL_ORDER, or ROW_NUMBER, for each column; None for a title that is not understood."""

    names: tuple[str, ...]
    roles: tuple[str | None, ...]
    units: frozenset[str]
    # Whether one more column, of free text, follows these.
    has_remarks: bool

    @property
    def is_usual(self) -> bool:
        return self.roles in (USUAL_ORDER[:4], USUAL_ORDER)

    @property
    def fault(self) -> str | None:
        if None in self.roles:
            return f"The column title {self.names[self.roles.index(None)][:40]!r} is not understood."
        if sorted(filter(ROW_NUMBER.__ne__, self.roles), key=str) not in (sorted(USUAL_ORDER[:4]), sorted(USUAL_ORDER)):
            return f"The columns are titled {', '.join(self.names)}, which are not n, m, C, S and both sigmas or none."
        return None


def _role(name: str) -> str | None:
    bare = _ORNAMENTS.sub("", name.replace("+/-", "±").replace("+-", "±"))
    if name and not bare:
        return None
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, bare)), None)


def _names(text: str) -> list[str]:
    if re.search("[,;\t]", text):
        return [name.strip(' "') for name in re.split("[,;]|\t+", text.rstrip(",; \t"))]
    names = text.replace('"', " ").split()
    # With blanks as separators, "sigma C" and "C error" are still one title each.
    for pair in (rf"\b({_SIGMA}) (\S+)", rf"(\S+) ({_SIGMA})\b"):
        joined = re.sub(pair, r"\1_\2", " ".join(names)).split()
        if len(names) > len(USUAL_ORDER) and sorted(map(str, map(_role, joined))) == sorted(USUAL_ORDER):
            return joined
    return names


def read_titles(line: str) -> Titles | None:
    """Return None for a line that does not name columns."""
    if not _NOT_OF_A_NUMBER.search(line, 0, _LONGEST_LINE):
        return None
    text = line[:_LONGEST_LINE].lower().strip(" |\r\n").lstrip("#%!/ ").replace("|", ",")
    for ornament in (_INTRODUCTION, _INDICES, _NORMALIZED):
        text = ornament.sub("", text)
    for symbol in (_DEGREE_SYMBOL, _ORDER_SYMBOL):
        text = symbol.sub(r"\1", text)
    text, remarks = _REMARKS.subn("", text)
    names = _names(_UNIT.sub("", text))
    roles = list(map(_role, names))
    values = [role for role in roles if role in ("c", "s")]
    # A plain "sigma" belongs to the first value that has none yet.
    for value in values:
        if "sigma" in roles:
            roles[roles.index("sigma")] = f"sigma_{value}"
    begins_as_titles = roles[:2] == ["degree", "order"] and len(roles) in (4, 6)
    mostly_known = len(values) == 2 and 2 * roles.count(None) <= len(roles)
    if not ("degree" in roles and "order" in roles and (begins_as_titles or mostly_known)):
        return None
    units = frozenset(_UNITS[(bracketed or joined)[0]] for bracketed, joined in _UNIT.findall(text))
    return Titles(tuple(names), tuple(roles), units, has_remarks=bool(remarks))
