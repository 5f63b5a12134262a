import contextlib
import gc
import os
import shutil
import socket
import tempfile
import threading
from pathlib import Path

import hypothesis
import psycopg
import pytest
import uvicorn

from app.archive.catalog import engines
from app.settings import Settings
from tests.support import requirements
from tests.support.gateway import Gateway
from tests.support.s3 import S3
from tests.support.servers import TOKEN, Deployment, Postgres
from tests.support.site import Site, migrate
from tests.support.system_postgres import PostgresMissing

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")

CORPUS = os.environ.get("SHARCHIVE_CORPUS")
# Whatever archive or cloud account the shell names, no test may reach it.
for variable in [name for name in os.environ if name.startswith(("SHARCHIVE_", "AWS_")) and name != "SHARCHIVE_CORPUS"]:
    del os.environ[variable]


def pytest_itemcollected(item):
    requirements.mark(item)


def pytest_collection_modifyitems(items):
    # Playwright keeps an event loop running in the main thread, so no test could start its own after that.
    items.sort(key=lambda item: "browser" in item.fixturenames)


def pytest_collection_finish():
    # Spare every later garbage collection a walk through the imported modules and the collected tests.
    gc.freeze()


def pytest_runtest_setup(item):
    requirements.check(item)


@pytest.fixture(scope="session", autouse=True)
def without_waiting_for_the_disk():
    """No test cuts the power. Processes that a test starts still sync."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", os.fstat)
        patch.setattr(engines, "_PRAGMAS", (*engines._PRAGMAS, "synchronous = OFF"))
        yield


@pytest.fixture(scope="session")
def rasterio():
    import rasterio

    return rasterio


@pytest.fixture(scope="session")
def corpus():
    if not CORPUS:
        pytest.skip("SHARCHIVE_CORPUS does not name the folder of real products")
    return Path(CORPUS)


@pytest.fixture(scope="session")
def real(corpus):
    """Return the files of a corpus folder, or those that match a pattern."""
    return lambda pattern: {
        f.name: f.read_bytes() for f in sorted(corpus.glob(pattern + "/*" * (corpus / pattern).is_dir()))
    }


@pytest.fixture(scope="session")
def postgres(tmp_path_factory):
    try:
        server = Postgres(tmp_path_factory.mktemp("postgres"))
    except PostgresMissing as missing:
        requirements.report_missing(str(missing))
    with psycopg.connect(server.cluster.url(), autocommit=True) as connection:
        connection.execute("ALTER SYSTEM SET fsync = off")
        connection.execute("SELECT pg_reload_conf()")
    yield server
    server.close()


@pytest.fixture(scope="session")
def s3():
    service = S3()
    yield service
    service.server.stop()


@pytest.fixture
def gateway(s3, monkeypatch):
    """Stand between moto and the stores that are opened from now on."""
    server = Gateway(s3.port)
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.server_port}")
    yield server
    server.close()


@pytest.fixture
def places(request):
    """Return the settings for a new database and store of the kinds named, such as `postgres+s3`."""

    def make(kinds, postgres_options=""):
        requirements.check_declared(request.node, kinds)
        database = request.getfixturevalue("postgres").new_database(postgres_options) if "postgres" in kinds else None
        return {
            "database_url": database,
            "blob_url": request.getfixturevalue("s3").new_bucket() if "s3" in kinds else None,
        }

    return make


@pytest.fixture(scope="session")
def sqlite_template(tmp_path_factory):
    file = tmp_path_factory.mktemp("template") / "catalog.sqlite"
    migrate(f"sqlite:///{file}")
    return file


@pytest.fixture(scope="session")
def postgres_template(postgres):
    return migrate(postgres.new_database()).database


@pytest.fixture
def new_site(request, tmp_path, places):
    """Make sites whose catalog is a copy of a migrated one. Opening gives each copy an identity of its own."""
    with contextlib.ExitStack() as stack:

        def make(kinds="sqlite", **limits):
            data_dir = tempfile.mkdtemp(dir=tmp_path)
            if "postgres" in kinds:
                where = places(kinds, f"TEMPLATE {request.getfixturevalue('postgres_template')}")
            else:
                where = places(kinds)
                shutil.copy(request.getfixturevalue("sqlite_template"), data_dir)
            site = Site(Settings(data_dir=data_dir, api_token=TOKEN, **where, **limits))
            stack.callback(site.archive.close)
            return stack.enter_context(site)

        yield make


@pytest.fixture
def site(new_site):
    return new_site()


@pytest.fixture
def listen():
    """Serve a site's application on a real socket, in this process, and return its port."""

    def start(site):
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        server = uvicorn.Server(uvicorn.Config(site.app, log_config=None, lifespan="off", timeout_graceful_shutdown=1))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        stack.callback(thread.join)
        stack.callback(setattr, server, "should_exit", True)
        return listener.getsockname()[1]

    with contextlib.ExitStack() as stack:
        yield start


@pytest.fixture(params=["sqlite+folder", "sqlite+s3", "postgres+folder", "postgres+s3"])
def any_site(request, new_site):
    return new_site(request.param)


@pytest.fixture
def deploy(tmp_path, places):
    with contextlib.ExitStack() as stack:
        yield lambda kinds="sqlite", **settings: stack.enter_context(
            Deployment(tmp_path / "live", **places(kinds), **settings)
        )
