import hashlib
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from typer.testing import CliRunner

from app.archive.upkeep.mirror import mirror, read_table
from app.cli.main import cli
from sharchive.formats.facts import public_models
from sharchive.formats.facts.credit import Credit
from sharchive.formats.facts.public_models import PublicModel
from tests.support import grace, pds

FILES = {"/" + name: content for name, content in (pds.shadr() | grace.icgem()).items()}


class Publisher(BaseHTTPRequestHandler):
    """Hangs up half way through each data file that is asked for from its start."""

    def do_GET(self):
        if self.path not in FILES:
            return self.send_error(404)
        start = int(self.headers.get("Range", "bytes=0-")[6:-1])
        self.server.starts.append(start)
        content = FILES[self.path][start:]
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        return self.wfile.write(content if start or self.path.endswith("LBL") else content[: len(content) // 2])

    def log_message(self, *_):
        pass


@pytest.fixture
def publisher():
    with ThreadingHTTPServer(("127.0.0.1", 0), Publisher) as server:
        server.starts = []
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_mirror_resumes_checks_and_goes_on_after_a_dead_address(publisher, site, tmp_path):
    right = hashlib.sha256(FILES["/GGMGS_TEST_SHA.TAB"]).hexdigest()
    models = [("dead", "gone.tab", right), ("changed", "field.gfc", right), ("good", "GGMGS_TEST_SHA.TAB", right)]
    entries = ", ".join(
        f'{{id = "{id}", kind = "gravity", degree = 8, path = "{path}", sha256 = "{sum}"}}' for id, path, sum in models
    )
    table = tmp_path / "models.toml"
    table.write_text(
        f'[[site]]\ntarget = "Mars"\nurl = "http://127.0.0.1:{publisher.server_port}/"\nmodels = [{entries}]'
    )
    environment = {"SHARCHIVE_DATA_DIR": str(site.archive.data_dir), "NO_PROXY": "127.0.0.1"}
    result = CliRunner().invoke(cli, ["mirror", "--target", "mars", "--table", str(table)], env=environment)
    assert result.exit_code == 1 and "answered 404" in result.output and "The checksum is" in result.output
    assert len(FILES["/GGMGS_TEST_SHA.TAB"]) // 2 in publisher.starts
    assert site.ids() == ["good"] and site.json("models/good")["missions"] == ["MARS GLOBAL SURVEYOR"]
    assert (
        "good: already here"
        in CliRunner().invoke(cli, ["mirror", "--all", "--table", str(table)], env=environment).output
    )


def test_mirror_gives_a_known_model_its_credit(publisher, site, monkeypatch):
    url = f"http://127.0.0.1:{publisher.server_port}/field.gfc"
    checksum = hashlib.sha256(FILES["/field.gfc"]).hexdigest()
    model = PublicModel("t1", "EARTH", "gravity", 6, url, checksum, credit=Credit(title="T-1", doi="10.0000/t1"))
    monkeypatch.setattr(public_models, "built_in", lambda: [model])
    with httpx.Client(trust_env=False) as client:
        mirror(site.archive, model, client, lambda *_: None)
    found = site.json("models/t1")
    assert (found["title"], found["doi"], found["provenance"]["title"]) == ("T-1", "10.0000/t1", "known")


def test_the_built_in_checksums_are_those_of_the_originals(real):
    known = {model.url.rpartition("/")[2]: model.sha256 for model in read_table()}
    originals = real("pds/jgl165p1/*.sha") | real("pds/jgmro_120d") | real("pds/restored")
    assert {name: hashlib.sha256(content).hexdigest() for name, content in originals.items()}.items() <= known.items()
