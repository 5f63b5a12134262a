"""The resolver's rules, on bare claims."""

from itertools import permutations

import pytest

from sharchive.formats.facts.claims import Claim
from sharchive.formats.facts.resolver import Evidence, Question, Resolver
from sharchive.validation import rules
from sharchive.validation.report import Location, Report, Unreadable

HEADER = Location("x.tab", 1, 1)
UNIT = Question("coefficient_unit", remedy="Say it.")
LINES = {"label": 7, "header": 2, "uploader": 3, "description": 4, "inferred": 5, "default": 6}


def claim(source, value, **more):
    return Claim("coefficient_unit", value, source, Location("x.lbl", LINES[source]), f"{source} says {value}", **more)


def settled(*claims, question=UNIT, kind="topography", **evidence):
    resolver = Resolver(claims, HEADER, Report())
    resolver.adopt("kind", kind, "label")
    value = resolver.settle(question, Evidence(**evidence))
    assert resolver.values.get(question.fact) == value
    return value, resolver


def said(resolver):
    return [(f.rule, f.severity, f.line, f.message) for f in resolver.report.findings]


def lost(resolver):
    return [(claim["source"], claim["value"], claim["reason"]) for claim in resolver.overruled]


@pytest.mark.parametrize("first", range(5))
def test_the_strongest_source_wins_in_any_order(first):
    sources = ["label", "uploader", "description", "inferred", "default"][first:]
    for order in permutations(sources):
        value, resolver = settled(*(claim(source, source) for source in order))
        assert value == resolver.provenance["coefficient_unit"] == sources[0]


def test_a_header_is_as_strong_as_a_label():
    assert settled(claim("uploader", "km"), claim("header", "m"))[0] == "m"


def test_nothing_is_settled_without_a_claim():
    value, resolver = settled(claim("header", None))
    assert (value, said(resolver), "coefficient_unit" in resolver.provenance) == (None, [], False)


def test_claims_that_agree_have_no_finding():
    value, resolver = settled(*(claim(source, "m") for source in LINES), suggested="m")
    assert (value, said(resolver), lost(resolver)) == ("m", [], [])


def test_a_claim_holds_only_for_its_kinds():
    claims = claim("header", "nT", kinds=("magnetic",)), claim("default", "m")
    assert [settled(*claims, kind=kind)[0] for kind in ("magnetic", "topography")] == ["nT", "m"]


def test_a_weaker_statement_is_reported_and_kept_but_a_guess_is_not():
    _, resolver = settled(
        *(claim(source, "m" if source == "label" else "km") for source in LINES if source != "header")
    )
    assert said(resolver) == [
        (
            "form.conflict",
            "warning",
            7,
            "The form gives coefficient_unit as km, but the product states m, which is used.",
        ),
        ("fact.conflict", "warning", 4, "Description says km, but label says m. The coefficient unit is read as m."),
    ]
    common = {"fact": "coefficient_unit", "value": "km", "reason": "Label says m, which is the stronger source."}
    assert resolver.overruled == [
        common | {"source": "uploader", "said": "uploader says km", "file": None, "line": None},
        common | {"source": "description", "said": "description says km", "file": "x.lbl", "line": 4},
    ]


@pytest.mark.parametrize("evidence", [{}, {"unusual": {"m": "odd", "km": "odd"}}, {"suggested": "m"}])
def test_two_fields_that_the_numbers_cannot_part_are_refused(evidence):
    resolver = Resolver([claim("label", "m"), claim("header", "km"), claim("description", "m")], HEADER, Report())
    with pytest.raises(Unreadable):
        resolver.settle(UNIT, Evidence(**evidence))
    both = "Label says m (x.lbl, line 7), but header says km (x.lbl, line 2)."
    assert said(resolver) == [("fact.conflict", "fatal", 7, f"{both} The numbers cannot tell which is right.")]
    assert resolver.report.fatal[0].remedy.endswith("give coefficient_unit=m or coefficient_unit=km.")


@pytest.mark.parametrize("strength", ["unusual", "impossible"])
def test_the_numbers_part_two_fields(strength):
    value, resolver = settled(claim("label", "m"), claim("header", "km"), **{strength: {"m": "it is too small"}})
    assert (value, lost(resolver)) == ("km", [("label", "m", "It is too small.")])
    ((rule, severity, line, message),) = said(resolver)
    assert (rule, severity, line) == ("fact.conflict", "error", 7)
    assert message.endswith("header says km (x.lbl, line 2). It is too small, so it is not read as m.")


