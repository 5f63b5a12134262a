import numpy as np

from sharchive.harmonics.tables import TideTerms
from sharchive.harmonics.tides import WaveChoice, doodson_text, list_waves, rows_of_wave
from tests.support.kinds import refusal

# Degree, Doodson number, direction, source, form.
KEYS = [
    (0, 55565, 0, 0, 1),
    (2, 255555, 0, 0, 0),
    (2, 255555, 1, 0, 0),
    (2, 255555, 1, 1, 0),
    (2, 255555, 1, 1, 1),
    (2, 164555, 0, 0, 0),
    (2, 164556, 0, 0, 0),
    (2, 111111, 0, 2, 0),
    (5, 255555, 0, 0, 0),
]
DEGREE, *WAVE = np.array(KEYS).T
TERMS = TideTerms(DEGREE, 0 * DEGREE, np.ones(len(KEYS)), np.ones(len(KEYS)), None, None, *WAVE)


def rows_for(*choice):
    return np.flatnonzero(rows_of_wave(TERMS, WaveChoice(*choice).among(list_waves(TERMS)))).tolist()


def test_each_wave_is_listed_with_its_extent():
    waves = list_waves(TERMS)
    assert list(waves[0]) == ["wave", "name", "direction", "source", "form", "degree", "rows"]
    assert [tuple(waves[at].values()) for at in (0, 1, 4)] == [
        ("055.565", "Om1", "prograde", "ocean", "amplitude_phase", 0, 1),
        ("111.111", None, "prograde", "combined", "coefficients", 2, 1),
        ("255.555", "M2", "prograde", "ocean", "coefficients", 5, 2),
    ]


def test_a_doodson_number_has_three_digits_on_each_side():
    assert [doodson_text(number) for number in (55565, 455005)] == ["055.565", "455.005"]


def test_a_wave_is_picked_by_name_or_number_and_then_narrowed():
    assert rows_for(" om1 ") == rows_for("55.565") == [0]
    assert rows_for("M2", "prograde") == [1, 8]
    assert rows_for("255.555", "retrograde", "ocean") == [2]
    assert rows_for("M2", "retrograde", "atmosphere", "amplitude_phase") == [4]


def test_an_unclear_choice_is_refused_with_what_there_is():
    assert refusal(rows_for) == (
        "wave is not given, but a tide model is sliced by one of its waves: "
        "055.565 Om1, 111.111, 164.555 S1, 164.556 S1, 255.555 M2."
    )
    assert (
        refusal(rows_for, "M2")
        == "direction is not given, but this wave has prograde and retrograde. Name one of those."
    )
    assert "has prograde." in refusal(rows_for, "Om1", "retrograde")
    assert refusal(rows_for, "S1") == "'S1' names several waves. Give a Doodson number, such as 164.555."
