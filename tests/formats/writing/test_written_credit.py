"""Credit reaches every download that has room for it, and never changes how the file is read."""

import io
import json
import re

import numpy as np
import pytest

from tests.support import grace, pds
from tests.support.products import export, model_of, only, read, rows_of, rules_of, saved

pytestmark = pytest.mark.filterwarnings("ignore")
CREDIT = {
    "title": "Test Model 3",
    "authors": ["Müller, A.", "Søren Test Team"],
    "citation": "Müller, A. (2016). " + "A long account of the field, " * 5 + "Icarus, 272, 228\u2013245.",
    "doi": "10.1016/j.test.2016.02.050",
    "license": "CC BY 4.0",
    "frame": "Test frame 7",
}
IN_ASCII = (
    "Title: Test Model 3 Authors: Muller, A.; Soren Test Team Citation: Muller, A. (2016). "
    + "A long account of the field, " * 5
    + "Icarus, 272, 228-245. DOI: 10.1016/j.test.2016.02.050 License: CC BY 4.0"
)
AWKWARD = [
    "end_of_head",
    "radius 1",
    "gfc 2 0 1 1",
    "earth_gravity_constant 1",
    "icgem2.0 format",
    "key L M sigma_C sigma_S C S",
    "Unnormalized coefficients. The model is tide-free. A shape model. The sigmas are calibrated.",
    "The reference frame is IAU 2000.",
    "Written by SHArchive from me. Zero-tide model.",
    "Frame: another",
    'a" END /* b',
    "2;0;0,5;1,25E-03;2,5E-04;0,1 1,5E-03 2,5E-04",
    "PDS_VERSION_ID = PDS3 <Product_Observational standard_attributes",
    "END",
    "OBJECT = TABLE",
    "RECORD_BYTES = 3",
    "COORDINATE_SYSTEM_NAME = X",
    "End of YAML header",
    "a\r\nGRCOF2 2 0 1 1\n\x00\x1a\x85\u2028 </comment> Веста " + "x" * 1200,
]
FACTS = ("target", "kind", "radius_m", "gm_m3_s2", "normalization", "tide_system", "frame", "sigma_kind", "degree")


@pytest.fixture(scope="module")
def model():
    return model_of(pds.shadr())


def saying(model, text):
    """The text stands first on a line, and also where a line of any width continues."""
    continued = [f"{'w' * (width - 4 - len('Authors: '))} {text}" for width in (77, 100, 1000)]
    return [model.with_info(title=text, authors=[author], citation=text, license=text) for author in continued]


def words_of(files):
    labels = only(files, ".LBL") or only(files, ".xml") or files
    text = next(iter(labels.values())).decode()
    return " ".join(re.sub(r"(?m)^(#|C |CMMNT)", "", text).split())


@pytest.mark.parametrize("format", ["icgem", "shm", "shadr", "shbdr", "gmat", "stk", "shtools"])
def test_comments_hold_the_credit_and_the_frame(model, format):
    words = words_of(export(model.with_info(**CREDIT, provenance={"frame": "curator"}), format)[0])
    assert IN_ASCII in words
    assert "Test frame 7" in words


def test_formats_with_unicode_keep_the_spelling(model, tmp_path):
    import pyarrow.parquet
    import xarray

    credited = model.with_info(**CREDIT)
    content = {name: next(iter(export(credited, name)[0].values())) for name in ("json", "parquet", "npz", "netcdf")}
    in_parquet = pyarrow.parquet.read_schema(io.BytesIO(content["parquet"])).metadata[b"sharchive"]
    for facts in (json.loads(content["json"]), json.loads(in_parquet)):
        assert {name: facts["model"][name] for name in CREDIT} == CREDIT
    (path,) = saved({"model.nc": content["netcdf"]}, tmp_path)
    flat = CREDIT | {"authors": "Müller, A.; Søren Test Team"}
    for attributes in (xarray.open_dataset(path).attrs, np.load(io.BytesIO(content["npz"]))):
        assert {name: str(attributes[name]) for name in CREDIT} == flat
    assert f"Citation: {CREDIT['citation']}" in words_of(export(credited, "pds4")[0])


