import re
from datetime import datetime

import numpy as np
import pytest

from app.archive.upkeep.example_notes import tn13_text, tn14_text
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.technical_notes import estimates_of
from tests.support import grace
from tests.support.notes import tn11, tn13, tn14
from tests.support.products import changed, model_of, read, replaced, rules_of


def held(files):
    return {
        pair: list(zip(map(str, e.start), map(str, e.stop), e.c, e.s, e.sigma_c, e.sigma_s, strict=True))
        for pair, e in estimates_of(model_of(files)).items()
    }


def with_lines(files, change):
    return changed(files, lambda text: b"".join(change(text.splitlines(keepends=True))))


def test_tn14_gives_whole_values_and_leaves_out_an_absent_c30():
    found = held(tn14())
    assert list(found) == [(2, 0), (3, 0)]
    assert found[2, 0][0] == ("2012-02-01T00:00:00", "2012-03-01T00:00:00", -4.841694e-4, 0, 1.5e-11, 0)
    assert found[3, 0] == [
        ("2012-03-01T00:00:00", "2012-04-01T00:00:00", 9.5717e-7, 0, 3e-11, 0),
        ("2012-03-20T00:00:00", "2012-04-20T00:00:00", 9.5714e-7, 0, 4e-11, 0),
    ]


def test_tn13_and_tn11_give_their_pairs():
    assert held(tn13())[1, 1][0] == ("2019-12-13T00:00:00", "2020-01-13T12:00:00", 2e-10, -6e-11, 4.5e-11, 5e-11)
    assert held(tn11())[2, 0][1] == ("2002-02-01T00:00:00", "2002-03-01T00:00:00", -4.841696e-4, 0, 4e-11, 0)


@pytest.mark.parametrize(
    ("files", "format", "tide_system", "keywords"),
    [
        (tn11(), "tn11", "zero_tide", {"release": "RL06", "issued": "2019-09-04"}),
        (tn13(), "tn13", "unknown", {"centre": "CSR", "release": "RL06.2", "issued": "2020-07-03"}),
        (tn14(), "tn14", "zero_tide", {"release": "RL06", "version": "3", "issued": "2012-07-09"}),
    ],
)
def test_facts(files, format, tide_system, keywords):
    reading = read(files)
    info = reading.model.info
    assert rules_of(reading) == []
    assert (info.format, info.tide_system, info.keywords) == (format, tide_system, keywords)
    assert (info.target, info.radius_m, info.gm_m3_s2, info.series) == ("EARTH", 6378136.3, 3.986004415e14, None)


def test_a_note_named_as_a_month_joins_no_series():
    info = model_of(tn13("GSM-2_2020032-2020060_GRFO_UTCSR_BA01_0602")).info
    assert (info.series, info.start_time, info.stop_time) == (None, "2019-12-13T00:00:00", "2020-03-01T00:00:00")


@pytest.mark.parametrize(
    ("files", "centre", "found"),
    [
        (tn13("tn13_gfz.txt"), "GFZ", []),
        (tn13("degree1.txt"), None, ["note.centre"]),
        (replaced(tn13("degree1.txt"), "Note 13", "Note 13b"), "GFZ", []),
        (replaced(tn13(), "RL0602", "JPL RL0602"), "JPL", ["note.centre"]),
    ],
)
def test_the_centre_is_the_titles_or_the_names_and_never_the_authors(files, centre, found):
    reading = read(files)
    assert (reading.model.info.keywords.get("centre"), rules_of(reading)) == (centre, found)


@pytest.mark.parametrize("files", [tn11(), tn13(), tn14()], ids=["tn11", "tn13", "tn14"])
@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace(b"\n", b"\r\n\r\n"),
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: b"\xef\xbb\xbf" + text.lower().rstrip(),
        lambda text: re.sub(rb" +", b",", text),
        lambda text: re.sub(rb" +", b";", text).replace(b".", b","),
        lambda text: re.split(rb"(?i)product:\n|=\n", text)[1],
    ],
)
def test_a_note_reads_the_same_however_it_was_saved(files, save):
    assert held(changed(files, save)) == held(files)


