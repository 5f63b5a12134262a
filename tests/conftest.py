import contextlib
import logging
import os
import socket
import tempfile
import threading
import uuid
from pathlib import Path

import hypothesis
import pytest
import uvicorn

from app.settings import Settings
from tests.support.gateway import Gateway
from tests.support.servers import TOKEN, Deployment, Postgres
from tests.support.site import Site
from tests.support.system_postgres import PostgresMissing

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")

CORPUS = os.environ.get("SHARCHIVE_CORPUS")
# Whatever archive or cloud account the shell names, no test may reach it.
for variable in [name for name in os.environ if name.startswith(("SHARCHIVE_", "AWS_")) and name != "SHARCHIVE_CORPUS"]:
    del os.environ[variable]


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
        pytest.skip(str(missing))
    yield server
    server.close()


class S3:
    """moto on loopback, with dummy keys and an explicit endpoint."""

    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self.port = 0
        self.start()
        os.environ.update(AWS_ACCESS_KEY_ID="dummy", AWS_SECRET_ACCESS_KEY="dummy", AWS_REGION="us-east-1")
        os.environ["AWS_ENDPOINT_URL"] = self.url = f"http://127.0.0.1:{self.port}"

    def start(self):
        from moto.server import ThreadedMotoServer

        self.server = ThreadedMotoServer("127.0.0.1", self.port, verbose=False)
        self.server.start()
        self.port = self.server.get_host_and_port()[1]

    def new_bucket(self):
        import boto3

        name = f"archive-{uuid.uuid4().hex[:12]}"
        boto3.client("s3", endpoint_url=self.url, region_name="us-east-1").create_bucket(Bucket=name)
        return f"s3://{name}/blobs"

    @contextlib.contextmanager
    def stopped(self):
        self.server.stop()
        try:
            yield
        finally:
            self.start()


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

    def make(kinds):
        database = request.getfixturevalue("postgres").new_database() if "postgres" in kinds else None
        return {
            "database_url": database,
            "blob_url": request.getfixturevalue("s3").new_bucket() if "s3" in kinds else None,
        }

    return make


@pytest.fixture
def new_site(tmp_path, places):
    with contextlib.ExitStack() as stack:

        def make(kinds="sqlite", **limits):
            site = Site(Settings(data_dir=tempfile.mkdtemp(dir=tmp_path), api_token=TOKEN, **places(kinds), **limits))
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
