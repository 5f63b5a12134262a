"""What follows from the list of steps."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from sharchive.analysis.series.request import SeriesRequest
from sharchive.analysis.series.source import Input
from sharchive.analysis.series.steps import STEPS
from tests.analysis.series.plain import PlainModels, gia, tn13, tn14

INPUTS = {"c20": "tn14", "c30": "tn14", "degree1": "tn13", "gia": "gia"}
CHOOSE_MEMBERS = {"join", "exclude", "trusted_only", "start", "stop"}


@pytest.mark.parametrize("name", sorted(SeriesRequest.model_fields.keys() - CHOOSE_MEMBERS))
def test_every_parameter_is_in_the_key(name):
    source = SimpleNamespace(find=lambda *_: Input(0, None, 1, "the same"))
    request = SeriesRequest.model_construct(**dict.fromkeys(SeriesRequest.model_fields, 1))
    assert request.choices(source).key == request.model_copy().choices(source).key
    assert request.choices(source).key != request.model_copy(update={name: 2}).choices(source).key


@pytest.mark.parametrize("name", INPUTS)
def test_the_content_of_every_input_is_in_the_key(name):
    choices = SeriesRequest(**INPUTS).choices(PlainModels([tn14(), tn13(), gia()]))
    revised = choices.inputs | {name: replace(choices.inputs[name], digest="revised")}
    assert replace(choices, inputs=revised).key != choices.key


@pytest.mark.parametrize("step", STEPS)
def test_a_step_declares_all_that_it_must_and_has_a_control_for_each_parameter(step):
    assert [name for name in step.__class_vars__ if not hasattr(step, name)] == []
    parameters = step.model_fields.keys() - {f"{step.name}_version"}
    assert {control.parameter for control in step.controls} == parameters


def test_steps_are_listed_in_the_order_of_their_stages_and_share_no_parameter():
    stages, parameters = [step.stage.value for step in STEPS], [name for step in STEPS for name in step.model_fields]
    assert stages == sorted(stages)
    assert len(parameters) == len(set(parameters))
