"""The catalog's rows in Datasette, indexed and doing no more than we do, and the same searches spelled for it."""

import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import httpx

from app.archive.search.facets import FACET_NAMES
from tests.support.servers import Deployment

PAGE_SIZE = 20
_FILTERS = {"min_degree": "degree__gte", "max_degree": "degree__lte"}
# Each model here has one mission, so Datasette is spared its slower facets of arrays.
_PATHS = {name: name for name in (*FACET_NAMES, "degree", "description", "start_time", "stop_time")}
_PATHS["mission"] = "missions[0]"
_SETTINGS = {
    "suggest_facets": "off",
    "default_facet_size": "100",
    # Past its time limits, Datasette leaves a facet out.
    "facet_time_limit_ms": "30000",
    "sql_time_limit_ms": "30000",
}


def _copy(catalog: Path, file: Path) -> None:
    """Make one narrow table, with an index for each filter and facet, one that covers them all, and one of words."""
    columns = ", ".join(f"json_extract(info, '$.{path}')" for path in _PATHS.values())
    types = {"degree": "INTEGER", "has_covariance": "INTEGER", "time_variable": "INTEGER"}
    declared = ", ".join(f"{name} {types.get(name, 'TEXT')}" for name in _PATHS)
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        database.execute("ATTACH ? AS ours", [str(catalog)])
        database.execute(f"CREATE TABLE main.models (id TEXT PRIMARY KEY, {declared})")
        database.execute(f"INSERT INTO main.models SELECT id, {columns} FROM ours.models")
        database.execute("DETACH ours")
        for name in (*FACET_NAMES, "degree"):
            database.execute(f"CREATE INDEX by_{name} ON models ({name})")
        database.execute(f"CREATE INDEX covering ON models (degree, {', '.join(FACET_NAMES)})")
        database.execute('CREATE VIRTUAL TABLE models_fts USING FTS5 (description, content="models")')
        database.execute("INSERT INTO models_fts (models_fts) VALUES ('rebuild')")
        database.execute("ANALYZE")


def serve(deployment: Deployment, catalog: Path) -> httpx.URL:
    file = deployment.folder / "peer.db"
    _copy(catalog, file)
    settings = [word for setting in _SETTINGS.items() for word in ("--setting", *setting)]
    process = deployment.start(
        "serve", str(file), "--port", "0", *settings, command=(sys.executable, "-m", "datasette")
    )
    return httpx.URL(deployment.said(process, r"running on (http://\S+)"))


def path_of(query: dict[str, str]) -> str:
    asked = [(_FILTERS.get(name, name), value) for name, value in query.items() if name != "q"]
    if "q" in query:
        asked += [("_search", f"{query['q']}*"), ("_searchmode", "raw")]
    asked += [("_facet", name) for name in FACET_NAMES]
    return f"/peer/models.json?{urlencode([*asked, ('_size', PAGE_SIZE)])}"


def _counts(facet: list[dict[str, Any]]) -> dict[Any, int]:
    return {item["value"]: item["count"] for item in facet}


def check_agreement(ours: dict[str, Any], theirs: dict[str, Any]) -> None:
    """Raise unless two answers have the same total, page and facet counts."""
    pairs = {
        "total": (ours["total"], theirs["filtered_table_rows_count"]),
        "page": ([item["id"] for item in ours["items"]], [row[0] for row in theirs["rows"]]),
    }
    for name in FACET_NAMES:
        pairs[name] = (_counts(ours["facets"][name]), _counts(theirs["facet_results"][name]["results"]))
    for name, (mine, other) in pairs.items():
        if mine != other:
            raise RuntimeError(f"SHArchive and Datasette differ in {name}: {mine} against {other}.")
