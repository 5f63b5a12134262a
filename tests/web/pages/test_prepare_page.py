import os
import re
import subprocess
import sys
from html import unescape

import pytest

from app.web.pages.prepare import page
from tests.support import lola, pds
from tests.support.producer import CONSTANTS, TABLE, run_here
from tests.support.site import parts

BARE = {"table.csv": TABLE}
SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(page, "run_in_child", run_here)


def prepare(site, files, **fields):
    answer = site.post("http://testserver/prepare", files=parts(files), data=fields, headers={"Accept": "text/html"})
    assert answer.status_code == 200, answer.text
    return answer


def test_a_bad_value_is_marked_keeps_the_rest_of_the_preview_and_stops_the_download(site):
    typed = {"label.PRODUCT_RELEASE_DATE": "2026/03/01", "label.PRODUCER_ID": SCRIPT, "frame": SCRIPT}
    text = prepare(site, BARE, action="download", **CONSTANTS, **typed).text
    assert "Is it 2026-03-01?" in text and text.count('aria-invalid="true"') == 1
    assert re.search(r"<code>PRODUCER_ID += .*&lt;script&gt;", text, re.IGNORECASE) and SCRIPT not in text
    assert "sharchive convert" not in text


def test_a_bad_fact_stops_the_download(site):
    assert "max_degree is &#39;ten&#39;" in prepare(site, pds.shadr(), action="download", max_degree="ten").text


def test_what_another_format_took_is_kept_and_not_used(site):
    text = prepare(site, pds.shadr(), format="gmat", byte_order="big", **{"label.PRODUCER_ID": "GST"}).text
    assert "no place for byte_order, PRODUCER_ID" in text and "POTFIELD" in text
    assert 'name="byte_order" value="big"' in text and 'name="label.PRODUCER_ID" value="GST"' in text
    assert "--label" not in text and "--byte-order" not in text


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (lola.rdr(), "only to csv or parquet"),
        (pds.shadr() | pds.shbdr(), "one at a time"),
        ({"a": b"\0"}, "Unreadable"),
    ],
)
def test_what_cannot_be_prepared_says_why(site, files, words):
    assert words in prepare(site, files, action="download").text


@pytest.mark.needs_program("curl")
def test_both_commands_make_the_product_of_the_page(deploy, tmp_path, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1800000000")
    _, client = deploy().serve("--no-worker")
    name = "-it's a;b,c $HOME.csv"
    fields = CONSTANTS | {
        "format": "shbdr",
        "frame": "@frame; type=x",
        "normalization": "4pi",
        "to_radius_m": "3.4e+6",
        "max_degree": "5",
        "byte_order": "big",
        "covariance": "false",
        "label.PRODUCER_ID": "<O'Neil> `id` $(id) \\ !!",
        "label.DESCRIPTION": "One; two.\r\n\r\n100% & more *",
    }

    def post(action):
        return client.post(
            client.base_url.join("/prepare"), files=parts({name: TABLE}), data=fields | {"action": action}
        )

    product = post("download").content
    assert b"<O'Neil> `id` $(id)".lower() in product.lower()
    preview = post("preview")
    assert preview.status_code == 200, preview.text
    commands = re.findall(r'<pre tabindex="0">(.*?)</pre>', preview.text, re.DOTALL)
    assert [command.split()[0] for command in commands] == ["sharchive", "curl"]
    for number, command in enumerate(commands):
        (folder := tmp_path / str(number)).mkdir()
        (folder / name).write_bytes(TABLE)
        script = f'sharchive() {{ "{sys.executable}" -m app.cli "$@"; }}\n{unescape(command)}'
        subprocess.run(["sh", "-c", script], cwd=folder, check=True, env=os.environ | {"no_proxy": "*"})
        assert [file.read_bytes() for file in folder.glob("*.zip")] == [product]
