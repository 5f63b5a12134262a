"""Run `sharchive` in this process, in a temporary folder."""

import sys

import pytest

from app.cli.main import main
from app.settings import Settings
from tests.support import pds
from tests.support.products import saved


class Commands:
    def __init__(self, monkeypatch, capsys, folder):
        self.monkeypatch, self.capsys, self.folder = monkeypatch, capsys, folder
        monkeypatch.chdir(folder)

    def __call__(self, *arguments, **settings):
        """Return the exit status, the output and the errors."""
        opened = []
        open_archive = Settings.open_archive

        def remembered(*arguments):
            opened.append(open_archive(*arguments))
            return opened[-1]

        with self.monkeypatch.context() as patch:
            patch.setattr(Settings, "open_archive", remembered)
            patch.setattr(sys, "argv", ["sharchive", *map(str, arguments)])
            for name, value in settings.items():
                patch.setenv(f"SHARCHIVE_{name.upper()}", str(value or ""))
            try:
                with pytest.raises(SystemExit) as ended:
                    main()
            finally:
                for archive in opened:
                    archive.close()
        return ended.value.code, *self.capsys.readouterr()

    def succeeds(self, *arguments, **settings):
        status, output, errors = self(*arguments, **settings)
        assert status == 0, output + errors
        return output

    def refusal(self, *arguments, **settings):
        status, output, errors = self(*arguments, **settings)
        assert status == 2, output + errors
        return errors

    def product(self, number):
        """Save a product of three blobs that shares none with another number's, and return its folder."""
        folder = self.folder / f"product-{number}"
        saved(pds.shadr(pds.kaula_rows(seed=number), name=f"MODEL{number}"), folder)
        return folder

    def ingest(self, *numbers, **settings):
        self.succeeds("ingest", *map(self.product, numbers), **settings)


def files_in(folder):
    return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def blobs_in(folder):
    return sorted(folder.glob("??/*"))
