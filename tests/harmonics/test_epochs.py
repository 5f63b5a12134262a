import time
from datetime import datetime

import numpy as np

from sharchive.harmonics import epochs
from sharchive.harmonics.tables import Term
from tests.support.kinds import FOREVER, table, variations


def test_a_year_is_divided_by_its_own_length():
    for moment, years in [(datetime(2012, 7, 2), 2012.5), (datetime(2011, 7, 2, 12), 2011.5)]:
        assert (epochs.decimal_year(moment), epochs.from_decimal_year(years)) == (years, moment)
    moment = datetime(1999, 12, 31, 23, 59, 59)
    assert epochs.from_decimal_year(epochs.decimal_year(moment)) == moment


def test_days_of_the_year_count_from_one():
    assert [epochs.day_of_year(*day) for day in [(1, 1), (2008, 366), (9998, 32)]] == [
        datetime(1, 1, 1),
        datetime(2008, 12, 31),
        datetime(9998, 2, 1),
    ]
    assert {epochs.day_of_year(*day) for day in [(0, 1), (2008, 0), (2007, 366), (9999, 1)]} == {None}


def test_times_become_naive_utc():
    for text in (" 2008-03-15t06:00z ", "2008-075T06:00", "2008-03-15T01:00-05:00"):
        assert epochs.parse_time(text) == datetime(2008, 3, 15, 6)
    assert epochs.parse_time("2008-12-31T23:59:60.5Z") == datetime(2008, 12, 31, 23, 59, 59)
    assert epochs.parse_time("0001-01-01T00:00+05:00") is epochs.parse_time("UNK") is None
    assert (epochs.iso(datetime(2008, 3, 15, 6, 7, 8, 900)), epochs.iso(None)) == ("2008-03-15T06:07:08", None)


def test_times_do_not_depend_on_the_local_zone(monkeypatch):
    with monkeypatch.context() as local:
        local.setenv("TZ", "EAST-9")
        time.tzset()
        found = [epochs.parse_time(text) for text in ("2008-03-15T06:00", "2008-03-15T07:00+01:00")]
    time.tzset()
    assert found == [datetime(2008, 3, 15, 6)] * 2


def test_stamps_hold_the_time_of_day_behind_the_point():
    assert epochs.parse_stamp(20081231.2359) == datetime(2008, 12, 31, 23, 59)
    assert epochs.parse_stamp(20081231.24) == datetime(2009, 1, 1)
    assert epochs.parse_stamp(10000101.0) == datetime(1000, 1, 1)
    for stamp in (20080101.25, 20080101.0061, 20080230.0, 9990101.0, 99990101.0, np.nan):
        assert epochs.parse_stamp(stamp) is None


def test_a_column_of_stamps_becomes_years():
    for stamps, years in [
        ([20120702.0, 0.0, 20000101.0, 20120702.0], [2012.5, np.nan, 2000, 2012.5]),
        ([20120702.0] * 3, [2012.5] * 3),
        ([20000101.0], [2000]),
        ([], []),
    ]:
        np.testing.assert_array_equal(epochs.stamps_to_years(np.array(stamps)), np.array(years, float), strict=True)


def test_rates_stand_beside_their_rows_without_the_periodic_terms():
    rows = table([(2, 0, 1, 0, 1, 1), (2, 1, 1, 1, 1, 1), (3, 0, 1, 0, 1, 1)])
    terms = [(2, 1, 5, 6, 7, 8, Term.TREND, 2001, FOREVER, 0), (3, 0, 9, 0, 9, 0, Term.SINE, 2002, FOREVER, 1)]
    rates, epoch = epochs.rates_beside(rows, variations(terms))
    assert [column.tolist() for column in rates.columns().values()] == [
        [2, 2, 3],
        [0, 1, 0],
        *([0, value, 0] for value in (5, 6, 7, 8)),
    ]
    np.testing.assert_array_equal(epoch, [np.nan, 2001, np.nan])
