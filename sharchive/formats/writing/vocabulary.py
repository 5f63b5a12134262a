"""The keywords that a producer can give a product, by their PDS3 names and in the order of a label."""

from dataclasses import dataclass
from typing import Literal

Form = Literal["line", "names", "prose", "date", "time", "count", "choice", "data set", "lid", "id", "version", "doi"]
# The field of the model that each of these keywords holds.
CREDIT_KEYWORDS = {
    "TITLE": "title",
    "AUTHOR_LIST": "authors",
    "CITATION_DESC": "citation",
    "DOI": "doi",
    "LICENSE": "license",
}
OBSERVATION_TYPES = {"gravity": "GRAVITY FIELD", "topography": "TOPOGRAPHY", "magnetic": "MAGNETIC FIELD"}


@dataclass(frozen=True, slots=True)
class Keyword:
    """`form` is the syntax of its value. Several `names` are separated by `;`, and only `prose` has several lines."""

    name: str
    meaning: str
    example: str
    form: Form = "line"
    choices: tuple[str, ...] = ()


_KEYWORDS = (
    Keyword(
        "LOGICAL_IDENTIFIER",
        "The product's PDS4 identifier: your bundle, its collection and the product.",
        "urn:nasa:pds:mro_gravity:data_shadr:jgmro_120f_sha",
        "lid",
    ),
    Keyword("INSTRUMENT_HOST_NAME", "The spacecraft whose data were used.", "MARS RECONNAISSANCE ORBITER", "names"),
    Keyword("INSTRUMENT_HOST_ID", "The spacecraft's abbreviation, which goes into the file name.", "MRO", "names"),
    Keyword("SPACECRAFT_NAME", "The spacecraft, as older labels name it.", "MAGELLAN", "names"),
    Keyword("MISSION_NAME", "The mission, which is the investigation in PDS4.", "MARS RECONNAISSANCE ORBITER", "names"),
    Keyword("MISSION_PHASE_NAME", "The phases of the mission that gave the data.", "EXTENDED MISSION", "names"),
    Keyword("TARGET_NAME", "The body that the model describes.", "MARS"),
    Keyword(
        "TARGET_TYPE",
        "The class of that body.",
        "ASTEROID",
        "choice",
        ("PLANET", "DWARF PLANET", "SATELLITE", "ASTEROID", "COMET", "TRANS-NEPTUNIAN OBJECT", "STAR"),
    ),
    Keyword("INSTRUMENT_NAME", "The instrument that made the measurements.", "RADIO SCIENCE SUBSYSTEM", "names"),
    Keyword("INSTRUMENT_ID", "The instrument's abbreviation.", "RSS", "names"),
    Keyword("INSTRUMENT_MODE_ID", "The modes in which the instrument ran.", "SC_A", "names"),
    Keyword("DATA_SET_ID", "The PDS3 data set that the product joins.", "MRO-M-RSS-5-SDP-V1.0", "data set"),
    Keyword("DATA_SET_NAME", "The full name of that data set.", "MRO MARS RADIO SCIENCE DERIVED PRODUCTS V1.0"),
    Keyword("OBSERVATION_TYPE", "What the coefficients describe.", "GRAVITY FIELD"),
    Keyword("COORDINATE_SYSTEM_NAME", "The body-fixed frame of the coefficients.", "IAU 2000"),
    Keyword("COORDINATE_SYSTEM_TYPE", "The class of that frame.", "BODY-FIXED ROTATING"),
    Keyword("POSITIVE_LONGITUDE_DIRECTION", "The way in which longitude grows.", "EAST", "choice", ("EAST",)),
    Keyword("ORIGINAL_PRODUCT_ID", "Your own name for the model.", "MRO120F"),
    Keyword("SOURCE_PRODUCT_ID", "The products that this one was made from.", "JGMRO_120D_SHA.TAB", "names"),
    Keyword("PRODUCT_ID", "The product's id, which also names its files.", "JGMRO_120F_SHA.TAB", "id"),
    Keyword("PRODUCT_NAME", "The product's name, for people.", "MARS GRAVITY FIELD MRO120F"),
    Keyword("PRODUCT_TYPE", "The class of the product in its data set.", "SHADR"),
    Keyword("STANDARD_DATA_PRODUCT_ID", "The id of that class.", "SHADR"),
    Keyword("PRODUCT_VERSION_ID", "The product's version.", "1.0", "version"),
    Keyword("PRODUCT_RELEASE_DATE", "The day on which the product goes to the PDS.", "2026-03-01", "date"),
    Keyword("PUBLICATION_DATE", "The day of publication, if it is not that of release.", "2026-03-01", "date"),
    Keyword("ORBIT_NUMBER", "The orbit of the data, if there is only one.", "1200", "count"),
    Keyword("START_ORBIT_NUMBER", "The first orbit of the data.", "1200", "count"),
    Keyword("STOP_ORBIT_NUMBER", "The last orbit of the data.", "48000", "count"),
    Keyword("START_TIME", "The time of the first data, in UTC.", "2006-08-30T00:00:00", "time"),
    Keyword("STOP_TIME", "The time of the last data, in UTC.", "2015-04-12T00:00:00", "time"),
    Keyword("SPACECRAFT_CLOCK_START_COUNT", "The spacecraft's clock at the first data.", "0841363200.000"),
    Keyword("SPACECRAFT_CLOCK_STOP_COUNT", "The spacecraft's clock at the last data.", "1113264000.000"),
    Keyword("SPICE_FILE_NAME", "The SPICE kernels that were used.", "PCK00010.TPC", "names"),
    Keyword("PRODUCT_CREATION_TIME", "When the file was made, in UTC.", "2026-02-15T12:00:00.000", "time"),
    Keyword("PRODUCER_FULL_NAME", "The person who answers for the product.", "FIRSTNAME LASTNAME", "names"),
    Keyword("PRODUCER_INSTITUTION_NAME", "That person's institution.", "JET PROPULSION LABORATORY"),
    Keyword(
        "PRODUCT_VERSION_TYPE", "How settled the product is.", "FINAL", "choice", ("PREDICT", "PRELIMINARY", "FINAL")
    ),
    Keyword("PRODUCER_ID", "A short name for the team that made the product.", "MRO GST"),
    Keyword("SOFTWARE_NAME", "The program that made the file, a semicolon, and its version.", "SOLVE;2002.01"),
    Keyword("SOFTWARE_VERSION_ID", "That program's version alone.", "2002.01"),
    Keyword("TITLE", "The model's usual name.", "Mars gravity field MRO120F"),
    Keyword("AUTHOR_LIST", "The model's authors, parted by semicolons.", "Lastname, A.; Othername, B.", "names"),
    Keyword("CITATION_DESC", "The reference to cite.", "Lastname, A. (2026), A gravity field of Mars, Journal 12, 34."),
    Keyword("DOI", "The DOI of that reference.", "10.1016/j.icarus.2016.02.050", "doi"),
    Keyword("LICENSE", "The terms of use.", "CC BY 4.0"),
    Keyword("NOTE", "Any further remark.", "Replaces the preliminary delivery."),
    Keyword("DESCRIPTION", "What the model is and how it was made.", "A gravity field from radio tracking.", "prose"),
)
KEYWORDS = {keyword.name: keyword for keyword in _KEYWORDS}
