"""Every wait for the database ends, and each of its errors is either passing or permanent."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.script import ScriptDirectory
from sqlalchemy import exc, func, select, text

from app.archive import readiness
from app.archive.catalog import migrating
from app.archive.catalog.database import Database
from app.archive.catalog.postgres import BoundedConnection
from app.archive.catalog.timeouts import Waits
from app.archive.errors import OUTAGES, Misconfigured, Stalled, is_transient
from app.resources import resource_folder
from tests.support import grace, pds
from tests.support.servers import wait_for
from tests.support.site import AUTHORIZED, parts

READY = "http://testserver/readyz"
HASTY = Waits(write_lock=0.2, named_lock=0.2)


@pytest.fixture
def other(each_catalog):
    """The same catalog, as another process sees it."""
    with closing(Database(each_catalog.archive.database.url)) as database:
        yield database


@pytest.fixture
def database(postgres):
    with closing(Database(postgres.new_database())) as database:
        yield database


def post(site):
    return site.post("uploads", files=parts(grace.icgem()), headers=AUTHORIZED)


def test_a_held_write_lock_refuses_uploads_and_nothing_else(each_catalog, other, monkeypatch):
    site = each_catalog
    monkeypatch.setattr(readiness, "_WRITE_LOCK_SECONDS", 0.2)
    site.archive.database.waits = HASTY
    with other.write():
        assert "Another writer" in site.refusal(READY, 503)
        assert post(site).status_code == 503
        site.settings.open_archive().close()
    assert (site.get(READY).status_code, post(site).status_code) == (200, 202)


@pytest.mark.usefixtures("postgres")
def test_reads_pass_more_waiting_uploads_than_there_are_threads(new_site):
    site = new_site("postgres")
    site.archive.database.waits = Waits(write_lock=600, named_lock=600)
    with ThreadPoolExecutor(45) as pool, closing(Database(site.archive.database.url)) as other:
        other.waits = Waits(600, 600, idle_write=600)
        with other.write():
            sent = [pool.submit(post, site) for _ in range(45)]
            wait_for(lambda: len(list(site.archive.scratch.root.iterdir())) == 45)
            assert site.ids() == [] and not any(upload.done() for upload in sent)
        assert {upload.result().status_code for upload in sent} == {202}


def test_reads_pass_more_waiting_withdrawals_than_there_are_threads(site):
    site.archive.database.waits = Waits(write_lock=600, named_lock=600)
    with ThreadPoolExecutor(45) as pool, closing(Database(site.archive.database.url)) as other, other.write():
        sent = [pool.submit(site.delete, "models/none", headers=AUTHORIZED) for _ in range(45)]
        assert wait_for(lambda: [one.result().status_code for one in sent if one.done()].count(503) == 25)
        assert site.ids() == []


def test_the_wait_for_a_named_lock_ends_and_says_who_may_hold_it(each_catalog, other):
    other.waits = HASTY
    with each_catalog.archive.holding_blobs(), pytest.raises(Stalled, match="`backup`"), other.lock("blobs"):
        pass


def test_a_full_queue_is_not_ready(new_site):
    site = new_site(max_queue_length=1)
    site.accept(grace.icgem())
    assert "1 uploads are waiting" in site.refusal(READY, 503)


def test_a_busy_write_may_last_and_an_idle_one_is_ended(database):
    database.waits = Waits(60, 60, idle_write=1)
    with database.write() as connection:
        connection.execute(select(func.pg_sleep(1.2)))
    with pytest.raises(OUTAGES), database.write() as connection, closing(Database(database.url)) as other:
        with other.write():
            pass
        connection.execute(select(1))


def test_a_frozen_server_is_an_outage(database, monkeypatch):
    with database.read() as connection:
        backend = connection.scalar(select(func.pg_backend_pid()))
        monkeypatch.setattr(BoundedConnection, "statement_seconds", 0)
        monkeypatch.setattr(BoundedConnection, "grace_seconds", 0.3)
        os.kill(backend, signal.SIGSTOP)
        try:
            with pytest.raises(OUTAGES, match="has not answered"):
                connection.execute(select(1))
        finally:
            os.kill(backend, signal.SIGCONT)
            monkeypatch.undo()
    with database.read() as connection:
        assert connection.scalar(text("SHOW statement_timeout")) == "30s"


@pytest.mark.parametrize(
    ("sqlstate", "passing"),
    [*((code, True) for code in ("25006", "40P01", "53100", "57014")), ("54000", False), ("42501", False)],
)
def test_postgres_errors_are_sorted(database, sqlstate, passing):
    with pytest.raises(exc.DBAPIError) as raised, database.write() as connection:
        connection.execute(text(f"DO $$ BEGIN RAISE SQLSTATE '{sqlstate}'; END $$"))
    assert is_transient(raised.value) == isinstance(raised.value, OUTAGES) == passing


def test_a_missing_table_is_no_outage(each_catalog):
    with each_catalog.archive.database.write() as connection:
        connection.execute(text("ALTER TABLE uploads RENAME TO elsewhere"))
    assert "will not help" in each_catalog.refusal("uploads/x", 500)
    assert "refuses uploads" in each_catalog.refusal(READY, 503)


def test_a_database_that_does_not_exist_is_no_outage(database):
    with pytest.raises(exc.DBAPIError, match="does not exist") as raised:
        Database(database.url.set(database="absent")).migrate()
    assert not is_transient(raised.value)


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_another_encoding_is_refused(postgres, encoding):
    url = postgres.new_database(f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    with pytest.raises(Misconfigured, match=f"{encoding}, and SHArchive needs UTF8"):
        Database(url).migrate()


@pytest.mark.usefixtures("postgres")
def test_a_label_with_more_words_than_a_tsvector_holds_is_ingested(new_site):
    site = new_site("postgres")
    words = "\n".join(f"{number:04d}" + "\U00020000" * 60 for number in range(6000))
    site.add(pds.shadr(label={"DESCRIPTION": f'"{words}"'}))
    assert site.ids(q="0007") == ["ggmgs_test_sha"]


def test_sqlite_asks_for_a_full_sync(site):
    with site.archive.database.write() as connection:
        assert connection.scalar(text("PRAGMA fullfsync")) == 1


def test_the_newest_revision_is_the_one_that_alembic_finds():
    assert migrating.newest_revisions() == set(ScriptDirectory(str(resource_folder("migrations"))).get_heads())


def test_opening_an_up_to_date_archive_loads_no_migration_tool(site):
    script = "import sys, app.settings as s; s.Settings().open_archive(); print({'alembic', 'dbos'} & set(sys.modules))"
    environment = os.environ | {"SHARCHIVE_DATA_DIR": str(site.archive.data_dir)}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment).strip() == b"set()"
