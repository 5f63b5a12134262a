import io
import zipfile

import anyio
import pytest

from app.archive.serving import slices
from app.archive.serving.series import zip_download
from tests.support import grace
from tests.support.site import AUTHORIZED

SERIES = "gsm-2_utcsr_ba01_0600"
PATH = f"series/{SERIES}/download"
MONTHS = [
    (1, 31, "20080101.0000 20080201.0000"),
    (32, 60, "20080201.0000 20080301.0000"),
    (61, 91, "20080301.0000 20080401.0000"),
]
IDS = [f"gsm-2_2008{first:03d}-2008{last:03d}_grac_utcsr_ba01_0600" for first, last, _ in MONTHS]


def filled(site):
    for seed, (first, last, span) in enumerate(MONTHS):
        site.add(grace.month(2008, first, last, seed, span))
    return site


def unzipped(answer):
    assert answer.status_code == 200, answer.text
    archive = zipfile.ZipFile(io.BytesIO(answer.content))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("kinds", ["sqlite", "postgres"])
def test_members_are_their_own_downloads(new_site, kinds):
    site = filled(new_site(kinds))
    files = unzipped(site.get(PATH, params={"format": "csv", "max_degree": 3}))
    assert list(files) == ["README.txt", *(f"{id}.csv" for id in IDS)]
    for id in IDS:
        assert files[f"{id}.csv"] == site.get(f"models/{id}/download?format=csv&max_degree=3").content
    assert b"Cut to degree 3." in files["README.txt"]
    assert b"CSV has no place for constants" in files["README.txt"]


def test_from_and_to_choose_as_in_a_search(site):
    filled(site)
    assert list(unzipped(site.get(f"{PATH}?format=shm&from=2008-02-01&to=2008-02")))[1:] == [f"{IDS[1]}.shm"]
    assert "No member" in site.refusal(PATH, format="shm", to="2007")
    assert "Exchange them" in site.refusal(PATH, format="shm", to="2007", **{"from": "2009"})
    site.refusal("series/absent/download", 404, format="shm")


@pytest.mark.parametrize("format", ["icgem", "shm", "shadr", "shbdr", "pds4"])
def test_the_zip_uploads_as_the_same_series(new_site, format):
    source, copy = filled(new_site()), new_site()
    content = source.get(PATH, params={"format": format, "max_degree": 4}).content
    assert [product["outcome"] for product in copy.upload({"series.zip": content})] == ["ingested"] * 3
    theirs, ours = (site.json(f"series/{SERIES}/coefficient") for site in (source, copy))
    assert (ours["model_id"], ours["time"], ours["value"]) == (IDS, theirs["time"], theirs["value"])


def test_bytes_repeat_and_the_etag_follows_the_members(site):
    whole = filled(site).get(f"{PATH}?format=shadr")
    part = site.get(f"{PATH}?format=shadr", headers={"Range": "bytes=100-", "Host": "elsewhere"})
    assert (part.status_code, part.content) == (206, whole.content[100:])
    held = {"If-None-Match": whole.headers["ETag"]}
    assert site.get(f"{PATH}?format=shadr", headers=held).status_code == 304
    site.add(grace.month(2008, 32, 60, 9, MONTHS[1][2]))
    renewed = site.get(f"{PATH}?format=shadr", headers=held)
    assert renewed.status_code == 200
    site.delete(f"models/{IDS[2]}", headers=AUTHORIZED)
    shorter = site.get(f"{PATH}?format=shadr", headers={"If-None-Match": renewed.headers["ETag"]})
    assert len(unzipped(shorter)) == 1 + 2 * 2


def test_a_member_that_cannot_be_written_is_named(site, monkeypatch):
    monkeypatch.setattr(zip_download, "_CHECKED_TOGETHER", 1)
    for name, tide in (("field_2008-01", "zero_tide"), ("field_2008-02", "unknown")):
        (content,) = grace.icgem(grace.earth_rows(seed=len(tide))).values()
        site.add({f"{name}.gfc": content.replace(b"tide_free", tide.encode())})
    assert "member field_2008-02" in site.refusal("series/field/download", format="icgem", tide_system="tide_free")


def test_the_size_limit_holds_for_the_whole(new_site):
    site = filled(new_site(max_response_bytes=8000))
    assert site.get(f"{PATH}?format=icgem&to=2008-01").status_code == 200
    assert "from and to" in site.get(f"{PATH}?format=icgem").json()["detail"]


def test_checking_ends_when_the_client_leaves(site, monkeypatch):
    filled(site)
    monkeypatch.setattr(zip_download, "_CHECKED_TOGETHER", 1)
    settled, download = [], slices.download

    async def leave_at_the_first_member():
        def watched(*arguments):
            settled.append(arguments[1].info.id)
            anyio.from_thread.run_sync(scope.cancel)
            return download(*arguments)

        monkeypatch.setattr(slices, "download", watched)
        request = {"type": "http", "method": "GET", "path": f"/api/v1/{PATH}", "query_string": b"format=csv"}
        with anyio.CancelScope() as scope:
            await site.app(request | {"headers": [], "http_version": "1.1"}, anyio.sleep_forever, anyio.sleep_forever)

    anyio.run(leave_at_the_first_member)
    assert settled == IDS[:1]
