"""What a release offered still exists, and what it stored opens whole. `record.py` makes each release's folder."""

import hashlib
import json
import re
import tarfile
from pathlib import Path

import pytest

from tests.releases.answers import ask, assert_holds
from tests.releases.surface import surface
from tests.support import grace
from tests.support.commands import Commands, files_in
from tests.support.site import parts


def releases(*versions):
    return pytest.mark.parametrize("release", [Path(__file__).with_name(name) for name in versions], ids=versions)


each_release = releases("1.0.0", "1.1.0")


def assert_rights_are_kept(client, tokens):
    def status(name, method, path, **sent):
        return client.request(method, path, headers={"Authorization": f"Bearer {tokens[name]}"}, **sent).status_code

    assert [client.get(f"models/{name}").status_code for name in ("taken-back", "taken-down")] == [410, 410]
    assert status("stranger", "PATCH", "models/edited", json={"title": "Another"}) == 403
    assert status("owner", "PATCH", "models/edited", json={"title": "Another"}) == 200
    assert client.get("models/edited").json()["frame"] == "ITRF2014"
    assert status("stranger", "POST", "models/taken-back/restore") == 403
    assert status("owner", "POST", "models/taken-back/restore") == 200
    assert status("owner", "POST", "models/taken-down/restore") == 403
    assert status("keeper", "POST", "models/taken-down/restore") == 200


def assert_whole(client, answers):
    for question, recorded in answers["json"].items():
        assert_holds(ask(client, question), recorded, question)
    for post in answers.get("posts", ()):
        assert_holds(ask(client, **post["request"]), post["answer"], post["request"]["address"])
    for address, sha256 in answers["files"].items():
        assert hashlib.sha256(client.get(address).content).hexdigest() == sha256, address
    assert client.get("models/withdrawn").status_code == 410
    assert client.post("models/withdrawn/restore").status_code == 200
    assert client.get("models/withdrawn/coefficients").json()["c"] == [row[2] for row in grace.earth_rows()]
    (queued,) = client.get(f"uploads/{answers['queued']}?wait=60").json()["products"]
    assert (queued["outcome"], queued["model_id"]) == ("ingested", "queued_sha")
    producer = {"Authorization": f"Bearer {answers['token']}"}
    again = client.post("uploads?wait=60", files=parts(grace.shm_with_corregm()), headers=producer).json()
    assert (again["uploaded_by"], again["products"][0]["outcome"]) == ("producer", "duplicate")
    if "tokens" in answers:
        assert_rights_are_kept(client, answers["tokens"])


@pytest.fixture
def stored(release, tmp_path):
    with tarfile.open(next(release.glob("stored.tar.*"))) as archive:
        archive.extractall(tmp_path / "stored")
    return tmp_path / "stored"


def answers_in(folder):
    return json.loads((folder / "answers.json").read_text())


def succeeds(deployment, *command):
    process = deployment.start(*command)
    assert process.wait() == 0, deployment.logs[process].read_text()


@each_release
def test_every_name_still_exists_and_nothing_new_is_required(release, site):
    released = set((release / "surface.txt").read_text().splitlines())
    offered = surface(lambda path: site.json(f"http://testserver{path}"))
    assert released - offered == set()
    demands = (line for line in offered - released if line.endswith(" is required"))
    assert [line for line in demands if " ".join(line.split()[:2]) in released] == []


@each_release
def test_a_sqlite_archive_opens_whole_with_its_pages(stored, deploy):
    deployment, answers = deploy(data_dir=stored / "sqlite"), answers_in(stored / "sqlite")
    _, client = deployment.serve()
    assert [page for page in answers["pages"] if client.get(client.base_url.join(page)).status_code != 200] == []
    assert_whole(client, answers)
    succeeds(deployment, "verify")


@each_release
def test_a_postgres_archive_opens_whole(stored, deploy, postgres):
    deployment = deploy("postgres", data_dir=stored / "postgres")
    url = deployment.environment["SHARCHIVE_DATABASE_URL"]
    postgres.run("psql", "--set", "ON_ERROR_STOP=1", "--file", str(stored / "postgres/catalog.sql"), url)
    assert_whole(deployment.serve()[1], answers_in(stored / "postgres"))
    succeeds(deployment, "verify")


@each_release
@pytest.mark.parametrize("kinds", ["sqlite", "postgres+s3"])
@pytest.mark.slow
def test_a_backup_restores_whole(stored, deploy, kinds):
    deployment = deploy(kinds)
    succeeds(deployment, "restore", str(stored / "backup"))
    assert_whole(deployment.serve()[1], answers_in(stored / "backup"))


def reindex_lines(deployment):
    process = deployment.start("reindex")
    status = process.wait()
    lines = deployment.logs[process].read_text().splitlines()
    assert status == any(": left as it was: " in line for line in lines), lines
    return lines


def without_sources(answer):
    """A later reader may find more, and name another source for the same fact."""
    if isinstance(answer, dict):
        return {name: without_sources(value) for name, value in answer.items() if name != "provenance"}
    return [without_sources(item) for item in answer] if isinstance(answer, list) else answer


