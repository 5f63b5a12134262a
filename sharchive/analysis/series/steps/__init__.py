"""The processing steps of a series. To add one, write a module here and list its class in `STEPS`."""

from sharchive.analysis.series.steps.baseline import Baseline
from sharchive.analysis.series.steps.destriping import Destripe
from sharchive.analysis.series.steps.gia import Gia
from sharchive.analysis.series.steps.low_degrees import C20, C30, Degree1
from sharchive.analysis.series.steps.smoothing import Smoothing
from sharchive.analysis.series.steps.step import InputStep, Step

# In the order in which they are applied.
STEPS: tuple[type[Step], ...] = (
    C20,
    C30,
    Degree1,
    Gia,
    Baseline,
    Destripe,
    Smoothing,
)
INPUT_STEPS = tuple(step for step in STEPS if issubclass(step, InputStep))
CONTROLS = tuple(control for step in STEPS for control in step.controls)
