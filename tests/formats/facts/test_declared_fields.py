"""Every field in `credit.FIELDS` is carried through an edit, the pages, search and a download that is read back."""

import pytest
from lxml import html

from sharchive.formats.facts.credit import CREDIT_FIELDS, FIELDS, TAGGED, UPLOAD_FIELDS
from tests.support import grace, pds
from tests.support.products import export, model_of
from tests.support.site import AUTHORIZED

PAGES = "http://testserver"


def word_of(field):
    return "zz" + field.name.replace("_", "")[::-1]


def value_of(field):
    word = word_of(field)
    if field.is_list:
        return [f"Another{word}", word]
    return f"10.1000/{word}" if field.syntax == "doi" else word


def values_of(fields):
    return {field.name: value_of(field) for field in fields}


def test_an_edit_reaches_the_record_the_form_search_and_the_next_version(site):
    successor = site.add(pds.shadr()).removeprefix("models/")
    path = site.add(grace.shm())
    values = values_of(FIELDS.values()) | {"superseded_by": successor}
    record = site.patch(path, json=values, headers=AUTHORIZED).json()
    assert {name: record.get(name) for name in values} == values

    page = html.fromstring(site.get(f"{PAGES}/{path}").text)
    (form,) = page.xpath("//section[@id='edit']//form")
    for name, value in values.items():
        assert form.inputs[name].value.split() == (value if FIELDS[name].is_list else [value])
    form.drop_tree()
    assert [name for name, field in CREDIT_FIELDS.items() if word_of(field) not in page.text_content()] == []

    for field in FIELDS.values():
        if field.weight or field.name in CREDIT_FIELDS:
            results = html.fromstring(site.get(f"{PAGES}/?q={word_of(field)}").text)
            assert word_of(field) in results.xpath("//mark/text()"), field.name

    assert site.add(grace.shm(more=["CMMNT Another edition"])) == path
    later = site.json(path)
    assert later["version"] == 3
    assert {name: later[name] for name in values} == values


def test_an_upload_takes_each_of_its_fields(site):
    form = html.fromstring(site.get(f"{PAGES}/upload").text).get_element_by_id("submit")
    values = values_of(UPLOAD_FIELDS)
    assert values.keys() <= set(form.inputs.keys())
    sent = {name: ";".join(value) if FIELDS[name].is_list else value for name, value in values.items()}
    record = site.json(site.add(pds.shadr(), **sent))
    assert {name: record[name] for name in values} == values


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("format", "fields"),
    [
        *((format, TAGGED) for format in ("icgem", "shm", "shadr", "shbdr", "pds4", "gmat", "stk", "shtools")),
        *((format, CREDIT_FIELDS) for format in ("json", "parquet", "npz", "netcdf")),
    ],
)
def test_a_download_reads_back_with_its_credit(format, fields):
    values = values_of(fields.values())
    info = model_of(export(model_of(pds.shadr()).with_info(**values), format)[0]).info
    assert {name: getattr(info, name) for name in values} == values
