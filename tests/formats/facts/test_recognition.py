import codecs
import gzip
import hashlib
import re

import pytest

from sharchive.formats.facts import original_checksums, public_models, recognition
from sharchive.formats.facts.credit import Credit
from sharchive.formats.facts.public_models import PublicModel
from tests.support import grace, pds
from tests.support.products import changed, model_of, only, replaced, zipped

CREDIT = Credit("T-1: a test field", ("T-1",), ("Test Team",), "Test Team (2020). T-1.", "10.0000/t1")
VENUS = (6051.0, 324858.592079, 0.006376)
ORIGINALS = {
    "shadr": ("MARS", 8, only(pds.shadr(), "TAB")),
    "attached": ("VENUS", 8, pds.attached_shadr(pds.kaula_rows(), VENUS)),
    "icgem": ("EARTH", 6, grace.icgem()),
}
COPIES = {
    "the same": lambda text: text,
    "LF": lambda text: text.replace(b"\r\n", b"\n"),
    "CRLF": lambda text: re.sub(rb"\r?\n", b"\r\n", text),
    "CR": lambda text: re.sub(rb"\r?\n", b"\r", text),
    "no last line end": lambda text: text.rstrip(b"\r\n"),
    "more at the end": lambda text: text + b"\r\n\n\x1a",
    "byte-order mark": lambda text: codecs.BOM_UTF8 + text,
    "UTF-16": lambda text: text.decode().encode("utf-16"),
    "unpadded": lambda text: re.sub(rb" *\r?\n", b"\n", text),
    "padded more": lambda text: re.sub(rb"(?=\r\n)|(?<!\r)(?=\n)", b"   ", text),
}


@pytest.fixture
def publish(monkeypatch):
    """Make one of ORIGINALS the only known model, and return its files."""

    def publish(name, credit=CREDIT):
        target, degree, files = ORIGINALS[name]
        ((file, content),) = files.items()
        model = PublicModel("t1", target, "gravity", degree, file, hashlib.sha256(content).hexdigest(), credit=credit)
        monkeypatch.setattr(public_models, "built_in", lambda: [model])
        return files

    return publish


def is_known(files, **hints):
    return "known" in model_of(files, **hints).info.provenance.values()


@pytest.mark.parametrize("copy", COPIES)
@pytest.mark.parametrize("original", ORIGINALS)
def test_a_copy_in_another_layout_is_the_known_model(publish, original, copy):
    info = model_of(changed(publish(original), COPIES[copy])).info
    assert (info.title, info.aliases, info.authors) == ("T-1: a test field", ["T-1"], ["Test Team"])
    assert (info.citation, info.doi) == ("Test Team (2020). T-1.", "10.0000/t1")
    assert {info.provenance[name] for name in ("title", "aliases", "authors", "citation", "doi")} == {"known"}


def test_lines_that_cross_chunks_are_restored(publish, monkeypatch):
    monkeypatch.setattr("sharchive.formats.source.CHUNK_BYTES", 487)
    monkeypatch.setattr(original_checksums, "CHUNK_BYTES", 487)
    assert is_known(changed(publish("shadr"), COPIES["unpadded"]))


def test_name_packing_and_label_make_no_difference(publish):
    (content,) = publish("shadr").values()
    assert is_known({"other.txt.gz": gzip.compress(content)})
    assert is_known({"both.zip": zipped(pds.shadr())})


@pytest.mark.parametrize("original", ORIGINALS)
def test_one_other_digit_makes_another_model(publish, original):
    def with_other_digit(text):
        at = text.rindex(b"E") - 1
        return text[:at] + (b"2" if text[at : at + 1] == b"1" else b"1") + text[at + 1 :]

    assert not is_known(changed(publish(original), with_other_digit))


def test_a_model_that_is_cut_in_reading_is_not_the_whole(publish):
    assert not is_known(publish("icgem"), keep_to_degree=4)
    assert is_known(publish("icgem"), keep_to_degree=6)


def test_a_file_of_another_degree_is_not_read_again(publish, monkeypatch):
    publish("shadr")
    monkeypatch.setattr(recognition, "checksum_of", pytest.fail)
    assert not is_known(pds.shadr(pds.kaula_rows(degree=7)))


def test_a_label_adds_its_licence_but_no_doi_of_another_reference(publish):
    publish("shadr", Credit(title="T-1", citation="Test Team (2020). T-1."))
    info = model_of(pds.shadr(label={"DOI": '"10.0000/other"', "LICENSE": '"CC0"', "TITLE": '"Other"'})).info
    assert (info.title, info.doi, info.authors, info.license) == ("T-1", None, [], "CC0")
    assert info.provenance["license"] == "label"


def test_every_entry_of_the_table_agrees_with_its_own_reference():
    models = public_models.built_in()
    assert len({model.sha256 for model in models}) == len(models) == 31
    for model in models:
        credit = model.credit
        assert credit.title.startswith(f"{credit.aliases[0]}: {model.target.title()} ")
        assert bool(credit.doi) == ("doi" in (credit.citation or ""))
        assert all(max(re.split("[ ,]", author), key=len) in credit.citation for author in credit.authors)
        assert not credit.doi or credit.doi in credit.citation
    assert [model.id for model in models if not model.credit.citation] == ["gtmes150"]


@pytest.mark.parametrize(
    ("folder", "name", "doi"),
    [
        ("vesta20h", "VESTA20H", "10.1016/j.icarus.2013.09.005"),
        ("gmm3_120", "GMM-3", "10.1016/j.icarus.2016.02.050"),
        ("jgmro_120d", "MRO120D", "10.1016/j.icarus.2016.02.052"),
        ("ceres18d/*SHA.*", "CERES18D", "10.1016/j.icarus.2017.08.005"),
        ("gtmes_150v05", "GTMES150", None),
        ("restored", "MGNP180U", "10.1006/icar.1999.6086"),
    ],
)
def test_real_copies_are_recognised_with_and_without_padding(real, folder, name, doi):
    files = real(f"pds/{folder}")
    for copy in (files, {file: COPIES["unpadded"](content) for file, content in files.items()}):
        info = model_of(copy).info
        assert (info.aliases[0], info.doi, info.provenance["title"]) == (name, doi, "known")


def test_an_edited_file_under_the_original_name_is_not_recognised(real):
    assert not is_known(real("pds/jgmess_160a-tudat-swapped"))
    assert not is_known(replaced(real("pds/gmm3_120"), "-8.7502113235452894E-04", "-8.7502113235452895E-04"))
