"""A test lands in `make test` or in `make test-all` by what it uses."""

import pytest

from tests.support import requirements


@pytest.mark.parametrize(
    ("kinds", "is_extra"), [("sqlite+folder", False), ("pds3", False), ("postgres", True), ("sqlite+s3", True)]
)
def test_a_parameter_that_names_a_service_makes_a_test_extra(request, kinds, is_extra):
    assert bool(request.node.get_closest_marker("extra")) == is_extra


def test_a_fixture_that_needs_a_tool_makes_a_test_extra(request, gateway):
    assert request.node.get_closest_marker("extra")


def test_a_plain_test_cannot_use_a_service_unseen(places):
    with pytest.raises(pytest.fail.Exception, match=r"usefixtures\('s3'\)"):
        places("sqlite+s3")


@pytest.mark.parametrize("marker", [pytest.mark.needs_program, pytest.mark.needs_module])
@pytest.mark.parametrize(("required", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_a_missing_tool_skips_unless_tools_are_required(request, monkeypatch, marker, required, outcome):
    monkeypatch.setenv("REQUIRE_TOOLS", required)
    request.node.add_marker(marker("absent_tool"))
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="absent_tool is not installed") as raised:
        requirements.check(request.node)
    assert raised.type is outcome.Exception
