"""A declared unit is obeyed or refused."""

import math

import pytest

from sharchive.formats.pds.syntax.units import unit_of
from tests.support import pds
from tests.support.products import export, model_of, read, replaced, rules_of

SHADR = pds.shadr(covariance=[(2, 0, 2, 0, 9e-18, 0.0, 0.0, 0.0)])
HEIGHTS = pds.shadr(label={"OBSERVATION_TYPE": "TOPOGRAPHY"}, constants=(3397.0, 1.0, 0.0), name="GTMGS_TEST_SHA")
SPELLINGS = {
    "km": ["KILOMETER", "kilometres", "Km", "KILO_METERS"],
    "m": ["METERS", "metre", "m"],
    "km3/s2": ["KM^3/SEC^2", "km**3/s**2", "km³/s²", "km3 s-2", "KM^3/S/S", "kilometers cubed per second squared"],
    "m3/s2": ["M^3/S^2", "m**3*s**-2", "m^3.s^-2", "cubic metres per second squared"],
    "deg": ["DEGREE", "deg", "degrees_east"],
    "rad": ["RADIANS", "rad"],
    "nT": ["NANOTESLA", "nT"],
    None: ["MM", "MS", "MILLIMETER", "CENTIMETERS", "KM^3/DAY^2", "KM/S^2", "DEGREES WEST", "MRAD", "M*1000", "1E-6"],
}


def declaring(files, **units):
    for column, unit in units.items():
        files = pds.with_column(files, column.replace("_", " "), UNIT=f'"{unit}"')
    return files


@pytest.mark.parametrize("unit", SPELLINGS)
def test_a_unit_is_known_in_any_spelling(unit):
    assert {text: unit_of(text) for text in SPELLINGS[unit]} == dict.fromkeys(SPELLINGS[unit], unit)


def test_angles_in_radians_are_read_as_such():
    files = declaring(pds.shadr(angles=(math.pi / 2, 0.5)), REFERENCE_LONGITUDE="rad")
    info = model_of(files).info
    assert (info.reference_longitude_deg, info.reference_latitude_deg) == (90.0, 0.5)


def test_the_sigma_of_gm_may_have_a_unit_of_its_own():
    files = declaring(pds.shadr(constants=(3397.0, 42828.37, 61700.0)), UNCERTAINTY_IN_CONSTANT="M^3/S^2")
    info = model_of(files).info
    assert (info.gm_m3_s2, info.gm_sigma_m3_s2) == (42828.37e9, 61700.0)


def test_coefficients_and_sigmas_in_one_unit_are_read_in_it():
    found = read(declaring(HEIGHTS, C="kilometres", S="KM", C_UNCERTAINTY="km"))
    assert (found.model.info.coefficient_unit, rules_of(found)) == ("km", [])


def test_a_unit_in_a_structure_file_counts_and_the_files_absence_is_said():
    text = declaring(HEIGHTS, C="KM")["GTMGS_TEST_SHA.LBL"]
    start, stop = text.rindex(b"INTERCHANGE_FORMAT") + 80, text.rindex(b"END_OBJECT")
    files = HEIGHTS | {"GTMGS_TEST_SHA.LBL": text[:start] + pds.records(['^STRUCTURE = "C.FMT"']) + text[stop:]}
    found = read(files | {"C.FMT": text[start:stop]})
    assert (found.model.info.coefficient_unit, rules_of(found)) == ("km", [])
    assert "file.missing" in rules_of(read(files), "warning")


@pytest.mark.parametrize(
    "files",
    [
        declaring(SHADR, REFERENCE_RADIUS="CENTIMETER"),
        declaring(SHADR, CONSTANT="KM^3/DAY^2"),
        declaring(SHADR, CONSTANT="KILOMETER"),
        declaring(SHADR, UNCERTAINTY_IN_CONSTANT="PERCENT"),
        declaring(SHADR, REFERENCE_LATITUDE="ARCSEC"),
        declaring(SHADR, S="1E-6"),
        declaring(SHADR, C="DEGREE"),
        declaring(SHADR, C_UNCERTAINTY="PERCENT"),
        declaring(HEIGHTS, C="MILLIMETER"),
        declaring(HEIGHTS, C="KM", S="M"),
        declaring(HEIGHTS, C="KM", S_UNCERTAINTY="M"),
        declaring(HEIGHTS, C_UNCERTAINTY="M"),
        declaring(pds.shbdr(), COEFFICIENT_VALUE="MGAL"),
        declaring(pds.shbdr(), COVARIANCE_VALUE="M^2"),
        pds.with_column(SHADR, "COVARIANCE (C_IJ,C_NM)", UNIT='"1E-12"'),
        pds.with_column(SHADR, "C", UNITS="MGAL"),
        pds.with_column(SHADR, "C", SCALING_FACTOR="1E-6"),
        pds.with_column(SHADR, "REFERENCE RADIUS", NAME="R", UNIT="METER"),
        replaced(export(model_of(SHADR), "pds4")[0], "<unit>km</unit>", "<unit>AU</unit>", ".xml"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(files):
    found = read(files)
    assert found.model is None and rules_of(found, "fatal") == ["label.unit"]
