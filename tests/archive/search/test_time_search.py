import re

import pytest

from tests.support import pds

STARTS = {
    "a": "2011-01-01T00:00:00",
    "b": "2011-03-31T18:00:00",
    "c": "2011-12-31T23:59:59",
    "d": "2012-01-01T00:00:00",
}


def test_to_includes_all_of_a_year_month_or_day(each_catalog):
    for name, start in STARTS.items():
        each_catalog.add(pds.shadr(label={"START_TIME": start, "STOP_TIME": "2012-06-01T00:00:00"}), id=name)
    for to, expected in {
        "2010": "",
        "2011": "abc",
        "2011-02": "a",
        "2011-03": "ab",
        "2011-03-30": "a",
        "2011-03-31": "ab",
        "20110331": "ab",
        "2011-089": "a",
        "2011-090": "ab",
        "2011-365Z": "abc",
        "2011-W13": "ab",
        "2011-03-31T00:00:00": "a",
        "2011-090T17:59:59": "a",
        "2011-03-31T18:00": "ab",
    }.items():
        assert "".join(each_catalog.ids(to=to)) == expected, to
        page = each_catalog.get("http://testserver/", params={"to": to}).text
        assert "".join(re.findall(r'<h3><a href="/models/(\w)"', page)) == expected, to
    assert "Write a date" in each_catalog.refusal("models", to="2011-13")


@pytest.mark.parametrize(("time", "input_type"), [("2011", "text"), ("2011-090", "text"), ("2011-03-31", "date")])
def test_the_page_keeps_a_time_as_it_was_written(site, time, input_type):
    page = site.get("http://testserver/", params={"from": time, "to": time}).text
    assert all(f'<input name="{name}" type="{input_type}" value="{time}"' in page for name in ("from", "to"))
