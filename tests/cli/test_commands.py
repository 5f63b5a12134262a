import json
import os
import pty
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pyarrow.parquet
import pytest

from app.cli import reference
from tests.support import grace, lola, pds
from tests.support.commands import Commands
from tests.support.products import changed, only, replaced, saved
from tests.support.servers import SHARCHIVE

ROOT = Path(__file__).parents[2]
FAULTY = replaced(pds.shadr(), "ROWS = 42", "ROWS = 40", ".LBL")


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    return Commands(monkeypatch, capsys, tmp_path)


def test_validate_has_three_exit_codes(run, tmp_path):
    saved(pds.shadr() | {"README.md": b"Hello"}, tmp_path / "good")
    saved(FAULTY, tmp_path / "bad")
    (tmp_path / "empty").mkdir()
    assert [run("validate", path)[0] for path in ("good", "bad", "absent", "empty")] == [0, 1, 2, 2]
    assert run("validate", "bad")[1].startswith("GGMGS_TEST_SHA.LBL:104:1: error label.rows: ROWS is 40")
    assert [
        product["report"]["valid"] for product in json.loads(run("validate", "good", "bad", "--json")[1])["products"]
    ] == [True, False]
    assert not (tmp_path / "data").exists()


def test_validate_colours_a_terminal(tmp_path):
    leader, follower = pty.openpty()
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    subprocess.run(
        [*SHARCHIVE, "validate", *saved(FAULTY, tmp_path)], stdout=follower, stderr=follower, env=environment
    )
    assert b"\033[31merror label.rows" in os.read(leader, 4096)


@pytest.mark.parametrize("format", ["icgem", "gmat", "netcdf"])
def test_convert_writes_what_download_would(run, site, tmp_path, format):
    assert (
        run(
            "convert",
            *saved(pds.shbdr(), tmp_path),
            "--to",
            format,
            "-o",
            "out",
            "--max-degree",
            4,
            "--radius-m",
            3.4e6,
        )[0]
        == 0
    )
    assert (tmp_path / "out").read_bytes() == site.get(
        f"{site.add(pds.shbdr())}/download?format={format}&max_degree=4&radius_m=3.4e6"
    ).content


def test_convert_takes_constants_for_a_bare_table(run, tmp_path):
    (bare,) = saved(changed(only(pds.shadr(), ".TAB"), lambda data: data[244:]), tmp_path)
    status, _, errors = run("convert", bare, "--to", "json", "-o", "out")
    assert status == 1 and "header.missing" in errors and not (tmp_path / "out").exists()
    assert run("convert", bare, "--to", "json", "-o", "out", "--radius-m", 3397000, "--gm-m3-s2", 4.2828e13)[0] == 0
    assert json.loads((tmp_path / "out").read_text())["c"][0] == pds.kaula_rows()[0][2]


def test_convert_explains_what_it_cannot_do(run, tmp_path):
    files = saved(pds.shadr(), tmp_path)
    for arguments, words in (
        (["--to", "xls"], "one of icgem"),
        (["--to", "csv", "--epoch", "soon"], "--epoch"),
        (["--to", "csv", *saved(grace.shm(), tmp_path)], "2 products"),
    ):
        status, _, errors = run("convert", *files, "-o", "out", *arguments)
        assert status == 2 and words in errors


def test_convert_writes_shots(run, tmp_path):
    files = saved(lola.rdr(), tmp_path)
    assert [run("convert", *files, "--to", format, "-o", ".")[0] for format in ("csv", "parquet", "icgem")] == [0, 0, 2]
    assert (tmp_path / "shots.csv").read_text().splitlines()[2] == ",,7,,,,0"
    table = pyarrow.parquet.read_table(tmp_path / "shots.parquet")
    assert (table["RADIUS_1"][0].as_py(), table.schema.field("RADIUS_1").metadata) == (1737123.456, {b"unit": b"m"})


