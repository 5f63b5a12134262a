import pytest

from tests.support.producer import CONSTANTS, TABLE
from tests.support.products import read, rules_of


@pytest.mark.parametrize(
    ("before", "warnings"), [(b"", []), (b"# Our solution\n", []), (b"Our solution\n", ["record.skipped"])]
)
def test_the_titles_of_a_bare_table_are_no_fault(before, warnings):
    reading = read({"table.csv": before + TABLE}, normalization="4pi", **CONSTANTS)
    assert rules_of(reading, "warning") == warnings
