"""A PDS4 product: SHADR's table, or SHBDR's when a covariance is asked for, under an XML label."""

from app.formats.pds.delivery import deliver, pds_writer
from app.formats.pds.pds4_writer import pds4_label
from app.formats.shadr import writer as shadr
from app.formats.shbdr import writer as shbdr
from app.formats.shbdr.layout import MAX_DEGREE
from app.formats.writing.streams import Member
from app.formats.writing.writer import Export
from app.harmonics.errors import Impossible
from app.harmonics.model import Model


def _files(export: Export) -> list[Member]:
    if export.model.covariance:
        file = shbdr.shbdr_file(export)
        return deliver(export, file, shbdr.write_data(export, file), ".xml", pds4_label)
    file = shadr.shadr_file(export)
    # PDS4's ASCII_Real does not allow Fortran's exponent without a letter.
    return deliver(export, file, shadr.write_data(export.model, file, "integer"), ".xml", pds4_label)


def _check(model: Model) -> list[str]:
    if model.covariance and model.info.degree > MAX_DEGREE:
        raise Impossible(f"With a covariance, pds4 ends at degree {MAX_DEGREE}. Ask for max_degree={MAX_DEGREE}.")
    return shbdr.check(model) if model.covariance else shadr.check(model)


PDS4 = pds_writer(
    name="pds4",
    title="PDS4 product with XML label",
    suffix="_pds4.zip",
    files=_files,
    text="unicode",
    covariance="on request",
    check=_check,
)
