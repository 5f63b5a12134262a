"""The requirements of LOLA's RDR, GDR and SHADR."""

from sharchive.validation import rules
from sharchive.validation.requirements.table import Specification, checked, unchecked

# fmt: off
SPECIFICATION = Specification("LOLA RDR, GDR and SHADR", (
    checked("1.1", "Shots are in order of time", rules.LOLA_SHOTS),
    unchecked("2.2", "An RDR holds half an orbit, at 28 shots a second", "that takes the orbit, and shots get lost."),
    unchecked("2.3.2", "Values are calibrated, and noise is flagged", "that takes the raw data."),
    checked("2.3.2", "PRODUCT_VERSION_ID tells the version", rules.LABEL_KEYWORD),
    checked("2.3.4", "Each kind of product has its DATA_SET_ID", rules.LOLA_LABEL),
    checked("2.3.4", "An RDR is named LOLARDR_RRRRRX.DAT by its orbit, and its label likewise",
        rules.FILE_NAME, rules.FILE_LABEL_NAME),
    unchecked("2.4.2", "Clock counts agree with UTC to 3 ms", "that takes the spacecraft's clock file."),
    checked("2.4.3", "The frame is mean Earth/polar axis", rules.LOLA_LABEL),
    checked("2.4.3", "Longitudes are east, and a map's run from 0 to 360", rules.LABEL_LONGITUDE, rules.GRID_KEYWORDS),
    checked("2.4.4", "An RDR holds big-endian integers of 4 bytes", rules.LOLA_LAYOUT),
    checked("3", "An RDR is a binary table of fixed-length records, one a row", rules.LOLA_LABEL, rules.DATA_TRUNCATED),
    checked("3", "The label is in fixed records with CR LF", rules.LABEL_RECORDS),
    checked("3", "It points to the data and the structure file", rules.LABEL_KEYWORD, rules.FILE_MISSING),
    unchecked("3", "A SHADR's label is attached", "the sample label is detached, and both are published."),
    unchecked("3", "A GDR may be JPEG 2000", "its label is checked, but the image is not decoded."),
    unchecked("3.1", "Folders are named by mission phase", "a product is checked apart from its volume."),
    checked("3.3", "The label names the Moon, LRO, LOLA, the product and its producer",
        rules.LOLA_LABEL, rules.LABEL_PRODUCT_ID, rules.LABEL_PLACEHOLDER),
    checked("3.3", "ROWS, COLUMNS and FILE_RECORDS fit the table",
        rules.LABEL_ROWS, rules.LABEL_OBJECT, rules.LABEL_FILE_RECORDS),
    unchecked("3.3", "Sources, kernels, calibrations and modes are named", "the files named are not at hand."),
    checked("5.1", "A row has the 60 given columns in 256 bytes, with their units", rules.LOLA_LAYOUT),
    checked("5.1", "Columns are numbered in order, and lie apart", rules.LABEL_ORDER, rules.LABEL_OVERLAP),
    checked("5.1", "Latitudes lie from -90 to 90", rules.LOLA_SHOTS),
    unchecked("5.1", "Longitudes lie from -180 to 180", "any is read rightly, as one from 0 to 360."),
    checked("5.2", "The image has a size, sample type and unit, and fills its file",
        rules.LABEL_KEYWORD, rules.LABEL_FILE_RECORDS, rules.DATA_TRUNCATED),
    checked("5.2", "Heights and radii are lengths, and bounds are degrees", rules.LABEL_UNIT, rules.FILE_UNSUPPORTED),
    checked("5.2", "A map's bounds, resolution and size agree", rules.LABEL_PROJECTION),
    checked("5.2", "So do its pixel numbers, offsets and scale, on a sphere of 1737.4 km", rules.GRID_KEYWORDS),
    checked("5.3", "A SHADR has the tables of SHADR 1.3", rules.LABEL_OBJECT, rules.LABEL_COLUMN),
))
# fmt: on
