import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sharchive.formats.pds.syntax.parser import parse_label
from sharchive.validation.limits import ReadLimits
from sharchive.validation.report import Report, Unreadable

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import pvl


def parse(text):
    report = Report()
    return parse_label(text.encode(), "x.lbl", report, ReadLimits()).root, report


def test_every_kind_of_value_is_read():
    root, report = parse(
        "CCSD3ZF0000100000001NJPL3IF0PDSX00000001 = SFDU_LABEL\n/* a comment */\n"
        "A = 16#FF#\nLRO:B = -1.5E3 <KM/S> /* too */\n"
        "C = {\"X\",\n 'Y'}\nD = ((1,2),(3,4))\nE = 2008-001T12:00:00Z\nF = N/A\n"
        'GROUP = G\n H = "two\n lines"\nEND_GROUP\nEND\nJ = 1'
    )
    assert not report.findings
    assert root.plain() == {
        "A": 255,
        "LRO:B": {"value": -1500.0, "unit": "KM/S"},
        "C": ["X", "Y"],
        "D": [[1, 2], [3, 4]],
        "E": "2008-001T12:00:00Z",
        "F": "N/A",
        "G": [{"H": "two\n lines"}],
    }
    assert (root.children[0].where("H").line, root.children[0].where("H").column) == (11, 2)


@pytest.mark.parametrize(
    ("pointer", "file", "offset"),
    [
        ("3", None, 200),
        ("601 <BYTES>", None, 600),
        ('"F"', "F", 0),
        ('("F")', "F", 0),
        ('("F ",3)', "F", 200),
        ('("F", 7<bytes>)', "F", 6),
    ],
)
def test_every_form_of_pointer_is_read(pointer, file, offset):
    found = parse(f"^TABLE = {pointer}\nEND")[0].pointer("TABLE")
    assert (found.file, found.offset(100)) == (file, offset)


@pytest.mark.parametrize(
    "fault",
    [
        "A = 1 = 2",
        "A =",
        'A = "open',
        'A = {"X","Y}',
        "A = (1, 2",
        "A = (1 2)",
        "/* open",
        "just words",
        "END_OBJECT",
        "A = “curly”",
        "A = 'x",
    ],
)
def test_parsing_goes_on_after_a_fault(fault):
    root, report = parse(f'FIRST = 1\n{fault}\nNEXT = "kept"\nLAST = 2 /* c */\nEND\n')
    assert (root.text("NEXT"), root.integer("LAST")) == ("kept", 2)
    assert {finding.rule for finding in report.findings} == {"label.syntax"}
    assert report.findings[0].line in (2, 3)


def test_an_object_that_is_never_closed_is_kept():
    root, report = parse("OBJECT = T\nOBJECT = COLUMN\nA = 1\nOBJECT = COLUMN\nA = 2\nEND_OBJECT = COLUMN\nEND")
    assert [column.integer("A") for column in root.find("T").columns] == [1, 2]
    assert sorted(finding.line for finding in report.findings) == [1, 2]


@given(
    st.lists(
        st.sampled_from([*"=(){},\"'<>\n ^#;", "/*", "*/", "A", "1", "OBJECT", "END_OBJECT", "END", "é"]), max_size=60
    )
)
def test_the_parser_always_ends_and_locates_its_findings(pieces):
    text = "".join(pieces)
    try:
        _, report = parse(text)
    except Unreadable:
        return
    assert all(1 <= finding.line <= text.count("\n") + 1 for finding in report.findings)


_NAMES = st.from_regex(r"K[A-Z0-9]{0,6}", fullmatch=True)
_NUMBERS = st.integers(-(10**9), 10**9).map(str) | st.floats(-1e30, 1e30).map(lambda number: f"{number:.9E}")
_SCALARS = _NUMBERS | _NAMES | st.from_regex(r'"[a-z][a-z ,.(){}]{0,20}[a-z]"', fullmatch=True)
_VALUES = (
    _SCALARS
    | _NUMBERS.map("{} <KM>".format)
    | st.lists(_SCALARS, min_size=1, max_size=4).map(lambda items: f"({', '.join(items)})")
)
_BODIES = st.recursive(_VALUES, lambda inner: st.dictionaries(_NAMES, inner, min_size=1, max_size=4), max_leaves=12)


def _text(body):
    return "".join(
        f"OBJECT = {name}\r\n{_text(value)}END_OBJECT = {name}\r\n"
        if isinstance(value, dict)
        else f"{name} = {value} /* c */\r\n"
        for name, value in body.items()
    )


def _plain(value):
    if isinstance(value, pvl.collections.Quantity):
        return {"value": value.value, "unit": value.units}
    if hasattr(value, "items"):
        return {name: [_plain(item)] if hasattr(item, "items") else _plain(item) for name, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _collapsed(value):
    if isinstance(value, dict):
        return {name: _collapsed(item) for name, item in value.items()}
    return (
        list(map(_collapsed, value))
        if isinstance(value, list)
        else " ".join(value.split())
        if isinstance(value, str)
        else value
    )


@given(st.dictionaries(_NAMES, _BODIES, min_size=1, max_size=4))
def test_valid_labels_read_as_strict_pvl_reads_them(body):
    text = _text(body) + "END\r\n"
    root, report = parse(text)
    strict = pvl.parser.ODLParser(pvl.grammar.PDSGrammar(), pvl.decoder.PDSLabelDecoder())
    assert not report.findings
    assert _collapsed(root.plain()) == _plain(pvl.loads(text, parser=strict))
