import re
from html import unescape

import numpy as np
import pytest

from app.web.charts.spectra_chart import spectra_chart
from sharchive.analysis.spectra.power import Spectrum
from tests.support import pds
from tests.support.bodies import crossing_at, restate
from tests.web.pages.test_pages import SCRIPT, page


def test_the_home_page_opens_on_the_bodies_and_reads_no_blob(site, monkeypatch):
    assert "Choose a body" not in page(site, "/")
    assert "No bodies yet" in page(site, "/bodies")
    site.add(pds.shadr())
    monkeypatch.delattr(type(site.archive.blobs), "read")
    for path in ("/", "/?q=", "/bodies"):
        assert 'href="/bodies/mars"' in page(site, path)
    for path in ("/?q=mars", "/?target=MARS"):
        assert "Choose a body" not in page(site, path)


@pytest.mark.parametrize("target", ["67P/C-G", "A/../B?C#D%", "..", "İO ẞ", SCRIPT.upper()])
def test_any_target_has_a_page_behind_its_card(site, target):
    site.add(pds.shadr())
    restate(site, "ggmgs_test_sha", target=target, title=SCRIPT)
    home = page(site, "/")
    (href,) = re.findall(r'href="(/bodies/[^"]*)', home)
    text = page(site, unescape(href))
    assert "&lt;script&gt;" in text and SCRIPT not in (home + text).lower()
    twin = re.search(r'type="application/json" href="([^"]*)', text)[1]
    assert site.json(f"http://testserver{twin}")["name"] == target


def test_an_unknown_body_names_those_there_are(site):
    site.add(pds.shadr())
    assert "Its bodies are MARS." in page(site, "/bodies/vulcan", 404)


def test_only_what_can_be_compared_shares_a_chart(site):
    for degree, name in enumerate(("WHOLE", "FIX", "VAGUE", "MADE"), 8):
        site.add(crossing_at(6, degree, name))
    restate(site, "fix", full_field=False)
    restate(site, "vague", normalization="unknown", superseded_by="absent")
    restate(site, "made", synthetic=True)
    restate(site, "whole", superseded_by="made")
    _, fields, corrections = page(site, "/bodies/mars").split("<section")
    assert "Gravity: corrections and anomalies" in corrections and "/models/fix" not in fields
    assert [part.count('class="of-signal"') for part in (fields, corrections)] == [2, 1]
    assert "It is not drawn. Its normalization is unknown." in fields
    assert "absent, which is withdrawn or not in this archive" in fields
    assert fields.count("Synthetic") == 1
    assert "/compare?a=whole&amp;b=made" in fields


def test_one_field_on_two_radii_is_one_curve(site):
    rows = pds.kaula_rows(20)
    radius, *constants = pds.MARS
    site.add(pds.shadr(rows, "NEAR"))
    rescaled = [(n, m, *(value / 1.01**n for value in values)) for n, m, *values in rows]
    site.add(pds.shadr(rescaled, "WIDE", constants=(radius * 1.01, *constants)))
    text = page(site, "/bodies/mars")
    for stroke in ("signal", "error"):
        near, wide = re.findall(f'class="of-{stroke}" d="([^"]*)', text)
        assert near == wide
    assert f"reference radius of {radius:,g} km".replace(",", "\u202f") in text


def test_unknown_bodies_of_other_sizes_are_not_rescaled_to_each_other(site):
    site.upload(crossing_at(6, 9, "BIG") | crossing_at(6, 8, "SMALL"))
    restate(site, "big", target="UNKNOWN")
    restate(site, "small", target="UNKNOWN", radius_m=1e4, gm_m3_s2=1e5)
    text = page(site, "/bodies/unknown")
    assert "those of another body" in text and text.count('class="of-signal"') == 1


def test_a_long_curve_is_thinned_and_keeps_its_extremes():
    degree = np.arange(2191)
    signal = np.full(2191, 1e-9)
    signal[1096] = 1e-5
    (curves,) = spectra_chart({1: Spectrum(degree, signal, None, "1", "4pi")}, 2).curves
    points = curves.strokes[0].path.removeprefix("M").split()
    assert (points[0], points[-1]) == ("0.00,100.00", "100.00,100.00")
    assert "50.00,0.00" in points and len(points) < 810
