from typing import get_args

import pytest

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import Kind, ModelInfo


def info_of(kind, format="json"):
    return ModelInfo(id="m{1}", format=format, kind=kind, radius_m=1.0)


@pytest.mark.parametrize("kind", get_args(Kind))
def test_every_stored_kind_but_tide_is_one_field(kind):
    assert bool(holding_kind(info_of(kind)).evaluate) == (kind != "tide")


@pytest.mark.parametrize("format", ["tn11", "tn13", "tn14"])
def test_a_technical_note_is_refused_by_name_though_its_kind_is_gravity(format):
    info = info_of("gravity", format)
    with pytest.raises(Impossible, match=r"m\{1\} is a technical note"):
        holding_kind(info).transform.require(info)


def test_an_undeclared_kind_is_not_taken_for_a_field():
    with pytest.raises(LookupError, match="'filter'"):
        holding_kind(info_of("filter"))
