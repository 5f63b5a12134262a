import gzip

import pytest

from tests.support import grace, lola, pds
from tests.support.products import model_of, read, read_many, rules_of, tarred, zipped

ONE, TWO = pds.shadr(name="ONE_SHA"), pds.shadr(pds.kaula_rows(5), name="TWO_SHA")
DATA, LABEL = ONE.values()


def grouped(files, **options):
    return [[file.name for file in found.product.files] for found in read_many(files, **options)]


@pytest.mark.parametrize(
    ("data", "label", "how"),
    [
        ("one_sha.tab", "anything", None),
        ("one_sha.txt", "x", "one stem"),
        ("b.dat", "b.lbl.txt", "one stem"),
        ("a", "b", "the only"),
    ],
)
def test_the_way_of_pairing_is_said(data, label, how):
    findings = read({data: DATA, label: LABEL}).report.findings
    messages = [finding.message for finding in findings if finding.rule == "file.paired"]
    assert (how in messages[0]) if how else not messages


def test_products_of_a_volume_are_found_among_its_other_files():
    volume = {f"v/data/{name.lower()}": content for name, content in (ONE | TWO).items()}
    volume |= {
        "v/AAREADME.TXT": b"Hello",
        "v/voldesc.cat": b"PDS_VERSION_ID = PDS3\r\nEND\r\n",
        "__MACOSX/v/._one_sha.tab": b"\0\5",
    }
    volume |= {"v/more.zip": zipped({"month.gz": gzip.compress(grace.shm()[grace.PRODUCT_ID])})}
    files = {"volume.TGZ": gzip.compress(tarred(volume))}
    assert grouped(files) == [["one_sha.tab", "one_sha.lbl"], ["two_sha.tab", "two_sha.lbl"], ["month"]]
    assert read_many(files)[0].report.findings[0].occurrences == 3


def test_a_label_takes_the_file_in_its_own_folder():
    other = pds.shadr(pds.kaula_rows(5), name="ONE_SHA")
    files = {f"a/{name}": content for name, content in ONE.items()} | {
        f"b/{name}": content for name, content in other.items()
    }
    assert [(found.model.info.degree, found.report.valid) for found in read_many({"x.zip": zipped(files)})] == [
        (8, True),
        (5, True),
    ]


def test_renamed_files_are_not_paired_by_guess():
    files = dict(zip("abcd", [*ONE.values(), *TWO.values()], strict=True))
    assert grouped(files) == [["a"], ["b"], ["c"], ["d"]]


def test_a_bad_file_does_not_block_a_good_one():
    bad, good = read_many({"LDEM.LBL": b"<!DOCTYPE html><title>404</title>"} | ONE)
    assert "an HTML page" in bad.report.fatal[0].message and good.model


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"x.gz": gzip.compress(bytes(40 << 20))}, "200 times"),
        ({"x.zip": zipped({"x.zip": zipped({"x.zip": zipped({"x.zip": zipped({"x.zip": zipped(ONE)})})})})}, "nested"),
        ({"x.tar": tarred({"/etc/x": b"1"})}, "leaves the archive"),
        ({"x.tar": tarred(ONE | TWO)[:6144]}, "cannot be unpacked"),
        ({"x.zip": zipped({})}, "no file"),
        ({"x.csv": b"2,0,1.5E-4,0.0,1E-9,0.0,note\n" * 5}, "columns are not n, m, C, S"),
        (pds.shadr([(n, m, s, c, *rest) for n, m, c, s, *rest in pds.kaula_rows()]), "each other's column"),
        ({"x.tab": b""}, "an empty file"),
        ({"x.lbl": b"PDS_VERSION_ID = PDS3\n" + b" " * (3 << 20)}, "longer than"),
    ],
)
def test_a_refusal_names_its_cause(files, cause):
    assert cause in read(files).report.fatal[0].message


def test_a_matrix_finds_its_model_by_product_id():
    other = grace.shm(product_id="GSM-2_0029_2008032-2008060_EIGEN_G---_0004", span="20080201.0000 20080301.0000")
    assert [found.model.info.has_covariance for found in read_many(other | grace.shm_with_corregm())] == [False, True]


def test_a_matrix_alone_is_validated_but_not_ingested():
    alone = {"matrix": grace.shm_with_corregm()["matrix"]}
    assert read(alone, validating=True).report.valid
    assert rules_of(read(alone), "fatal") == ["file.missing"]


def test_an_id_is_safe_for_a_url():
    assert model_of({"Môdel <b> 1?.sha.txt": DATA}).info.id == "model-b-1"


def within(folder, files):
    return {f"{folder}/{name}": content for name, content in files.items()}


def paths(files):
    return [[file.path for file in found.product.files] for found in read_many(files)]


def renamed(files):
    return dict(zip("dl", files.values(), strict=True))


def with_odd_matrix():
    return grace.shm(rates=[grace.RATE]) | {"matrix": grace.shm_with_corregm()["matrix"].replace(b"EIGEN", b"OTHER")}


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (renamed(ONE), renamed(TWO)),
        (renamed(ONE), {"ONE_SHA.TAB": TWO["TWO_SHA.TAB"]}),
        ({"label/x": LABEL, "data/ONE_SHA.TAB": DATA},) * 2,
        (grace.shm_with_corregm(),) * 2,
        (with_odd_matrix(), grace.shm()),
        (lola.rdr(),) * 2,
        ({name.replace(".FMT", ".txt"): content for name, content in lola.rdr().items()},) * 2,
    ],
)
def test_each_folder_is_paired_as_if_alone(one, other):
    one, other = within("a", one), within("b", other)
    assert len(paths(one)) == len(paths(other)) == 1
    assert paths(one | other) == paths(one) + paths(other)


def test_files_beside_an_archive_are_paired_with_each_other():
    assert grouped(renamed(ONE) | {"x.zip": zipped({"t": TWO["TWO_SHA.TAB"]})}) == [["d", "l"], ["t"]]


def test_what_is_left_is_paired_across_folders():
    files = {"labels/x": LABEL, "data/ONE_SHA.TAB": DATA} | within("two", TWO)
    assert paths(files)[0] == ["data/ONE_SHA.TAB", "labels/x"]
