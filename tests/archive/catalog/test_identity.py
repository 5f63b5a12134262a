"""A version is a better edition of the same thing, and nothing else hides a model."""

import gzip
import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.archive.intake.worker import process_upload
from sharchive.formats.facts.names import safe_id
from tests.support import grace, hand_made, pds
from tests.support.hand_made import MERCURY, VESTA
from tests.support.products import only, replaced, zipped
from tests.support.site import AUTHORIZED

ROCK, BOULDER = (100.0, 0.7, 0.0), (40.0, 0.04, 0.0)


def table(constants, seed=1, name="gravity.tab"):
    return hand_made.unlabelled(name, constants, pds.kaula_rows(seed=seed))


def spanning(start, stop, seed):
    return pds.shadr(pds.kaula_rows(seed=seed), "FIELD", {"START_TIME": start, "STOP_TIME": stop})


def gfc(name, seed, modelname="GRACESOL"):
    return {name: replaced(grace.icgem(grace.earth_rows(seed=seed)), "TESTFIELD", modelname)["field.gfc"]}


def sent(site, files, **fields):
    (product,) = site.upload(files, **fields)
    return product["outcome"], product["model_id"], product["version"]


def warnings(report):
    return [finding["message"] for finding in report["findings"] if finding["rule"] == "model.id"]


def members(site):
    names = [series["id"] for series in site.json("series")["items"]]
    return {name: [member["id"] for member in site.json(f"series/{name}")["members"]] for name in names}


def test_another_body_gets_an_id_of_its_own_and_is_told(each_catalog):
    site = each_catalog
    site.add(table(MERCURY))
    (vesta,) = site.upload(table(VESTA))
    assert (vesta["model_id"], vesta["version"]) == ("gravity-vesta", 1)
    (message,) = warnings(vesta["report"])
    assert all(word in message for word in ("MERCURY", "VESTA", "gravity-vesta"))
    assert site.json("models/gravity-vesta/report") == vesta["report"]
    assert (site.ids(target="mercury"), site.ids(target="vesta")) == (["gravity"], ["gravity-vesta"])
    assert sent(site, table(VESTA, seed=2)) == ("ingested", "gravity-vesta", 2)
    assert sent(site, table(MERCURY, seed=2)) == ("ingested", "gravity", 2)
    assert sent(site, table(VESTA)) == ("duplicate", "gravity-vesta", 1)


def test_a_chosen_id_makes_a_version_with_a_warning(site):
    site.add(table(MERCURY))
    (vesta,) = site.upload(table(VESTA), id="gravity")
    assert (vesta["model_id"], vesta["version"], len(warnings(vesta["report"]))) == ("gravity", 2, 1)
    assert warnings(site.upload(table(VESTA, seed=2), id="gravity")[0]["report"]) == []


def test_another_kind_gets_an_id_of_its_own(site):
    site.add(pds.shadr(name="GTMGS_TEST_SHA"))
    assert site.add(hand_made.mars_shape()) == "models/gtmgs_test_sha-topography"


def test_unknown_bodies_are_told_apart_by_their_constants(site):
    site.add(table(ROCK))
    assert sent(site, table(BOULDER)) == ("ingested", "gravity-40km", 1)
    assert sent(site, table((41.0, 0.0402, 0.0), seed=2)) == ("ingested", "gravity-40km", 2)
    assert sent(site, table(ROCK, seed=2), target="Lutetia") == ("ingested", "gravity", 2)


def test_a_field_that_corrects_the_same_table_makes_a_version(site):
    site.add(hand_made.bare_table(), radius_m=1e5, gm_m3_s2=7e8)
    assert sent(site, hand_made.bare_table(), **hand_made.EARTH) == ("ingested", "table", 2)


@pytest.mark.parametrize(
    ("first", "second", "model_id"),
    [
        (("2002-04-01", "2010-01-01"), ("2002-04-01", "2017-07-01"), "field"),
        (("2003-01-01", "2004-01-01"), ("2003-01-01", "2017-01-01"), "field"),
        (("2015-01-01", "2015-02-01"), ("2015-01-03", "2015-02-02"), "field"),
        (("2002-04-01", "2010-01-01"), (None, None), "field"),
        ((None, None), ("2015-01-01", "2015-02-01"), "field"),
        (("2015-01-01", "2015-02-01"), ("2015-02-01", "2015-03-01"), "field-2015-02"),
        (("2015-01-01", "2015-02-05"), ("2015-01-28", "2015-03-01"), "field-2015-02"),
        (("2015-01-01", "2015-01-02"), ("2015-01-02", "2015-01-03"), "field-2015-01-02"),
        (("2015-01-01", None), ("2015-01-02", None), "field-2015-01-02"),
        (("2014-01-01", "2015-01-01"), ("2015-01-01", "2016-01-01"), "field-2015"),
        (("2015-01-01", "2015-02-01"), ("2015-01-01", "2016-01-01"), "field-2015"),
        (("2002-01-01", "2017-01-01"), ("2010-01-01", "2011-01-01"), "field-2010"),
        (("2015-01-01", "2015-02-01"), (None, None), "field-undated"),
    ],
)
def test_a_span_that_is_extended_or_corrected_is_a_version_and_another_is_not(site, first, second, model_id):
    site.add(spanning(*first, seed=1))
    assert site.add(spanning(*second, seed=2)) == f"models/{model_id}"


