"""A table that ends early is refused, and `keep_to_degree` takes its whole degrees and nothing else."""

import re

import pytest

from tests.support import grace, hand_made, pds
from tests.support.hand_made import EARTH
from tests.support.products import changed, model_of, only, read, replaced, rows_of, rules_of

ROWS = grace.earth_rows()
BY_ORDER = sorted(ROWS, key=lambda row: row[1])
TABLES = {
    "shadr": (pds.shadr(), {}),
    "unlabelled": (only(pds.shadr(), ".TAB"), {}),
    "bare": (hand_made.bare_table(), EARTH),
    "icgem": (grace.icgem(), {}),
    "icgem by order": (grace.icgem(BY_ORDER), {}),
    "shm": (grace.shm(), {}),
    "shm with limits": (grace.shm(more=["SHM*   " + "".join(f"{6:4d} {order:4d}," for order in range(7))]), {}),
}


def without_last(count, files):
    return changed(files, lambda data: b"".join(data.splitlines(keepends=True)[:-count]))


@pytest.mark.parametrize("name", TABLES)
def test_a_table_cut_inside_a_degree_is_refused_with_a_way_on(name):
    files, form = TABLES[name]
    (finding,) = read(without_last(2, files), **form).report.fatal
    keep = int(re.search(r"keep_to_degree=(\d+)", finding.remedy)[1])
    found = read(without_last(2, files), keep_to_degree=keep, **form)
    assert keep == model_of(files, **form).info.degree - 1 and "data.kept" in rules_of(found)
    assert rows_of(found.model) == [row for row in rows_of(model_of(files, **form)) if row[0] <= keep]
    assert (found.model.info.degree, found.model.info.provenance["degree"]) == (keep, "uploader")
    (finding,) = read(without_last(2, files), keep_to_degree=keep + 1, **form).report.fatal
    assert f"whole only up to degree {keep}" in finding.message


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.slow
def test_no_cut_makes_keep_to_degree_give_a_wrong_or_lost_row(name):
    files, form = TABLES[name]
    wanted, taken = [row for row in rows_of(model_of(files, **form)) if row[0] <= 4], 0
    size = len(next(iter(files.values())))
    for length in range(size // 4, size, 13):
        found = read(changed(files, lambda data, length=length: data[:length]), keep_to_degree=4, **form)
        if found.model and found.model.info.degree == 4 and "data.kept" in rules_of(found):
            assert rows_of(found.model) == wanted, length
            taken += 1
        elif found.model:
            assert found.model.info.degree <= 4 and (name == "bare" or "header.degree" in rules_of(found)), length
    assert taken > 5


def test_a_whole_table_is_cut_as_asked_and_never_padded():
    assert [model_of(grace.icgem(), keep_to_degree=keep).info.degree for keep in (4, 6, 9)] == [4, 6, 6]
    assert rules_of(read(grace.icgem(), keep_to_degree=6)) == []


def test_a_gap_makes_a_degree_not_whole():
    assert rules_of(read(grace.icgem(ROWS[:8] + ROWS[9:]), keep_to_degree=4), "fatal") == ["data.truncated"]


def test_a_model_whose_orders_stop_early_has_whole_degrees():
    files = without_last(1, hand_made.bare_table([row for row in ROWS[3:] if row[1] <= 2]))
    assert model_of(files, keep_to_degree=5, **EARTH).info.rows == 12


def test_rates_are_kept_only_where_none_can_have_been_lost():
    apart = grace.shm(rates=[(n, m, 1e-11, 0.0, 0.0, 0.0) for n, m, *_ in ROWS[3:10]])
    assert rules_of(read(changed(apart, lambda data: data[:-50]), keep_to_degree=3), "fatal") == ["data.truncated"]
    lines = [
        f"{key} {n} {m} {c} {s} 0 0{t0}" for n, m, c, s, *_ in ROWS for key, t0 in (("gfct", " 20100101"), ("trnd", ""))
    ]
    model = model_of(without_last(4, grace.icgem([], lines)), keep_to_degree=5)
    assert (model.info.rows, len(model.variations.between(0, 9))) == (21, 21)


def test_a_covariance_is_cut_too_and_one_that_was_cut_off_is_dropped():
    files = pds.shadr(covariance=[(n, 0, n, 0, (1e-9 * (n + 1)) ** 2, 0.0, 0.0, 0.0) for n in (2, 3, 7)])
    assert model_of(files, keep_to_degree=4).covariance.parameters.names == ["C002000", "C003000"]
    assert model_of(without_last(2, files), keep_to_degree=4).covariance is None


def test_a_binary_product_says_that_it_is_not_cut():
    found = read(pds.shbdr(), keep_to_degree=3)
    assert (found.model.info.degree, rules_of(found)) == (5, ["form.conflict"])


def test_a_table_by_order_that_stops_near_its_degree_is_told_to_say_so():
    files = grace.icgem([row for row in BY_ORDER if row[1] <= 4])
    assert "add `max_order 4`" in read(files).report.fatal[0].remedy
    assert model_of(replaced(files, "errors", "max_order 4\nerrors")).info.rows == 25