@pytest.mark.parametrize("format", ["csv", "tudat", "basilisk"])
def test_a_format_without_comments_says_what_it_drops(model, format):
    notes = " ".join(export(model.with_info(**CREDIT), format)[1])
    assert "The frame, Test frame 7, is left out" in notes
    assert "citation are left out" in notes


def test_letters_that_ascii_lacks_have_a_note(model):
    assert "question marks" in export(model.with_info(title="Веста"), "icgem")[1][-1]
    assert not export(model.with_info(title="Vesta?"), "icgem")[1]


@pytest.mark.parametrize("format", ["icgem", "shm", "shadr", "pds4"])
def test_no_text_changes_what_we_read_back(model, format):
    def outcome(written):
        reading = read(export(written, format)[0])
        # Some of the texts pass the limits of a name, which is rightly reported.
        found = [rule for rule in rules_of(reading) if rule != "fact.dropped"]
        return found, rows_of(reading.model), [getattr(reading.model.info, name) for name in FACTS]

    bare = model.with_info(frame=None, keywords={})
    expected = outcome(bare)
    for text in AWKWARD:
        for written in saying(bare, text):
            assert outcome(written) == expected, text


def test_no_text_changes_what_pyshtools_reads(model, tmp_path):
    from pyshtools.shio import read_icgem_gfc

    for text in AWKWARD:
        (path,) = saved(export(saying(model, text)[-1], "icgem")[0], tmp_path)
        values, gm, radius = read_icgem_gfc(str(path), encoding="ascii")
        assert (gm, radius, values[0, 2, 0]) == (4.2828370245291269e13, 3397000.0, pds.kaula_rows()[0][2]), text


def test_no_text_changes_what_pdr_reads(model, tmp_path):
    import pdr

    for text in ('a" END /* b', "END", "END_OBJECT", "OBJECT = TABLE", "RECORD_BYTES = 3"):
        files = export(saying(model.with_info(description=text), text)[0], "shadr")[0]
        label = next(path for path in saved(files, tmp_path) if path.suffix == ".LBL")
        assert pdr.read(str(label))["SHADR_COEFFICIENTS_TABLE"]["C"].tolist() == pytest.approx(
            [row[2] for row in pds.kaula_rows()]
        )


@pytest.mark.parametrize("format", ["icgem", "shm", "shadr", "pds4"])
def test_a_curators_frame_reads_back(model, format):
    keywords = model.info.keywords | {"COORDINATE_SYSTEM_NAME": "OLD"}
    edited = model.with_info(frame="New frame", keywords=keywords, provenance={"frame": "curator"})
    assert model_of(export(edited, format)[0]).info.frame == "New frame"


def test_a_word_longer_than_a_line_comes_back_whole(model):
    address = "https://example.org/" + "long-path/" * 15
    files = export(model.with_info(frame=f"See {address} for it"), "shm")[0]
    assert model_of(files).info.frame == f"See {address} for it"


def test_a_curators_values_replace_the_labels_keywords(model):
    values = {"target": "VENUS", "institution": "A test institute", "missions": ["ONE", "TWO"]}
    edited = model.with_info(**values, provenance=dict.fromkeys(values, "curator"))
    info = model_of(export(edited, "shadr")[0]).info
    assert {name: getattr(info, name) for name in values} == values


def test_the_credit_of_an_earlier_download_is_not_repeated():
    first = model_of(export(model_of(grace.shm()).with_info(title="Old title"), "shadr")[0])
    words = words_of(export(first.with_info(title="New title"), "shadr")[0])
    assert "Title: New title" in words
    assert "Old title" not in words