def test_the_form_parts_two_fields_before_the_numbers_do():
    value, resolver = settled(claim("label", "m"), claim("header", "km"), claim("uploader", "m"), unusual={"m": "odd"})
    assert (value, resolver.provenance["coefficient_unit"]) == ("m", "uploader")
    assert lost(resolver) == [("header", "km", "Uploader says m.")]
    assert [finding[:3] for finding in said(resolver)] == [
        ("fact.conflict", "error", 2),
        ("fact.doubtful", "warning", 3),
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_a_field_that_only_rules_a_value_out_conflicts_with_that_value_alone(order):
    vague = claim("header", None, excludes=("km",))
    assert settled(*[vague, claim("label", "m")][::order])[0] == "m"
    assert settled(vague, suggested="km")[0] is None
    with pytest.raises(Unreadable):
        settled(*[vague, claim("label", "km")][::order])
    value, resolver = settled(*[vague, claim("label", "km"), claim("uploader", "km")][::order])
    assert (value, lost(resolver)) == ("km", [("header", None, "Uploader says km.")])
    assert said(resolver)[0][3].endswith(". Uploader says km.")


def test_numbers_overrule_what_is_impossible_when_another_reading_is_plausible():
    value, resolver = settled(claim("label", "km"), impossible={"km": "it is too large"}, suggested="m")
    assert (value, resolver.provenance["coefficient_unit"]) == ("m", "inferred")
    assert lost(resolver) == [("label", "km", "It is too large.")]
    message = "Label says km, but it is too large. The coefficient unit is read as m."
    assert said(resolver) == [("fact.inferred", "warning", 7, message)]
    assert resolver.report.findings[0].remedy == "Say it."


@pytest.mark.parametrize(
    ("source", "evidence"),
    [
        ("label", {"impossible": {"km": "it is odd"}}),
        ("label", {"unusual": {"km": "it is odd"}, "suggested": "m"}),
        ("uploader", {"impossible": {"km": "it is odd"}, "suggested": "m"}),
    ],
)
def test_otherwise_a_statement_stays_with_a_warning(source, evidence):
    value, resolver = settled(claim(source, "km"), **evidence)
    message = f"{source.capitalize()} says km, but it is odd. The coefficient unit is read as km."
    assert (value, lost(resolver), said(resolver)) == ("km", [], [("fact.doubtful", "warning", LINES[source], message)])


def test_the_form_replaces_an_impossible_field():
    value, resolver = settled(claim("label", "km"), claim("uploader", "m"), impossible={"km": "no"})
    assert (value, lost(resolver)) == ("m", [("label", "km", "No.")])


def test_prose_and_inference_have_a_finding():
    _, described = settled(claim("description", "m"), suggested="m")
    assert said(described) == [
        ("fact.inferred", "warning", 4, "Description says m. The coefficient unit is read as m.")
    ]
    question = Question("coefficient_unit", rules.HEADER_ASSUMED, "info", "Say it.")
    claims = claim("header", None), claim("default", "km")
    _, inferred = settled(*claims, question=question, impossible={"km": "no"}, suggested="m", because="it fits")
    message = "Header says None, and it fits. The coefficient unit is read as m."
    assert (said(inferred), lost(inferred)) == ([("header.assumed", "info", 1, message)], [])
    assert inferred.report.findings[0].remedy == "Say it."


def test_a_default_and_a_fact_that_changes_no_number_have_none():
    assert said(settled(claim("default", "m"), suggested="m")[1]) == []
    assert said(settled(claim("description", "m"), question=Question("coefficient_unit", rule=None))[1]) == []


def test_constants_agree_to_twelve_digits():
    assert settled(claim("label", 1e6), claim("header", 1e6 + 1e-7))[0] == 1e6
    with pytest.raises(Unreadable):
        settled(claim("label", 1e6), claim("header", 1e6 + 1e-5))


def test_a_lost_claim_is_short_printable_text():
    hostile = Claim("coefficient_unit", "km", "description", HEADER, "\x1b" + "x" * 900)
    (kept,) = settled(Claim("coefficient_unit", "m", "label", HEADER, "\0" + "y" * 900), hostile)[1].overruled
    assert (kept["said"], kept["reason"]) == ("?" + "x" * 199, "?" + "y" * 399)
