"""Synonyms for the catalog's names of bodies and kinds of model."""

_BODIES = {
    "MERCURY": "mercurian hermean",
    "VENUS": "venusian venerian cytherean",
    "EARTH": "terrestrial terra",
    "MOON": "lunar luna selenian",
    "MARS": "martian",
    "PHOBOS": "phobian",
    "DEIMOS": "deimian",
    "JUPITER": "jovian",
    "IO": "ionian",
    "EUROPA": "europan",
    "GANYMEDE": "ganymedean ganymedian",
    "CALLISTO": "callistoan callistan",
    "SATURN": "saturnian kronian cronian",
    "MIMAS": "mimantean",
    "ENCELADUS": "enceladean enceladan",
    "TETHYS": "tethyan",
    "DIONE": "dionean",
    "RHEA": "rhean",
    "TITAN": "titanian titanean",
    "IAPETUS": "iapetian",
    "URANUS": "uranian",
    "NEPTUNE": "neptunian",
    "TRITON": "tritonian",
    "PLUTO": "plutonian",
    "CHARON": "charonian",
    "CERES": "cererian cererean",
    "VESTA": "vestan vestian asteroid asteroids",
    "EROS": "erotian asteroid asteroids",
    "BENNU": "asteroid asteroids",
    "RYUGU": "asteroid asteroids",
}
_KINDS = {
    "gravity": "gravitational gravitation gravimetry geoid geopotential potential stokes",
    "topography": "topo topographic topographical shape shapes elevation relief terrain altimetry dem dtm",
    "magnetic": "magnetism magnetics magnetization",
    "tide": "tides tidal",
}
_KINDS_OF_ONE_BODY = {
    ("MARS", "gravity"): "areoid",
    ("MOON", "gravity"): "selenoid",
    ("EARTH", "magnetic"): "geomagnetic geomagnetism",
}
# These are true of every model or say nothing, so "shape model of Mars" need not find them in a model's text.
FILLERS = frozenset({"the", "of", "for", "model", "models", "field", "fields"})


def everyday_words(target: str, kind: str) -> list[str]:
    listed = (_BODIES.get(target), _KINDS.get(kind), _KINDS_OF_ONE_BODY.get((target, kind)))
    return " ".join(filter(None, listed)).split()
