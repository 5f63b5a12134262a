"""Ask an archive a recorded question, and compare its answer with the recorded one."""

import csv
import hashlib
import io
import json
import zipfile

import pytest

from tests.support.site import parts


def ask(client, address, body=None, files=None):
    """GET the address, or POST a body or files, which are texts. Return the answer as JSON can hold it."""
    if body or files:
        sent = files and parts({name: text.encode() for name, text in files.items()})
        answer = client.post(address, content=body, files=sent)
    else:
        answer = client.get(address)
    media_type = answer.raise_for_status().headers["Content-Type"]
    if media_type == "application/zip":
        with zipfile.ZipFile(io.BytesIO(answer.content)) as archive:
            return {name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()}
    text = answer.text.replace(str(client.base_url.join("/")), "/")
    if media_type.startswith("text/csv"):
        titles, *rows = csv.reader(line for line in text.splitlines() if not line.startswith("#"))
        return {title: [float(row[at]) for row in rows] for at, title in enumerate(titles)}
    if address == "tools":
        # The table may gain tools and recipes, and its advice may be reworded.
        return {tool["name"]: {recipe["format"]: True for recipe in tool["recipes"]} for tool in answer.json()}
    return json.loads(text)


def assert_holds(found, recorded, where):
    """A later answer may have more fields and notes, but none less and no other value."""
    if where.endswith(".notes"):
        assert set(recorded) <= set(found), where
    elif isinstance(recorded, dict):
        for name, value in recorded.items():
            assert name in found, f"{where}.{name}"
            assert_holds(found[name], value, f"{where}.{name}")
    elif isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for one, other in zip(found, recorded, strict=True):
            assert_holds(one, other, where)
    else:
        assert found == (pytest.approx(recorded, rel=1e-11, abs=0) if isinstance(recorded, float) else recorded), where
