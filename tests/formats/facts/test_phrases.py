import pytest

from sharchive.formats.facts.claims import Passage
from sharchive.formats.facts.phrases import claims_in, named_in_field
from sharchive.validation.report import Location

PLACE = Location("x.lbl", 9, 1)


def stated(text):
    return {claim.fact: claim.value for claim in claims_in(Passage(text, PLACE))}


@pytest.mark.parametrize(
    ("text", "facts"),
    [
        ("This is a tide-free model.", {"tide_system": "tide_free"}),
        ("A test.  C20 is in the\n zero-tide system.", {"tide_system": "zero_tide"}),
        ("# TIDE SYSTEM: mean tide", {"tide_system": "mean_tide"}),
        ("The second degree harmonic coefficients do not include the permanent tide.", {"tide_system": "tide_free"}),
        ("C20 includes the permanent tide.", {"tide_system": "zero_tide"}),
        ("C20 is zero-tide. To convert it to tide-free, add 4e-9.", {"tide_system": "zero_tide"}),
        ("This is not a tide-free model; it is zero-tide.", {"tide_system": "zero_tide"}),
        ("The coefficients are fully normalized and tide free.", {"normalization": "4pi", "tide_system": "tide_free"}),
        ("The coefficients in this file are 4-pi normalized.", {"normalization": "4pi"}),
        ("# my field\n# unnormalized coefficients\n# from a fit", {"normalization": "unnormalized"}),
        ("Orthonormalized harmonics.", {"normalization": "orthonormal"}),
        ("The Gauss coefficients are Schmidt semi-normalized.", {"normalization": "schmidt"}),
        ("Schmidt coefficients in nT.", {"normalization": "schmidt", "coefficient_unit": "nT"}),
        ("The coefficients are given in kilometres.", {"coefficient_unit": "km"}),
        ("The values are in m. It is zero-tide.", {"coefficient_unit": "m", "tide_system": "zero_tide"}),
        ("When evaluated, the model gives radius from the centre in meters.", {"coefficient_unit": "m"}),
        ("# units: m", {"coefficient_unit": "m"}),
        ("# Unit = km", {"coefficient_unit": "km"}),
        ("# Heights in metres", {"coefficient_unit": "m"}),
        ("# Conventions:\n# fully normalized\n# tide-free", {"normalization": "4pi", "tide_system": "tide_free"}),
        ("# To do:\n# orthonormal\n#\n# tide-free", {"tide_system": "tide_free"}),
        ("The model is tide-free, as EGM2008 is.", {"tide_system": "tide_free"}),
        ("The model is tide-free in the IERS version; this one is zero tide.", {"tide_system": "zero_tide"}),
        (
            "fully normalized, tide-free (= permanent tide excluded)",
            {"normalization": "4pi", "tide_system": "tide_free"},
        ),
        ("# Zero tide (permanent tide included)", {"tide_system": "zero_tide"}),
        ("# Mean tide (i.e. including the permanent tide)", {"tide_system": "mean_tide"}),
        ("The permanent tide has been removed.", {"tide_system": "tide_free"}),
        ("Permanent tide: not included", {"tide_system": "tide_free"}),
        ("Permanent tide not removed", {"tide_system": "zero_tide"}),
        ("The coefficients are given without the permanent tide.", {"tide_system": "tide_free"}),
        ("Tide convention: conventional tide free", {"tide_system": "tide_free"}),
        ("The model is zero-tide (direct permanent tide removed).", {"tide_system": "zero_tide"}),
        ("Coordinate system is IAU 2000.", {"frame": "IAU 2000"}),
        ("It is given in the principal axes (PA) frame.", {"frame": "PRINCIPAL AXES"}),
        ("A model of the shape of Mars.", {"kind": "topography"}),
        ("A crustal magnetic field model.", {"kind": "magnetic"}),
        ("Tide-free model. Converted to the schmidt convention.", {"tide_system": "tide_free"}),
    ],
)
def test_a_statement_about_the_model_counts(text, facts):
    assert stated(text) == facts


@pytest.mark.parametrize(
    "text",
    [
        "Checked by R. Schmidt.",
        "Checked by R. Schmidt coefficients.",
        "Schmidt normalized the data.",
        "See Schmidt (1917) on the 4 pi steradians of the sky.",
        "This is not a tide-free model.",
        "This is not\na tide-free model.",
        "This isn't zero-tide.",
        "It is a non tide-free field.",
        "EGM2008 is tide-free.",
        "The a priori, a tide-free model, was EGM96.",
        "The model is compared with a zero-tide one.",
        "If the model is tide-free, add the permanent tide.",
        "C20 is zero-tide. The model is tide-free.",
        "tide-free (permanent tide included)",
        "EGM2008 (permanent tide excluded)",
        "The permanent tide is removed from the station positions.",
        "The model does not exclude the permanent tide.",
        "The unnormalized J2 is 1.08e-3.",
        "The coefficients are not fully normalized.",
        "It goes with the field of Langlais. Its coefficients are Schmidt semi-normalized.",
        "The model is used with IGRF.\nIts coefficients are Schmidt semi-normalized.",
        "The basis is that of Kaula. They are orthonormal.",
        "EGM2008 was the a priori. It is in m. It is tide-free.",
        "The coefficients are Schmidt semi-normalized in the companion file.",
        "The coefficients are Schmidt semi-normalized\nin the companion file.",
        "The coefficients are orthonormalized Slepian projections.",
        "The model is tide-free, but only after adding 4.2e-9 to C20.",
        "We began with EGM2008, which is a\ntide-free model.",
        "# To do:\n# tide-free\n# orthonormal",
        "# To do:\n# check EGM96\n\n# It is tide-free",
        "# radius units: km",
        "Errors of the topography are in km.",
        "The values are in m/s.",
        "The values are in km per year.",
        "It is not in the principal axes frame.",
        "This is no shape model.",
        "The magnetic cleanliness and the shape of the antenna were good.",
        "The model is tide-free.\n Converted to the zero_tide\n system.",
        "The coefficients are fully normalized. Converted to the schmidt convention.",
        "The model is " + "a " * 100 + "tide-free one.",
        "Tide-free " + "model " * 40,
        "x. " * 20_000 + "Tide-free model.",
    ],
)
def test_anything_else_does_not(text):
    assert stated(text) == {}


def test_a_claim_quotes_its_phrase_and_place():
    (claim,) = claims_in(Passage("Hello. The model is tide-free.", PLACE))
    assert (claim.source, claim.location) == ("description", PLACE)
    assert claim.said == 'the description says "the model is tide-free"'


@pytest.mark.parametrize(
    ("fact", "text", "value"),
    [
        ("tide_system", " fully normalized Inclusive  permanent tide", "zero_tide"),
        ("tide_system", "exclusive permanent tide", "tide_free"),
        ("tide_system", "permanent tide excluded", "tide_free"),
        ("tide_system", "mean tide, permanent tide included", "mean_tide"),
        ("tide_system", "tide free (converted from zero tide)", "tide_free"),
        ("tide_system", "converted from zero tide", None),
        ("tide_system", "no permanent tide correction", None),
        ("tide_system", "not applicable", None),
        ("tide_system", "zero-tide or tide-free", None),
        ("normalization", "unnormalized____", "unnormalized"),
        ("normalization", "not fully normalized", None),
    ],
)
def test_a_fields_word_is_enough(fact, text, value):
    assert named_in_field(fact, text) == value