@releases("1.0.0")
@pytest.mark.parametrize("database", ["sqlite", "postgres"])
@pytest.mark.slow
def test_reindex_corrects_what_was_misread_or_hidden_and_nothing_else(stored, deploy, database, request):
    deployment = deploy(database, data_dir=stored / database)
    answers = answers_in(stored / database)
    if database == "postgres":
        dump, url = str(stored / "postgres/catalog.sql"), deployment.environment["SHARCHIVE_DATABASE_URL"]
        request.getfixturevalue("postgres").run("psql", "--set", "ON_ERROR_STOP=1", "--file", dump, url)
    *lines, counts = reindex_lines(deployment)
    told = [line for line in lines if not line.endswith(": reindexed") and not line.startswith("misread-")]
    # A grid is expanded again, and the last bits of that depend on ducc0's version and on the processor.
    told = [line for line in told if line != "ldem version 1: reindexed, changed: coefficients changed"]
    credited = [line for line in told if line.endswith('reindexed, changed: authors [] -> ["TEST SUITE"]')]
    others = [line.partition(": a copy")[0] for line in told if line not in credited]
    assert credited and others == ["gravity-mercury version 1: added"]
    assert counts.endswith(" 1 added.")
    misread = dict(line.split(" version 1: ") for line in lines if line.startswith("misread-"))
    assert misread["misread-load"] == "reindexed, changed: normalization unnormalized -> 4pi"
    assert misread["misread-shape"] == 'reindexed, changed: normalization schmidt -> 4pi; authors [] -> ["TEST SUITE"]'
    assert misread["misread-row"].startswith("left as it was: The line '#REF!,1,")
    assert re.fullmatch(r"Versions: 0 changed, .* 0 added\.", reindex_lines(deployment)[-1])

    _, client = deployment.serve()
    listed = client.get("models?q=gravity.tab").json()["items"]
    assert {("gravity", "VESTA"), ("gravity-mercury", "MERCURY")} <= {(one["id"], one["target"]) for one in listed}
    assert "Do not rely on these numbers" in client.get(client.base_url.join("/models/misread-row")).text
    # At a point load of size x, each degree adds R x to the geoid, by the addition theorem.
    (geoid,) = client.get("models/misread-load/points?lat=-80&lon=40&quantity=geoid").json()["values"]
    assert geoid == pytest.approx(19 * 6378136.3 * 1e-11, rel=1e-9)
    assert client.get("models/gravity?version=1").json()["target"] == "MERCURY"
    facts = {question: answer for question, answer in answers["json"].items() if not question.endswith("/report")}
    facts = {question: answer for question, answer in facts.items() if not question.startswith("models/ldem/")}
    assert_whole(client, answers | {"json": without_sources(facts)})


@releases("1.1.0")
@pytest.mark.slow
def test_reindex_corrects_a_tide_system_and_keeps_edits_owners_and_numbers(stored, deploy):
    deployment, answers = deploy(data_dir=stored / "sqlite"), answers_in(stored / "sqlite")
    changed = [line for line in reindex_lines(deployment)[:-1] if not line.endswith(": reindexed")]
    assert [line for line in changed if not line.startswith("ldem ")] == [
        "misread-tide version 1: reindexed, changed: tide_system unknown -> tide_free"
    ]
    facts = {question: answer for question, answer in answers["json"].items() if not question.endswith("/report")}
    facts = {question: answer for question, answer in facts.items() if not question.startswith("models/ldem/")}
    assert_whole(deployment.serve()[1], answers | {"json": without_sources(facts)})


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    return Commands(monkeypatch, capsys, tmp_path)


@each_release
@pytest.mark.parametrize("database", ["sqlite", "postgres"])
def test_only_its_own_catalog_gains_a_released_store(stored, run, places, database, request):
    own = places(database) | {"data_dir": stored / database}
    if database == "postgres":
        dump = str(stored / "postgres/catalog.sql")
        request.getfixturevalue("postgres").run("psql", "--set", "ON_ERROR_STOP=1", "--file", dump, own["database_url"])
    store = stored / database / "blobs"
    before = files_in(store)
    run.refusal("ingest", run.product(1), blob_url=store)
    run.ingest(1)
    run.refusal("gc", blob_url=store)
    assert files_in(store) == before
    run.succeeds("gc", **own)
    run.succeeds("verify", **own)
    assert "belongs to another archive" in run.refusal("gc", blob_url=store)


@each_release
def test_only_its_own_archive_continues_a_released_backup(stored, run):
    backup = stored / "backup"
    before = files_in(backup)
    run.succeeds("token", "create", "a")
    assert "another archive" in run.refusal("backup", backup)
    assert files_in(backup) == before
    run.succeeds("restore", backup, data_dir="own")
    run.succeeds("backup", backup, data_dir="own")
    assert "another archive" in run.refusal("backup", backup)


@each_release
def test_a_released_backup_restores_into_its_store_after_that_was_marked(stored, run, tmp_path):
    run.succeeds("restore", stored / "backup")
    (tmp_path / "data/catalog.sqlite").unlink()
    run.succeeds("restore", stored / "backup")
    run.succeeds("gc")
    run.succeeds("verify")
