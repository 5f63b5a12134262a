"""Rules on GRACE's technical notes."""

from sharchive.validation.rules.catalogue import OURS, rule

# fmt: off
NOTE_PAIR = rule("note.pair", "fatal", "GRACE TN-13",
    "A span of TN-13 has only one of its two rows.",
    "Get the whole file again, or remove the span's other row too.")
NOTE_DIFFERENCE = rule("note.difference", "error", "GRACE TN-11 and TN-14",
    "A value and its difference from the mean disagree. The whole value is used.",
    "Restore the row from the original.")
NOTE_DATE = rule("note.date", "error", "GRACE TN-11 and TN-14",
    "A modified Julian date and the year beside it are more than two days apart. The Julian date is used.",
    "Restore the row from the original.")
NOTE_SPAN = rule("note.span", "warning", OURS,
    "A row's span is longer than three months.",
    "Check the row's dates.")
NOTE_ORDER = rule("note.order", "warning", OURS,
    "The rows are not in the order of time. They are sorted.",
    "Check the row's dates, and that the rows are of one issue.")
NOTE_VALUE = rule("note.value", "warning", OURS,
    "A value is far from the Earth's.",
    "Write whole, 4-pi normalized values, and check the exponent.")
NOTE_EXTENT = rule("note.extent", "warning", "GRACE TN-13 and TN-14",
    "The rows end before the date that the header gives for the last one.",
    "Get the whole file again.")
NOTE_CENTRE = rule("note.centre", "warning", OURS,
    "The centre whose solutions a TN-13 is for is not told, or is told in two ways.",
    "Keep the published name of the file, such as TN-13_GEOC_CSR_RL0602.txt.")
NOTE_ISSUE = rule("note.issue", "warning", OURS,
    "A note's new version was issued before the version that it follows.",
    "Upload the newer issue again, so that it is the latest version.")
# fmt: on
