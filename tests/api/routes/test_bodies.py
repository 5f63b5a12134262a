import math
from collections import defaultdict

import pytest

from app.archive.serving import bodies, body_listing
from tests.support import grace, lola, pds
from tests.support.bodies import crossing_at, restate, table_file
from tests.support.site import AUTHORIZED

MONTHS = grace.month(2008, 1, 31, 1, "20080101.0000 20080201.0000")
MONTHS |= grace.month(2008, 32, 60, 2, "20080201.0000 20080301.0000")


def rows(site, body="mars", **query):
    return {row["id"]: row for row in site.json(f"bodies/{body}", **query)["models"]}


def reach(row):
    return row["error_status"], row["error_reaches_signal_degree"]


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_each_body_has_its_models_side_by_side(new_site, kinds):
    site = new_site(kinds)
    site.upload(crossing_at(9, 12, "OLD") | crossing_at(99, 14, "NEW") | crossing_at(5, 6, "GONE") | MONTHS)
    site.add(pds.shadr([(*row[:4], 0.0, 0.0) for row in pds.kaula_rows()], "BARE"))
    restate(site, "old", superseded_by="new", description="A NUL: \0")
    restate(site, "gone", superseded_by="new")
    site.delete("models/gone", headers=AUTHORIZED)
    found = rows(site)
    assert [(id, row["degree"], *reach(row)) for id, row in found.items()] == [
        ("new", 14, "not_reached", None),
        ("old", 12, "reached", 9),
        ("bare", 8, "no_sigmas", None),
    ]
    assert [(row["superseded_by"], row["supersedes"]) for row in found.values()] == [
        (None, ["old"]),
        ("new", []),
        (None, []),
    ]
    mars, earth = site.json("bodies")["items"]
    assert mars == site.json("bodies/MARS")
    (series,) = earth["models"]
    assert (earth["name"], earth["count"], earth["total"], series["members"]) == ("EARTH", 2, 1, 2)
    assert (series["start_time"][:10], series["stop_time"][:10]) == ("2008-01-01", "2008-03-01")
    assert series["id"].startswith("gsm-2_2008032")


def test_a_name_takes_the_spellings_of_a_target(site):
    assert "It is empty" in site.refusal("bodies/moon", 404)
    assert site.json("bodies") == {"total": 0, "items": [], "next": None}
    site.upload(lola.gdr() | pds.shadr())
    for name in ("moon", "The_Moon", "luna", "moon/"):
        assert site.json(f"bodies/{name}")["name"] == "MOON"
    assert "Its bodies are MARS, MOON." in site.refusal("bodies/vulcan%00", 404)
    assert "kind" in site.refusal("bodies/moon", kind="shape")


def follow(site, address, key, name):
    pages = []
    while address:
        page = site.json(address)
        pages.append([item[name] for item in page[key]])
        address = page["next"]
    return pages


def test_pages_hold_every_row_once(site, monkeypatch):
    for degree in (5, 6, 7, 8):
        site.add(crossing_at(4, degree, f"D{degree}"))
    restate(site, "d8", kind="other")
    site.upload(MONTHS)
    assert follow(site, "bodies/mars?limit=2", "models", "id") == [["d7", "d6"], ["d5", "d8"]]
    assert follow(site, "bodies/mars?limit=2&kind=gravity", "models", "id") == [["d7", "d6"], ["d5"]]
    assert follow(site, "bodies?limit=1", "items", "name") == [["MARS"], ["EARTH"]]
    assert rows(site, offset=9) == {}
    for module in (bodies, body_listing):
        monkeypatch.setattr(module, "PAGE_COEFFICIENTS", 1)
    assert follow(site, "bodies/mars", "models", "id") == [["d7"], ["d6"], ["d5"], ["d8"]]
    assert follow(site, "bodies", "items", "name") == [["MARS"], ["EARTH"]]
    assert site.json("bodies")["items"][0]["next"].endswith("/api/v1/bodies/mars?offset=1")


@pytest.mark.parametrize(
    "damage",
    [lambda file: file.unlink(), lambda file: file.write_bytes(b"SHAT\1\0\0\0" + b"\xff" * 9000)],
    ids=["missing", "garbled"],
)
def test_a_bad_blob_costs_only_its_own_answer_until_it_is_mended(site, damage):
    site.upload(crossing_at(9, 12, "GOOD") | crossing_at(7, 10, "BAD"))
    file = table_file(site, "bad")
    content = file.read_bytes()
    file.chmod(0o600)
    damage(file)
    assert list(map(reach, rows(site).values())) == [("reached", 9), ("unavailable", None)]
    assert "could not be read" in site.get("http://testserver/bodies/mars").text
    file.write_bytes(content)
    assert reach(rows(site)["bad"]) == ("reached", 7)


def test_a_spectrum_is_kept_until_the_facts_change(site):
    site.add(crossing_at(9))
    rows(site)
    table_file(site, "field_sha").unlink()
    assert reach(rows(site)["field_sha"]) == ("reached", 9)
    restate(site, "field_sha", normalization="schmidt")
    assert reach(rows(site)["field_sha"]) == ("unavailable", None)


@pytest.mark.parametrize(
    ("files", "status", "note"),
    [
        (grace.icgem_version_1(), "not_reached", "reference values"),
        (grace.icgem_version_2(), "not_reached", "that of 2004-12-31"),
        (grace.oti(), "unavailable", "tide model"),
    ],
)
def test_a_note_says_what_stands_for_a_model_that_varies(site, files, status, note):
    site.add(files)
    (row,) = rows(site, "earth").values()
    assert row["error_status"] == status
    assert note in row["notes"][0]


def first_crossing(table):
    """Sum the columns of a SHADR table as text."""
    signal, error = defaultdict(float), defaultdict(float)
    for line in table.decode().splitlines()[1:]:
        if line.strip():
            degree, _, c, s, sigma_c, sigma_s = map(float, line.split(",")[:6])
            signal[degree] += math.hypot(c, s) ** 2
            error[degree] += math.hypot(sigma_c, sigma_s) ** 2
    return min((n for n in signal if n > 1 and error[n] >= signal[n]), default=None)


@pytest.mark.parametrize(
    ("table", "degree"),
    [
        ("gmm3_120/*.tab", 99),
        ("jgmro_120d/*.tab", 101),
        ("jgmro_095a/*.tab", None),
        ("jgl100j1/*.sha", 74),
        ("ceres18d/*.TAB", 18),
    ],
)
def test_real_models_agree_with_a_sum_of_their_text(site, real, table, degree):
    files = real(f"pds/{table}")
    site.add(files)
    (row,) = site.json("bodies")["items"][0]["models"]
    assert row["error_reaches_signal_degree"] == first_crossing(*files.values()) == degree
