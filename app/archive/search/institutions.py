"""Recognize the different spellings of an institution's name."""

from functools import lru_cache

from app.archive.search.words import words_in

# Each institution's names, the usual one first. Letter case, accents, spaces and punctuation do not count.
_NAMES = (
    ("Jet Propulsion Laboratory", "JPL", "JPLEM", "Jet Propulsion Lab"),
    ("Goddard Space Flight Center", "GSFC", "Goddard", "Goddard Space Flight Centre"),
    ("Center for Space Research", "CSR", "UTCSR", "Centre for Space Research"),
    (
        "GFZ Helmholtz Centre for Geosciences",
        "GFZ",
        "GFZOP",
        "GeoForschungsZentrum",
        "German Research Centre for Geosciences",
        "German Research Center for Geosciences",
    ),
    (
        "CNES/GRGS",
        "CNES",
        "GRGS",
        "CNESG",
        "Centre National d'Etudes Spatiales",
        "Groupe de Recherche de Geodesie Spatiale",
    ),
    ("AIUB", "Astronomical Institute University Bern", "Astronomisches Institut Universitat Bern"),
    ("TU Graz", "Graz University of Technology", "Technische Universitat Graz", "ITSG", "TUG"),
    ("Massachusetts Institute of Technology", "MIT"),
    ("German Aerospace Center", "DLR", "Deutsches Zentrum fur Luft- und Raumfahrt"),
    ("National Geospatial-Intelligence Agency", "NGA"),
)
# Parent organizations and places that may accompany a name. Any other word means another institution or a partnership.
_AFFILIATION_WORDS = {
    "Jet Propulsion Laboratory": "nasa caltech california institute technology pasadena ca usa",
    "Goddard Space Flight Center": "nasa greenbelt maryland md usa",
    "Center for Space Research": "ut university univ texas austin tx usa",
    "GFZ Helmholtz Centre for Geosciences": "potsdam deutsches helmholtz centre center zentrum germany",
    "CNES/GRGS": "toulouse france",
    "AIUB": "switzerland",
    "TU Graz": "institute geodesy ifg austria",
}
_STOP_WORDS = frozenset({"the", "of", "at", "for", "and", "s"})


def _significant_words(name: str) -> list[str]:
    return [word for word in words_in(name.replace(".", "")) if word not in _STOP_WORDS]


def _is_named(names: tuple[str, ...], spelling: str) -> bool:
    words = _significant_words(spelling)
    known = [_significant_words(name) for name in names]
    if "".join(words) in map("".join, known):
        return True
    allowed = set(_AFFILIATION_WORDS.get(names[0], "").split()).union(*known)
    return allowed.issuperset(words) and any(set(words).issuperset(name) for name in known)


@lru_cache(maxsize=4096)
def names_of(spelling: str) -> tuple[str, ...]:
    """Return the names of the institution that is spelled so, the usual one first."""
    return next((names for names in _NAMES if _is_named(names, spelling)), (spelling,))


def institution_key(spelling: str) -> str:
    """Return a text that all spellings of one institution share."""
    return "".join(words_in(names_of(spelling)[0])) or spelling.strip()
