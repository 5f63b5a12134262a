import pytest

from sharchive.formats.facts.assembly import check_limits
from sharchive.formats.facts.claims import Claims
from sharchive.formats.facts.credit import Credit, credited
from sharchive.formats.facts.edits import Edits
from sharchive.harmonics.model import ModelInfo
from sharchive.validation.report import Location
from tests.support import pds

LIMITS = {"title": 300, "citation": 2000, "license": 500, "aliases": 50, "authors": 200}


@pytest.mark.parametrize("keyword", ["LICENSE", "CITATION_DESC"])
def test_an_upload_reports_the_credit_that_it_drops(site, keyword):
    (product,) = site.upload(pds.shadr(label={keyword: '"' + "long\r\n" * 500 + '"'}))
    assert "fact.dropped" in [finding["rule"] for finding in product["report"]["findings"]]


def sized(field, size):
    return [f"name {number}" for number in range(size)] if field in ("aliases", "authors") else "x" * size


@pytest.mark.parametrize(("field", "limit"), LIMITS.items())
def test_a_file_keeps_what_an_edit_takes_and_reports_the_rest(field, limit):
    for size, is_over in ((limit, False), (limit + 1, True)):
        stated = Credit(**{field: sized(field, size)})
        kept = getattr(credited(ModelInfo(format="json", radius_m=1.0), stated, "header"), field)
        found = check_limits(Claims(Location("a.json"), credit=stated))
        assert (kept != sized(field, size), [one.rule for one in found]) == (is_over, ["fact.dropped"] * is_over)
    assert getattr(Edits(**{field: sized(field, limit)}), field) == sized(field, limit)
    with pytest.raises(ValueError, match=f"at most {limit}"):
        Edits(**{field: sized(field, limit + 1)})
