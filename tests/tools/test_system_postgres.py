"""The PostgreSQL that tests and benchmarks run on is found, private, and gone afterwards."""

import stat
from contextlib import closing

import psycopg
import pytest

from tests.support import system_postgres
from tests.support.servers import Postgres
from tests.support.system_postgres import PROGRAMS, PostgresMissing, find_programs


def installed(folder, programs=PROGRAMS, script=""):
    folder.mkdir(parents=True, exist_ok=True)
    for program in programs:
        (folder / program).write_text(f"#!/bin/sh\n{script}\n")
        (folder / program).chmod(0o755)
    return folder


@pytest.fixture
def system(tmp_path, monkeypatch):
    """Stand in for a system without PostgreSQL."""
    (tmp_path / "path").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "path"))
    monkeypatch.setattr(system_postgres, "DEBIAN_VERSIONS", tmp_path / "debian")
    return tmp_path


def test_a_link_on_the_path_leads_to_the_clients_of_its_version(system):
    installed(system / "debian/17/bin")
    linked = installed(system / "debian/15/bin")
    (system / "path/pg_ctl").symlink_to(linked / "pg_ctl")
    assert find_programs() == linked


def test_a_lone_wrapper_gives_way_to_pg_config(system):
    named = installed(system / "elsewhere")
    installed(system / "path", ["pg_ctl", "pg_config"], f"echo '{named}'")
    assert find_programs() == named


def test_debians_newest_version_with_a_server_is_taken(system):
    installed(system / "debian/9.6/bin")
    installed(system / "debian/17/bin", ["psql", "pg_dump"])
    newest = installed(system / "debian/15/bin")
    assert find_programs() == newest


def test_clients_alone_are_not_enough(system):
    installed(system / "path", ["psql", "pg_dump"])
    with pytest.raises(PostgresMissing, match="Install"):
        Postgres(system / "postgres")


@pytest.mark.usefixtures("postgres")
def test_a_server_asked_into_a_deep_closed_folder_is_private_and_leaves_nothing(tmp_path):
    tmp_path.chmod(0o700)
    with closing(Postgres(tmp_path / ("deep" * 30))) as server, psycopg.connect(server.new_database()) as connection:
        assert connection.execute("SHOW listen_addresses").fetchone() == ("",)
        assert connection.execute("SHOW server_encoding").fetchone() == ("UTF8",)
        assert stat.S_IMODE(server.cluster.home.stat().st_mode) == 0o700
    assert stat.S_IMODE(tmp_path.stat().st_mode) == 0o700
    assert not server.cluster.home.exists()
