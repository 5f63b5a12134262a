"""Rules on files, archives and limits."""

from sharchive.validation.rules.catalogue import LIMITS, OURS, rule

# fmt: off
FILE_UNRECOGNIZED = rule("file.unrecognized", "fatal", OURS,
    "The file is no product that SHArchive reads.",
    "Supply a model in one of the formats of docs/formats.md. If it was downloaded, download it again.")
FILE_MISSING = rule("file.missing", "fatal", "SHADR 1.3, section 4.2.1",
    "A label or matrix needs a file that was not supplied. When only validating, this is a warning.",
    "Supply both files together.")
FILE_PAIRED = rule("file.paired", "info", OURS,
    "Two files were paired by other means than the label's pointer or the product id. Fatal if a label that came "
    "alone does not fit the stored table.",
    "Give the data file the name that the label points to.")
FILE_IGNORED = rule("file.ignored", "info", OURS,
    "A file beside the products is no product and was left out.",
    "If it was meant as a product, supply it alone to learn why it is not read.")
FILE_NAME = rule("file.name", "warning", "SHADR 1.3 and SHBDR 1.3, section 2.3",
    "The file name is too long, has other characters than allowed, or contradicts the label. One that is only "
    "outside the pattern is a note.",
    "Name it GTsss_nnnnvv_SHA.TAB or GTsss_nnnnvv_SHB.DAT, with at most 27 characters before the period.")
FILE_LABEL_NAME = rule("file.label-name", "info", "SHADR 1.3 and SHBDR 1.3, section 2.3",
    "A detached label is not named after its data file.",
    "Give it the data file's name, with the extension LBL.")
FILE_ENCODING = rule("file.encoding", "error", "SHADR 1.3, sections 1.5.4.1 and 4.2",
    "The text is not plain ASCII: it has a byte-order mark, is UTF-16 or UTF-32, or holds other characters.",
    "Save the file as ASCII.")
FILE_UNSUPPORTED = rule("file.unsupported", "fatal", OURS,
    "The product is known, but is not turned into a harmonic model. When only validating, this is a note.",
    "Supply a global grid or a table of coefficients.")
FILE_DAMAGED = rule("file.damaged", "fatal", OURS,
    "A JSON, npz, netCDF, Parquet, bshc or xlsx file is cut off or corrupt.",
    "Save or download it again, and transfer it in binary mode.")
FILE_UNREADABLE = rule("file.unreadable", "fatal", OURS,
    "The reader failed on this product, or the product repeatedly ended the process that read it.",
    "Ask the archive's operator to look at the log, and report the fault with the file.")
ARCHIVE_DAMAGED = rule("archive.damaged", "fatal", OURS,
    "A gz, bz2, xz, zip or tar file is cut off, corrupt or encrypted.",
    "Pack or download it again, without a password, and transfer it in binary mode.")
ARCHIVE_PATH = rule("archive.path", "fatal", LIMITS,
    "An archive member has a path that leaves the archive.",
    "Pack files with relative paths.")
LIMIT_ARCHIVE = rule("limit.archive", "fatal", LIMITS,
    "An archive has too many members or is nested too deeply; or an archive, array, sheet or JSON file expands too "
    "much.",
    "Unpack it and upload the products in smaller batches. Validation allows more with a token.")
LIMIT_LABEL = rule("limit.label", "fatal", LIMITS,
    "A label or header is too long or nested too deeply.",
    "Shorten it, or raise SHARCHIVE_MAX_LABEL_BYTES or SHARCHIVE_MAX_LABEL_DEPTH.")
LIMIT_DEGREE = rule("limit.degree", "fatal", LIMITS,
    "A coefficient's degree is over the limit.",
    "Check the row, or raise SHARCHIVE_MAX_DEGREE.")
# fmt: on
