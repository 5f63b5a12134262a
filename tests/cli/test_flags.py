import subprocess
import sys
from typing import Annotated, Literal

import pytest
import typer
from pydantic import Field

from app.cli.flags import flags_of, given_for, with_flags
from sharchive.analysis.fields.requests import FieldRequest
from tests.support import pds
from tests.support.commands import Commands
from tests.support.products import saved

HERE = ("--lat", "10", "--lon", "20")


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    saved(pds.shadr(), tmp_path / "in")
    return Commands(monkeypatch, capsys, tmp_path)


def test_a_new_field_of_a_request_is_a_flag_with_its_type_default_and_help():
    class Wider(FieldRequest):
        depth_km: Annotated[float, Field(ge=0)] = Field(default=2.0, description="Below the surface.")
        taper: Literal["none", "cosine"] | None = None

    asked, cli = [], typer.Typer()

    @cli.command()
    @with_flags(*flags_of(Wider))
    def evaluate(**flags):
        asked.append(Wider.model_validate(given_for(Wider, flags)))

    command = typer.main.get_command(cli)
    command.main([], standalone_mode=False)
    command.main(["--depth-km", "7", "--taper", "Cosine", "--sigma"], standalone_mode=False)
    assert [(one.depth_km, one.taper, one.sigma) for one in asked] == [(2, None, False), (7, "cosine", True)]
    helps = {flag.name: flag.help for flag in command.params}
    assert (helps["depth_km"], helps["taper"]) == ("Below the surface.", "One of none, cosine.")


def test_parameters_are_worded_as_flags_and_a_users_text_stays_as_it_is(run, tmp_path):
    rows = "".join(f"{n} {m} {c} {s}\n" for n, m, c, s, *_ in pds.kaula_rows())
    (tmp_path / "max_degree.txt").write_text(rows)
    stated = ("--source-radius-m", "3396000", "--source-gm-m3-s2", "4.28e13", "--target", "Mars")
    said = run.refusal("points", "max_degree.txt", *stated, *HERE, "--sigma")
    assert "sharchive: max_degree has neither sigmas" in said and "Leave out --sigma." in said
    assert "--max-degree is 999" in run.refusal("convert", "in", "--to", "icgem", "-o", "-", "--max-degree", "999")


def test_the_commands_that_work_on_files_import_no_web_framework_or_database(run):
    program = """
import sys
from app.cli.main import main

for line in sys.argv[1:]:
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as ended:
        loaded = {"fastapi", "starlette", "sqlalchemy", "sharchive.analysis.fields"} & set(sys.modules)
        print("ended", ended.code, *loaded)
"""
    commands = (
        "validate in",
        "repair in -o mended",
        "convert in --to icgem -o out.gfc",
        "points in --lat 1 --lon 2 -o out.json",
        "grid in --step-deg 30 -o out.png",
        "grid in --step-deg 7 -o out.nc",
    )
    output = subprocess.check_output([sys.executable, "-c", program, *commands], text=True, stderr=subprocess.DEVNULL)
    endings = [line.split()[1:] for line in output.splitlines() if line.startswith("ended")]
    fields = "sharchive.analysis.fields"
    assert endings == [["0"], ["0"], ["0"], ["0", fields], ["0", fields], ["2", fields]]
