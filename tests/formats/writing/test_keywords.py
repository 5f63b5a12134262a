import re

import pytest

from sharchive.formats.writing.keywords import KEYWORDS, checked_keywords, merge_keywords, read_label_file
from sharchive.harmonics.errors import Impossible
from tests.support import pds
from tests.support.producing import REQUIRED, make_bare


@pytest.mark.parametrize(
    ("name", "written", "spelled"),
    [
        ("product version type", "final", "FINAL"),
        ("PRODUCT_RELEASE_DATE", "2024-060", "2024-02-29"),
        ("START_TIME", "2020-01-01 02:30+02:00", "2020-01-01T00:30:00"),
        ("PRODUCT_CREATION_TIME", "2020-01-01", "2020-01-01T00:00:00.000"),
        ("INSTRUMENT_HOST_NAME", '{"A, B AND C",\n "D"}', "A, B AND C; D"),
        ("INSTRUMENT_HOST_NAME", "A, B AND C", "A, B AND C"),
        ("PRODUCER_ID", '"MRO\r\n GST"', "MRO GST"),
        ("DOI", "https://doi.org/10.1000/xyz", "10.1000/xyz"),
        ("INSTRUMENT_NAME", "unknown", "UNK"),
        ("START_ORBIT_NUMBER", "007", "7"),
    ],
)
def test_a_value_is_spelled_as_labels_have_it(name, written, spelled):
    label = checked_keywords([(name, written)])
    assert list(label.values()) == [spelled]
    assert checked_keywords(label.items()) == label


def test_every_example_is_accepted():
    assert checked_keywords((name, keyword.example) for name, keyword in KEYWORDS.items()).keys() == KEYWORDS.keys()


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ([("DATASET_ID", "x")], "Is it DATA_SET_ID?"),
        ([("lid", "x")], "Is it LOGICAL_IDENTIFIER?"),
        ([("ROWS", "5")], "is computed"),
        ([("FILE_RECORDS", "5")], "is computed"),
        ([("PRODUCT_VERSION_TYPE", "FINALE")], "Is it FINAL?"),
        ([("POSITIVE_LONGITUDE_DIRECTION", "WEST")], "is not EAST"),
        ([("PRODUCT_RELEASE_DATE", "2026/3/1")], "Is it 2026-03-01?"),
        ([("PRODUCT_RELEASE_DATE", "2026-02-30")], "YYYY-MM-DD"),
        ([("START_TIME", "0202-01-01")], "from 1900 to 2099"),
        ([("START_TIME", "2020-02-01"), ("STOP_TIME", "2020-01-01")], "is before START_TIME"),
        ([("START_ORBIT_NUMBER", "10"), ("STOP_ORBIT_NUMBER", "9")], "is before START_ORBIT_NUMBER"),
        ([("DATA_SET_ID", "mro m rss 5 sdp v1")], "Is it MRO-M-RSS-5-SDP-V1.0?"),
        ([("LOGICAL_IDENTIFIER", "urn:nasa:pds:A:b:c::1.0")], "Is it urn:nasa:pds:a:b:c?"),
        ([("LOGICAL_IDENTIFIER", "urn:nasa:pds:bundle")], "bundle:collection:product"),
        ([("PRODUCT_ID", "../a b")], "Is it A_B?"),
        ([("SOFTWARE_NAME", "SOLVE 2.1")], "Is it SOLVE;2.1?"),
        ([("SOFTWARE_VERSION_ID", "2.1")], "Give SOFTWARE_NAME"),
        ([("PRODUCER_FULL_NAME", "\u5c71\u7530")], "only Latin letters"),
        ([("PRODUCER_ID", "A\x1bB")], "unprintable"),
        ([("PRODUCER_ID", " ")], "is empty"),
        ([("PRODUCER_ID", "A"), ("producer_id", "B")], "given twice"),
    ],
)
def test_a_bad_keyword_is_refused_with_its_remedy(pairs, words):
    with pytest.raises(Impossible, match=re.escape(words)):
        checked_keywords(pairs)


def test_repeated_names_add_up_and_outweigh_a_file():
    pairs = merge_keywords([("mission_name", "A"), ("MISSION_NAME", "B")], [("MISSION_NAME", "C"), ("NOTE", "D")])
    assert checked_keywords(pairs) == {"MISSION_NAME": "A; B", "NOTE": "D"}


SAVED = """# Facts of the delivery
/* Checked twice */
producer_id = MRO GST  # the team
PRODUCER_FULL_NAME="A. M\u00fcller" /* who answers */
INSTRUMENT_HOST_NAME = {"GRAIL A",
                        "GRAIL B"}
NOTE = Run #5 of
   the solution
DESCRIPTION = "One line.
END
  a = b"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_file_reads_alike_however_it_was_saved(encoding, end):
    assert checked_keywords(read_label_file(SAVED.replace("\n", end).encode(encoding)).pairs) == {
        "PRODUCER_ID": "MRO GST",
        "PRODUCER_FULL_NAME": "A. M\u00fcller",
        "INSTRUMENT_HOST_NAME": "GRAIL A; GRAIL B",
        "NOTE": "Run #5 of the solution",
        "DESCRIPTION": "One line.\nEND\na = b",
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("NOTE = a\nPRODUCER_ID: b\n", "Line 2"),
        ("NOTE = a\n  PRODUCER_ID: b\n", "Line 2"),
        ('NOTE = "a\nPRODUCER_ID = "b"\n', "does not close"),
        ("ROWS = 5\n", "is computed"),
        ("NOTE = a\nEND\nPRODUCER_ID = b\n", "after END"),
    ],
)
def test_a_faulty_file_is_refused(text, words):
    with pytest.raises(Impossible, match=words):
        checked_keywords(read_label_file(text.encode()).pairs)


def test_an_earlier_label_gives_what_is_not_its_own_files():
    earlier = read_label_file(pds.shadr()["GGMGS_TEST_SHA.LBL"])
    label = checked_keywords(earlier.pairs)
    assert label["DATA_SET_ID"] == "MGS-M-RSS-5-SDP-V1.0"
    for name in ("PRODUCT_ID", "PRODUCT_CREATION_TIME", "SOFTWARE_NAME", "FILE_RECORDS"):
        assert name not in label and name in earlier.notes[0]


def test_our_own_label_gives_neither_placeholders_nor_its_source():
    made = make_bare("shadr", {"PRODUCER_ID": REQUIRED["PRODUCER_ID"], "DESCRIPTION": "A field."}, hints={"title": "T"})
    assert checked_keywords(read_label_file(made.label.encode()).pairs) == {
        "TARGET_NAME": "MARS",
        "OBSERVATION_TYPE": "GRAVITY FIELD",
        "PRODUCER_ID": "MRO GST",
        "DESCRIPTION": "A field.",
    }


def test_every_published_label_serves_as_a_file(corpus):
    labels = [path for path in corpus.rglob("*") if path.suffix.lower() == ".lbl"]
    labels = [path for path in labels if b"PDS_VERSION_ID" in path.read_bytes()]
    assert len(labels) > 10
    for path in labels:
        assert "DATA_SET_ID" in checked_keywords(read_label_file(path.read_bytes()).pairs), path