def test_an_archive_is_kept_from_the_command_line(run, tmp_path, monkeypatch):
    saved(pds.shadr() | grace.shm() | {"cut.gfc": grace.icgem()["field.gfc"][:-30]}, tmp_path / "in")
    status, output, _ = run("ingest", "in")
    assert status == 1 and "ingested as ggmgs_test_sha version 1" in output and "cut.gfc: rejected" in output
    assert "duplicate" in run("ingest", "in")[1]
    assert len(run("token", "create", "team")[1]) > 40 and "team" in run("token", "list")[1]
    assert [run("token", "revoke", "team")[0] for _ in range(2)] == [0, 2]
    assert run("verify")[:2] == (0, "5 blobs checked, 0 faulty.\n")
    assert [
        run(*command.split())[0]
        for command in ("gc", "reindex", "examples add", "examples remove", "backup copy", "restore copy")
    ] == [0] * 5 + [2]
    monkeypatch.setenv("SHARCHIVE_DATA_DIR", "second")
    assert run("restore", "copy")[1] == "2 model versions were restored.\n"
    assert run("mirror", "--list", "--target", "vesta")[1].startswith("VESTA    vesta20h")


def test_a_bad_setting_is_named(run, monkeypatch):
    monkeypatch.setenv("SHARCHIVE_MAX_DEGREE", "many")
    status, _, errors = run("verify")
    assert status == 2 and "SHARCHIVE_MAX_DEGREE" in errors


def test_generated_pages_are_current():
    for name, text in reference.pages().items():
        assert (ROOT / "docs" / name).read_text() == text, "Run `make docs`."


@pytest.mark.needs_module("hatchling")
def test_the_wheel_serves_from_anywhere(tmp_path, deploy):
    from hatchling.builders.wheel import WheelBuilder

    with zipfile.ZipFile(next(WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"]))) as wheel:
        wheel.extractall(tmp_path / "installed")
    deployment = deploy()
    program = "import app; print(app.__file__); from app.cli.main import main; main()"
    command = (sys.executable, "-P", "-c", program)
    web = deployment.start(
        "serve", "--port", "0", "--examples", "--no-worker", command=command, PYTHONPATH=str(tmp_path / "installed")
    )
    client = deployment.client_of(web)
    assert deployment.said(web, "installed/app/__init__.py")
    assert [
        client.get(client.base_url.join(path)).status_code
        for path in ("/models/synthetic-moon-shadr", "/static/base.css")
    ] == [200, 200]


def test_the_compose_file_matches_the_settings_and_has_no_secret():
    import yaml

    from app.settings import Settings

    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    for name in ("web", "worker"):
        environment = dict(services[name]["environment"])
        assert environment.pop("FORWARDED_ALLOW_IPS").startswith("${FORWARDED_ALLOW_IPS:-")
        assert {key.removeprefix("SHARCHIVE_").lower() for key in environment if key != "PGPASSWORD"} <= set(
            Settings.model_fields
        )
        assert all(":?" in environment[key] for key in ("PGPASSWORD", "SHARCHIVE_API_TOKEN"))
        assert subprocess.run([*SHARCHIVE, *services[name]["command"], "--help"], capture_output=True).returncode == 0
    assert ":?" in services["postgres"]["environment"]["POSTGRES_PASSWORD"]


def test_a_remedy_in_convert_names_the_flag_that_states_a_fact(run, tmp_path):
    files = saved(pds.shadr(label={"SHARCHIVE:NORMALIZATION": "schmidt"}), tmp_path)
    status, _, errors = run("convert", *files, "--to", "json", "-o", "out")
    flag = re.search(r"give (--\S+) (\w+)", errors).groups()
    assert (status, run("convert", *files, "--to", "json", "-o", "out", *flag)[0]) == (1, 0)
    assert json.loads((tmp_path / "out").read_text())["model"]["normalization"] == "schmidt"


def test_each_command_that_reads_takes_keep_to_degree(run, tmp_path):
    (cut,) = saved(changed(grace.icgem(), lambda data: data[:-200]), tmp_path)
    for command in (["validate", cut], ["ingest", cut], ["convert", cut, "--to", "csv", "-o", "out"]):
        assert run(*command)[0] == 1 and "data.truncated" not in "".join(run(*command, "--keep-to-degree", 5)[1:])
    assert (tmp_path / "out").read_text().splitlines()[-1].startswith("5,5,")


def test_ingest_and_upkeep_load_neither_the_queue_nor_the_migrations(run, tmp_path):
    run("token", "create", "team")
    program = "import sys; from app.cli.main import cli\n"
    program += "for line in sys.argv[1:]: cli(line.split(), standalone_mode=False)\n"
    program += "print({'dbos', 'alembic'} & set(sys.modules))"
    saved(pds.shadr(), tmp_path / "in")
    commands = ("ingest in", "verify", "gc", "backup copy", "reindex")
    output = subprocess.check_output([sys.executable, "-c", program, *commands], text=True)
    assert "1 the same" in output and output.endswith("set()\n")