def test_a_displaced_model_is_found_again_when_its_span_has_grown(each_catalog):
    each_catalog.add(spanning("1997-01-01", "2002-01-01", 1))
    path = each_catalog.add(spanning("2006-01-01", "2010-01-01", 2))
    assert each_catalog.add(spanning("2006-01-01", "2014-01-01", 3)) == path == "models/field-2006-2009"


def test_an_undated_version_does_not_open_a_model_to_other_years(site):
    site.add(spanning("2014-01-01", "2015-01-01", 1))
    site.add(spanning(None, None, 2))
    assert site.add(spanning("2015-01-01", "2016-01-01", 3)) == "models/field-2015"


@pytest.mark.parametrize("modelname", ["GRACESOL", "lab_2015-01"])
def test_months_with_one_modelname_are_one_series(each_catalog, modelname):
    names = [f"lab_2015-0{month}" for month in (1, 2, 3)]
    for seed, name in enumerate(names):
        each_catalog.add(gfc(f"{name}.gfc", seed, modelname))
    assert sent(each_catalog, gfc("lab_2015-02.gfc", 9, modelname)) == ("ingested", "lab_2015-02", 2)
    assert members(each_catalog) == {"lab": names}
    values = [grace.earth_rows(seed=seed)[3][2] for seed in (0, 9, 2)]
    assert each_catalog.json("series/lab/coefficient")["value"] == values


@pytest.mark.parametrize(
    ("one", "other"),
    [("2015-01-01", "2015-01-02"), ("201501", "201502"), ("2015_001", "2015_002"), ("2014", "2015"), ("jan", "feb")],
)
def test_dates_in_file_names_part_models_of_unknown_span(site, one, other):
    site.add(gfc(f"lab_{one}.gfc", 1))
    assert sent(site, gfc(f"lab_{other}.gfc", 2)) == ("ingested", f"lab_{other}", 1)
    assert sent(site, gfc(f"lab_{other}_v2.gfc", 3)) == ("ingested", f"lab_{other}", 2)


def test_a_withdrawn_model_keeps_its_id(each_catalog):
    path = each_catalog.add(table(MERCURY))
    each_catalog.delete(path, headers=AUTHORIZED)
    assert each_catalog.add(table(VESTA)) == "models/gravity-vesta"
    assert each_catalog.post(f"{path}/restore", headers=AUTHORIZED).json()["target"] == "MERCURY"


def test_simultaneous_uploads_of_two_bodies_make_two_models(each_catalog):
    site = each_catalog
    uploads = [site.accept(table(body, seed)) for seed in range(3) for body in (MERCURY, VESTA)]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda upload: process_upload(site.archive, upload), uploads))
    found = sorted((item["target"], item["version"]) for item in site.json("models")["items"])
    assert found == [("MERCURY", 3), ("VESTA", 3)]


@pytest.mark.parametrize(
    "names",
    [("水星", "水星二"), ("Веста", "Церера"), ("かき", "がき"), ("g_β", "g_δ"), ("x" * 130 + "a", "x" * 130 + "b")],
)
def test_two_names_for_one_body_are_two_models(site, names):
    ids = [sent(site, table(MERCURY, seed, f"{name}.tab"))[1] for seed, name in enumerate(names)]
    assert len(set(ids)) == 2 and all(re.fullmatch(r"[a-z0-9_.-]{1,120}", one) and safe_id(one) == one for one in ids)
    assert sent(site, table(MERCURY, 5, f"{names[1]}.tab")) == ("ingested", ids[1], 2)
    assert site.get(f"models/{ids[1]}/download?format=icgem").status_code == 200


@pytest.mark.parametrize(
    ("name", "model_id"),
    [("Müller Größe", "muller-gro-e"), ("Łódź 1°", "odz-1"), ("x" * 130, "x" * 120), ("Веста", "xn--80adj2cf")],
)
def test_only_other_scripts_are_coded(name, model_id):
    assert safe_id(name) == model_id


