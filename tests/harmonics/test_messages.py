import pickle

import orjson

from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.messages import Note, Parameter, is_warning, warning


def as_flag(parameter):
    return f"--{parameter.name} {parameter.value}"


def test_a_note_is_the_apis_text_and_only_its_parameters_are_worded_anew():
    note = warning("the file sigma=1.txt is odd. ", Note("Add ", Parameter("sigma", "true"), "."), subject="file")
    for copy in (note, pickle.loads(pickle.dumps(note))):
        assert orjson.loads(orjson.dumps(copy)) == "Warning: the file sigma=1.txt is odd. Add sigma=true."
        assert copy.worded(as_flag) == "Warning: the file sigma=1.txt is odd. Add --sigma true."
        assert (is_warning(copy), copy.subject) == (True, "file")
    assert not is_warning("Warning: a text alone has no level.")


def test_backticks_mark_parameters_in_a_template_and_never_in_its_values():
    advice = Note.of("Ask for `max_degree={}`.", 4)
    note = Note.of("{} is {:.1f} km. {}", "`sigma=1` {}.txt", 2.26, advice)
    assert note == "`sigma=1` {}.txt is 2.3 km. Ask for max_degree=4."
    assert note.worded(as_flag) == "`sigma=1` {}.txt is 2.3 km. Ask for --max_degree 4."


def test_a_refusal_keeps_its_parameters_across_processes():
    refusal = pickle.loads(pickle.dumps(Impossible("Ask for ", Parameter("max_degree", 4), ".")))
    assert (str(refusal), refusal.note.worded(as_flag)) == ("Ask for max_degree=4.", "Ask for --max_degree 4.")