@pytest.mark.parametrize(
    ("files", "rule", "line"),
    [
        (changed(tn14(), lambda text: text[:-40]), "data.truncated", 14),
        (changed(tn13(), lambda text: text[:-99]), "data.truncated", 15),
        (with_lines(tn14(), lambda lines: lines[:-3]), "data.truncated", 11),
        (replaced(tn14(), "-4.8416952500000E-04", "-4.84169525O0000E-04"), "data.number", 13),
        (replaced(tn14(), "-4.8416952500000E-04", "NaN"), "data.number", 13),
        (replaced(tn14(), "9.5717000000000E-07", "NaN"), "data.number", 13),
        (replaced(tn14(), " 0.1600", ""), "data.number", 13),
        (replaced(tn14(), "55958.0", "5595x.0"), "data.number", 12),
        (replaced(tn14(), "56018.0 2012.2486", "55958.0 2012.0847"), "data.epoch", 13),
        (changed(tn14(), lambda text: re.sub(rb"4\.84\d+", b"4.84", text)), "data.rounded", 12),
        (with_lines(tn14(), lambda lines: [*lines, lines[-1].replace(b"0.1700", b"0.18")]), "data.duplicate", 15),
        (with_lines(tn13(), lambda lines: lines[:-1]), "note.pair", 14),
        (replaced(tn13(), "1   1 +2", "2   1 +2"), "data.order", 13),
        (replaced(tn13(), "20200201", "20200231"), "data.epoch", 14),
    ],
)
def test_a_damaged_note_is_refused_at_its_line(files, rule, line):
    reading = read(files)
    assert reading.model is None
    assert [(finding.rule, finding.line) for finding in reading.report.fatal] == [(rule, line)]


@pytest.mark.parametrize(
    ("files", "rule", "line"),
    [
        (replaced(tn14(), "-4.84169525", "-4.84169526"), "note.difference", 13),
        (replaced(tn14(), "55987.0 2012.1639  -", "55987.0 2012.1739  -"), "note.date", 13),
        (replaced(tn14(), "56037.0 2012.3005", "56402.0 2013.2986"), "note.span", 14),
        (replaced(tn14(), " 0.1600", " -0.1600"), "data.sigma", 13),
        (with_lines(tn14(), lambda lines: lines[:-2]), "note.extent", 12),
        (with_lines(tn13(), lambda lines: lines[:-2]), "note.extent", 13),
        (replaced(tn13(), "-6.000000000e-11", "-6.000000000e-1"), "note.value", 13),
        (replaced(tn14(), "55958.0", "# 55958.0"), "record.skipped", 12),
        (with_lines(tn11(), lambda lines: lines[-2:]), "header.assumed", 1),
    ],
)
def test_a_doubtful_note_is_read_and_reported(files, rule, line):
    reading = read(files)
    assert reading.model
    assert [(finding.rule, finding.line) for finding in reading.report.findings] == [(rule, line)]


@pytest.mark.parametrize(
    ("change", "rule"),
    [(lambda lines: [*lines, lines[-1]], "data.repeated"), (lambda lines: lines[:-3] + lines[:-4:-1], "note.order")],
)
def test_repeated_and_disordered_rows_change_no_estimate(change, rule):
    files = with_lines(tn14(), change)
    assert (rules_of(read(files)), held(files)) == ([rule], held(tn14()))


def test_a_field_has_no_estimates():
    with pytest.raises(Impossible, match="is no technical note"):
        estimates_of(model_of(grace.icgem_version_2()))


def test_synthetic_notes_read_back_exactly():
    start, stop = datetime(2020, 1, 1, 6), datetime(2020, 2, 1)
    span = start.isoformat(), stop.isoformat()
    zonal = {"a.txt": tn14_text([(start, stop, -4.8416951234567891e-4, None)]).encode()}
    geocentre = {"b.txt": tn13_text("GFZ", [(start, stop, 1e-10 / 3, 2e-10, -3e-10)]).encode()}
    assert held(zonal) == {(2, 0): [(*span, -4.8416951234567891e-4, 0, 2e-11, 0)]}
    assert held(geocentre)[1, 0] == [(*span, 1e-10 / 3, 0, 2e-11, 0)]
    assert rules_of(read(zonal)) == rules_of(read(geocentre)) == []
    assert model_of(geocentre).info.keywords["centre"] == "GFZ"


def test_the_published_tn14(corpus):
    path = corpus / "science/tn/TN-14_C30_C20_SLR_GSFC.txt"
    reading = read({path.name: path.read_bytes()})
    table = np.loadtxt(path.read_text().partition("Product:")[2].splitlines())
    found = estimates_of(reading.model)
    assert (rules_of(reading), reading.model.info.doi) == ([], "10.1029/2019GL085488")
    assert found[2, 0].c.tolist() == table[:, 2].tolist()
    assert found[3, 0].c.tolist() == table[~np.isnan(table[:, 5]), 5].tolist()
    assert (found[2, 0].stop == np.datetime64("1858-11-17") + table[:, 8].astype(int)).all()


@pytest.mark.parametrize(("centre", "named", "release"), [("CSR", "RL0602", "RL06.2"), ("JPL", "RL06.3", "RL06.3")])
def test_the_published_tn13(corpus, centre, named, release):
    path = corpus / f"science/tn/TN-13_GEOC_{centre}_{named}.txt"
    reading = read({path.name: path.read_bytes()})
    table = np.loadtxt(path.read_text().rpartition("=\n")[2].splitlines(), usecols=(3, 4))
    keywords = reading.model.info.keywords
    assert (rules_of(reading), keywords["centre"], keywords["release"]) == ([], centre, release)
    assert estimates_of(reading.model)[1, 1].s.tolist() == table[1::2, 1].tolist()
