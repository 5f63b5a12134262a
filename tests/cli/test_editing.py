import pytest

from app.settings import Settings
from tests.support import pds
from tests.support.commands import Commands
from tests.support.products import saved
from tests.support.servers import TOKEN
from tests.support.site import Site


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    return Commands(monkeypatch, capsys, tmp_path)


def test_edits_roles_and_history_survive_backup_restore_and_reindex(run, tmp_path):
    saved(pds.shadr(name="M"), tmp_path / "in")
    run.succeeds("ingest", "in/M.TAB", "--authors", "One, A.; Two, B.")
    token = run.succeeds("token", "create", "lab", "--role", "producer").strip()
    changes = ("frame=A=B", "aliases=x; y", "aliases=z", "Tide-System=zero_tide")
    output = run.succeeds("edit", "M", "--label", "in/M.LBL", *(f"--set={change}" for change in changes))
    assert "m: edited as version 3" in output
    run.succeeds("edit", "m", "--set", "tide_system=null")
    run.succeeds("backup", "copy")
    run.succeeds("restore", "copy", data_dir="other")
    run.succeeds("reindex", data_dir="other")
    assert run.succeeds("token", "list", data_dir="other").split()[-2:] == ["live", "producer"]
    with Site(Settings(data_dir="other", api_token=TOKEN)) as site:
        model = site.json("models/m")
        assert (model["frame"], model["aliases"], model["tide_system"]) == ("A=B", ["x", "y", "z"], "unknown")
        assert (model["authors"], model["description"]) == (["One, A.", "Two, B."], "A test field.")
        assert [one["action"] for one in site.json("models/m/history")["items"]] == ["upload"] * 2 + ["edit"] * 2
        assert site.delete("models/m", headers={"Authorization": f"Bearer {token}"}).status_code == 403
    site.archive.close()


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["model1"], "Give --set"),
        (["model1", "--set", "frame"], "has no `=`"),
        (["model1", "--set", "fram=x"], "Is it frame?"),
        (["model1", "--set", "frame=x", "--set", "frame=y"], "set twice"),
        (["model1", "--label", "product-1/MODEL1.TAB"], "no detached label"),
        (["model2", "--set", "frame=x"], "No model has the id"),
    ],
)
def test_a_bad_edit_is_explained(run, arguments, said):
    run.ingest(1)
    assert said in " ".join(run.refusal("edit", *arguments).replace("│", "").split())