def test_a_part_of_a_stored_product_is_a_duplicate(each_catalog):
    site = each_catalog
    site.upload(pds.shadr() | grace.shm_with_corregm())
    (data,) = only(pds.shadr(), ".TAB").values()
    for files in ({"renamed.txt": data}, {"x.tab.gz": gzip.compress(data)}, {"x.zip": zipped({"a/x.tab": data})}):
        assert sent(site, files) == ("duplicate", "ggmgs_test_sha", 1)
    assert sent(site, {"x.tab": data}, target="Mars") == ("duplicate", "ggmgs_test_sha", 1)
    assert sent(site, grace.shm(rates=[grace.RATE])) == ("duplicate", grace.PRODUCT_ID.lower(), 1)
    assert sent(site, {"x.tab": data}, id="mine") == ("ingested", "mine", 1)
    assert sent(site, only(pds.shadr(), ".TAB"), frame="IAU 2000") == ("ingested", "ggmgs_test_sha", 2)


def test_a_label_that_comes_later_makes_a_version(site):
    site.add(only(pds.shadr(), ".TAB"))
    assert sent(site, pds.shadr()) == ("ingested", "ggmgs_test_sha", 2)


def test_no_series_spans_bodies(each_catalog):
    for month, body in enumerate((MERCURY, VESTA, ROCK, BOULDER, VESTA, MERCURY, BOULDER), 1):
        each_catalog.add(table(body, month, f"model_2021-0{month}.tab"))
    assert members(each_catalog) == {
        "model": ["model_2021-01", "model_2021-06"],
        "model-vesta": ["model_2021-02", "model_2021-05"],
        "model-unknown": ["model_2021-03"],
        "model-unknown-2": ["model_2021-04", "model_2021-07"],
    }
    february, may = (pds.kaula_rows(seed=seed)[0][2] for seed in (2, 5))
    assert each_catalog.json("series/model-vesta/coefficient")["value"] == [february, None, may]


def test_no_series_mixes_fields_and_corrections(site):
    site.add(gfc("lab_2015-01.gfc", 1))
    anomaly = grace.icgem([(0, 0, 0.0, 0.0, 0.0, 0.0), *pds.kaula_rows(6, size=1e-10)])
    site.add({"lab_2015-02.gfc": anomaly["field.gfc"]})
    assert members(site) == {"lab": ["lab_2015-01"], "lab-earth-correction": ["lab_2015-02"]}


def test_a_withdrawn_member_keeps_its_series(each_catalog):
    each_catalog.delete(each_catalog.add(table(MERCURY, 1, "model_2021-06.tab")), headers=AUTHORIZED)
    assert each_catalog.json(each_catalog.add(table(VESTA, 2, "model_2021-07.tab")))["series"] == "model-vesta"


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("month01", "month02"),
        ("month1", "month10"),
        ("y2015_m01", "y2015_m02"),
        ("2015_q1", "2015_q2"),
        ("csr_2015", "jpl_2015"),
        ("2015-01_ddk3", "2015-01_ddk5"),
    ],
)
def test_files_named_as_siblings_are_two_models(site, one, other):
    site.add(gfc(f"lab_{one}.gfc", 1))
    assert sent(site, gfc(f"lab_{other}.gfc", 2)) == ("ingested", f"lab_{other}", 1)
    assert sent(site, gfc(f"lab_{other}_v2.gfc", 3)) == ("ingested", f"lab_{other}", 2)


@pytest.mark.parametrize(
    ("name", "is_told"), [("lab_v10_fixed.gfc", False), ("lab (2).gfc", False), ("other.gfc", True)]
)
def test_a_version_from_a_file_of_another_name_is_announced(site, name, is_told):
    site.add(gfc("lab_v09.gfc", 1))
    (product,) = site.upload(gfc(name, 2))
    assert (product["model_id"], product["version"], bool(warnings(product["report"]))) == ("gracesol", 2, is_told)


@pytest.mark.parametrize("folder", ["2015-{}", "run/2015/{}"])
def test_months_in_dated_folders_are_separate_models(site, folder):
    def months(seeds):
        files = {f"{folder.format(month)}/field.gfc": gfc("", seed)[""] for month, seed in seeds.items()}
        return [(product["model_id"], product["version"]) for product in site.upload({"months.zip": zipped(files)})]

    assert months({"01": 1, "02": 2}) == [("gracesol", 1), ("gracesol-2015-02", 1)]
    assert months({"02": 3}) == [("gracesol-2015-02", 2)]
