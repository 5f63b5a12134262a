"""The scripts' imports run one way, as those of the Python packages do."""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

STATIC = Path(__file__).resolve().parents[2] / "templates/static"
_IMPORT = re.compile(r"""\b(?:from|import)\s*\(?\s*["'`](\.{1,2}/[^"'`?]+)""")


def in_import_order(folder):
    """Return the scripts, each after those that it imports. Raise CycleError if some import each other."""
    imports = {
        script: {(script.parent / name).resolve() for name in _IMPORT.findall(script.read_text())}
        for script in folder.resolve().rglob("*.js")
    }
    return list(TopologicalSorter(imports).static_order())


def test_no_scripts_import_each_other_in_a_ring():
    order = in_import_order(STATIC)
    assert all(script.is_file() for script in order)
    assert order.index(STATIC / "parts.js") < order.index(STATIC / "map/explorer.js") < order.index(STATIC / "pages.js")


@pytest.mark.parametrize(
    "statement",
    [
        'import "./map/b.js";',
        'import {\n  b,\n} from "./map/b.js";',
        'export * from "./map/b.js";',
        'import("./map/b.js");',
    ],
)
def test_a_ring_is_found_through_any_kind_of_import(statement, tmp_path):
    (tmp_path / "map").mkdir()
    (tmp_path / "a.js").write_text(statement)
    (tmp_path / "map/b.js").write_text('import { a } from "../a.js";')
    with pytest.raises(CycleError):
        in_import_order(tmp_path)
