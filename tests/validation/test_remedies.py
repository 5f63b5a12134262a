"""Every remedy that names an option is followed as it is written, and works."""

import ast
import re
from pathlib import Path

import pytest

from sharchive.formats.reading.product import Hints
from sharchive.validation.rules import CATALOGUE
from tests.support import grace, grgs, magnetic, pds, tool_texts
from tests.support.hand_made import EARTH, bare_table, mars_shape, shape_rows, unlabelled
from tests.support.products import changed, read, read_many, replaced

LIBRARY = Path(__file__).parents[2] / "sharchive"
OPTIONS = "|".join(sorted(Hints.model_fields.keys() - {"id"}))
# "give kind", "radius_m=6378136.3" or "raise SHARCHIVE_MAX_DEGREE".
NAMED = re.compile(rf"\b({OPTIONS})=([\w.+]*\w)|(?:[Gg]ive|and|with) ({OPTIONS})\b(?!=)|SHARCHIVE_(MAX_\w+)")
# What a user who knows the model would enter where the remedy only names the field.
KNOWN = EARTH | {"kind": "topography", "normalization": "schmidt", "coefficient_unit": "km", "target": "Moon"}
KNOWN |= {"tide_system": "zero_tide", "MAX_DEGREE": 100, "MAX_LABEL_BYTES": 1 << 20, "MAX_LABEL_DEPTH": 60}
ROWS = pds.kaula_rows(12)
CASES = {
    "no constants": (bare_table(), {}),
    "no constants, of a shape": (bare_table(shape_rows(6371.0, 2.0)), {"radius_m": 6378136.3}),
    "no radius": (replaced(grace.icgem(), "\nradius", "\n#"), {}),
    "no GM": (replaced(grace.icgem(), "earth_gravity", "#"), {}),
    "two radii": (grace.icgem(head=["radius 6378137"]), {}),
    "kilometres in the form": (bare_table(), {"radius_m": 6378.1363, "gm_m3_s2": 398600.4415}),
    "an unknown body": (unlabelled("x.tab", (113.0, 1.6, 0.0)), {}),
    "a radius alone": (unlabelled("x.tab", (1737.4, 1.0, 0.0), shape_rows(1737.4, 1.0)), {"kind": "topography"}),
    "no kind": (unlabelled("x.tab", (113.0, 1.0, 0.0)), {}),
    "not gravity": (bare_table(pds.kaula_rows(first=1, size=1e4)), EARTH),
    "a stale keyword": (pds.shadr(ROWS, label={"SHARCHIVE:NORMALIZATION": "schmidt"}), {}),
    "another normalization": (pds.shadr(ROWS, flag=2), {}),
    "a false flag": (pds.shadr(ROWS, flag=0), {}),
    "a shape": (mars_shape(), {}),
    "heights": (mars_shape(c00=0.0), {}),
    "a tide system in prose": (pds.shadr(label={"DESCRIPTION": '"Tide-free model."'}), {}),
    "cut off": (changed(grace.icgem(), lambda data: data[:-200]), {}),
    "cut off, and too much asked": (changed(grace.shm(), lambda data: data[:-300]), {"keep_to_degree": 6}),
    "a high degree": (pds.shadr(), {"limits": {"max_degree": 7}}),
    "a long label": (pds.shadr(), {"limits": {"max_label_bytes": 1024}}),
    "a deep label": (pds.shadr(label={"X": "(" * 33 + "1" + ")" * 33}), {}),
    "NGA's table": (bare_table([(2, 0, -4.84165e-4, 0.0), *grace.earth_rows()[4:]]), {}),
    "a customary normalization": (tool_texts.tudat(), {}),
    "an unknown tide convention": (replaced(grgs.field(), "TIDE FREE", "USUAL"), {}),
    "a customary radius": (magnetic.wmm(), {}),
    "another body's field": (magnetic.shc(comment="A model of Mars"), {}),
    "the core's radius": (magnetic.shc(comment="Core radius 3485 km"), {}),
    "a comment on gauss": (magnetic.shc(comment="Values in gauss"), {}),
    "a dipole in gauss": (
        magnetic.gh_list(1e-5),
        {"radius_m": 6371200.0, "target": "Earth", "normalization": "schmidt"},
    ),
    "a mesh": ({"x.obj": b"v 1.0 2.0 -3.0\n" * 3}, {}),
    "SINEX": ({"x.snx": b"%=SNX 2.02\n"}, {}),
    "AOD1B": ({"x.asc": b"FILE TYPE ipAOD1BF : 999\n"}, {}),
}
# The files that a remedy asks for in place of those that were refused.
INSTEAD = {"a mesh": bare_table(shape_rows(6371.0, 2.0)), "SINEX": bare_table(), "AOD1B": bare_table()}


