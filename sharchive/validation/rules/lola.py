"""Rules on LOLA's grids and shot records."""

from sharchive.validation.rules.catalogue import rule

# fmt: off
GRID_DERIVED = rule("grid.derived", "info", "LOLA, section 2.2",
    "The coefficients are derived from a grid.",
    "For the heights as they were measured, take the original file.")
GRID_KEYWORDS = rule("grid.keywords", "warning", "LOLA, section 5.2",
    "A map's pixel numbers, offsets, scale, radii or bounds do not fit the rest. Samples are placed by the bounds.",
    "Correct the keyword that is wrong.")
LOLA_LABEL = rule("lola.label", "warning", "LOLA, sections 2.3.4, 2.4.3 and 3.3",
    "A LOLA label has another data set, instrument, target, frame or record than specified. In a SHADR, a note.",
    "Write the value that the message names.")
LOLA_LAYOUT = rule("lola.layout", "info", "LOLA, sections 2.4.4 and 5.1",
    "The columns of an RDR are not the specified ones. It is read as its structure file describes it.",
    "Check that the structure file is the one that came with the data.")
LOLA_SHOTS = rule("lola.shots", "warning", "LOLA, sections 1.1 and 5.1",
    "A shot has an impossible latitude, or is out of order in time. This is checked only when validating.",
    "Check the row, and the byte order and unit of its column.")
# fmt: on
