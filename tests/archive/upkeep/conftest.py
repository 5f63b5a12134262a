import pytest

from tests.support.commands import Commands


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    return Commands(monkeypatch, capsys, tmp_path)