def ways_of(remedy):
    """Yield the options of each alternative: each sentence is one, and so is each side of an "or"."""
    for alternative in re.split(r"\. | or (?=\w+=)", remedy):
        found = NAMED.findall(alternative)
        form = {valued or bare: value or KNOWN[bare] for valued, value, bare, setting in found if not setting}
        limits = {setting.lower(): KNOWN[setting] for *_, setting in found if setting}
        if form or limits:
            yield form | ({"limits": limits} if limits else {})


def advice(files, form):
    findings = [finding for found in read_many(files, **form) for finding in found.report.findings]
    return [finding for finding in findings if NAMED.search(finding.remedy)]


@pytest.mark.parametrize("case", CASES)
def test_a_remedy_works_when_followed(case):
    files, form = CASES[case]
    assert advice(files, form)
    for finding in advice(files, form):
        for options in ways_of(finding.remedy):
            after = read(INSTEAD.get(case, files), **form | options)
            assert after.model, (finding.remedy, options, after.report.fatal)
            for name in options.keys() - {"limits", "keep_to_degree"}:
                assert getattr(after.model.info, name) == getattr(Hints(**{name: options[name]}), name)
            assert finding not in after.report.findings


def test_every_remedy_that_names_an_option_is_among_the_cases():
    followed = " ".join(finding.remedy for case in CASES.values() for finding in advice(*case))
    texts = {
        piece
        for file in (LIBRARY / "formats").rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        for piece in re.split(r"{[^}]*}", node.value.replace("`", ""))
    }
    # A value in quotes is an argument in another tool's Python, and no option of ours.
    names_an_option = re.compile(rf"(?:[Gg]ive|n m C S with) ({OPTIONS})\b|\b({OPTIONS})=(?![\"'])")
    written = set(filter(names_an_option.search, texts))
    # These rules' findings word the remedy for their own case.
    general = {CATALOGUE[rule].remedy for rule in ("form.units", "header.missing", "header.normalization")}
    written |= {rule.remedy for rule in CATALOGUE.values() if NAMED.search(rule.remedy)} - general
    assert len(written) > 8 and {text for text in written if text not in followed} == set()


def test_no_remedy_is_empty_advice():
    assert [rule.id for rule in CATALOGUE.values() if rule.remedy.startswith("Nothing")] == []


@pytest.mark.parametrize(
    ("files", "path", "query", "limits"),
    [
        (pds.shadr(pds.kaula_rows(160)), "coefficients", {"normalization": "unnormalized"}, {}),
        (pds.shadr(pds.kaula_rows(20)), "download", {"format": "icgem", "radius_m": 1e29}, {}),
        (pds.shbdr(), "download", {"format": "shbdr"}, {"max_response_bytes": 3000}),
        (pds.shadr(), "points", {"lat": 0, "lon": 0}, {"max_synthesis_degree": 5}),
    ],
)
def test_a_refused_request_works_with_each_parameter_that_it_suggests(new_site, files, path, query, limits):
    site = new_site(**limits)
    path = f"{site.add(files)}/{path}"
    suggested = re.findall(r"(\w+)=(\w+)", site.refusal(path, **query))
    assert suggested
    for name, value in suggested:
        assert site.get(path, params=query | {name: value}).status_code == 200, (name, value)
