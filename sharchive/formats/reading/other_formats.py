"""Formats that people upload but that we do not read: how to detect each, and what to advise instead."""

import re
from dataclasses import dataclass

from sharchive.formats.reading.product import Score
from sharchive.harmonics.messages import Note

_AS_ICGEM = Note.of("Supply the model as an ICGEM .gfc file, or its rows as n m C S with `radius_m` and `gm_m3_s2`.")
_THE_MODEL = "Supply the coefficients of the model that it was made from."
_LEVEL_2 = "Supply the Level-2 solutions, such as GSM files."
# At most a screen or two of comments precede most signatures.
_SIGNATURE_BYTES = 1 << 14
_REAL = rb"[-+]?\d*+\.\d++(?:[ED][-+]?\d++)?"


@dataclass(frozen=True, slots=True)
class OtherFormat:
    """`pattern` is searched for in the first `reach` bytes. A reader that scores at least `score` takes precedence."""

    pattern: bytes
    what: str
    remedy: str
    score: Score = Score.SIGNATURE
    reach: int | None = _SIGNATURE_BYTES

    def is_in(self, head: bytes) -> bool:
        return bool(re.search(self.pattern, head[: self.reach], re.MULTILINE | re.IGNORECASE))


# fmt: off
_FORMATS = (
    OtherFormat(rb"\A\s*+%=SNX", "a SINEX file of a solution or its normal equations", _AS_ICGEM, Score.CERTAIN),
    OtherFormat(rb"^[ \t#]*+Doodson[ \t]++(?:Darw|\S++[ \t]++[nl][ \t]++m\b)", "an ocean tide table in the FES layout",
        "Tide models are read in GRACE's OTI format. Supply that, or one wave's rows as n m C S."),
    OtherFormat(rb"\A\s*+\(\d?A\d++,[^\n]{1,80}\n[^\n]*+\n\s*+\(\d?A\d++,", "a gravity field in CSR's GEO format",
        _AS_ICGEM, Score.CERTAIN),
    OtherFormat(rb"^[ \t]*+(?:latlimit_north|number_of_gridpoints)[ \t]++[-\d]",
        "an ICGEM grid (.gdf) of values computed from a model", "Supply the model's .gfc file."),
    OtherFormat(rb"^FILE TYPE \w*AOD1B|^DATA SET +\d++: +\d++ COEFFICIENTS FOR",
        "a GRACE AOD1B de-aliasing product, with several sets of coefficients a day",
        Note.of("Supply its monthly means, GAA to GAD, or one set's rows as n m C S with `radius_m` and `gm_m3_s2`.")),
    OtherFormat(rb"^FILE TYPE \w+1[AB]F\b|^[ \t]++processing_level[ \t]*+:[ \t\"']*+1[AB]\b",
        "a GRACE Level-1 file of instrument or orbit data", _LEVEL_2),
    OtherFormat(rb"\A\s*+(?-i:META)", "a file in the META layout", _AS_ICGEM),
    OtherFormat(rb"\n(?:G_BIAS|GDRIFT|G(?:COS|SIN)\d\w) ++\d++ ++\d++ ",
        "a mean field in GRGS's extended GRACE format, with G_BIAS and GDRIFT records",
        "Supply the model in ICGEM's format 2.0, which holds the same pieces in time.", Score.CERTAIN, reach=None),
    OtherFormat(rb"^PRODUCT:\s*+\d{5}\.\d++ ++\d{4}\.\d++ ++-4\.84",
        "a time series of C20 other than TN-11 and TN-14, such as TN-05 or TN-07", "Supply GRACE's TN-14 or TN-11."),
    OtherFormat(rb"\A\s*+<(?s:.{0,400}?)\bEarth_Explorer_(?:File|Header)", "an ESA Earth Explorer XML file, as of GOCE",
        _AS_ICGEM),
    OtherFormat(rb"\A\s*+(?:<\?xml[^>]*+>\s*+)?<groops|\Agroops \w++ version", "a GROOPS file",
        "Have GROOPS write the coefficients to a .gfc file, and supply that."),
    OtherFormat(rb"^GCOEF[CS12]?[ \d]{6}", "a GEODYN gravity file of GCOEF cards", _AS_ICGEM),
    OtherFormat(rb"\A[EW][GM]MF-\d\s|\AEGM\d{4}\w[^\0]{0,2}\0\0",
        "a model in GeographicLib's format (.egm or .wmm, with its .cof)",
        "Supply the model as its makers publish it, such as an ICGEM .gfc or WMM .COF file."),
    OtherFormat(rb"\A(?:\s*+%.*+\n)*+\s*+k[ \t]++2[ \t]++\d[ \t]++\d*+\.\d", "a GMAT .tide file of Love numbers",
        "It holds no coefficients. Supply the .cof file that it goes with."),
    OtherFormat(rb"^0, 0, " + _REAL + rb"[-+]" + _REAL + rb"j", "a pyshtools table of complex coefficients",
        "Convert them with convert(kind='real'), and supply that file."),
    OtherFormat(rb"\A(?:KPL/[A-Z]|DA[FS]/[A-Z]|NAIF/DA[FS]|DA[FS]ETF )|^[ \t]*+\\begindata\s*?$", "a SPICE kernel",
        "It holds no table of coefficients. Supply the gravity or shape model itself."),
    OtherFormat(rb"\A\s*+-90\.0*+\s++90\.0*+\s++(?:0?\.0*+\s++360|-180\.0*+\s++180)\.0*+(?:\s++0?\.\d++){2}\s",
        "a grid of geoid heights or corrections in NGA's layout", _THE_MODEL),
    OtherFormat(rb"\A(?:ply|OFF)\r?\n|\Asolid\b.*+\n\s*+facet |(?:^v(?:[ \t]++" + _REAL + rb"){3}[ \t\r]*+\n){3}",
        "a shape mesh of vertices and facets",
        Note.of("Expand the shape in spherical harmonics, and supply the rows as "
                "n m C S with `radius_m` and `kind=topography`.")),
    OtherFormat(rb"\A\s*+(?:[CS] *+\d++(?: ++\d++)?[ ,]++){2}" + _REAL,
        "a covariance table of pairs of coefficients, as NEAR's are",
        "Supply the table of coefficients with its label. A covariance is read from SHADR and SHBDR products."),
)
# fmt: on


def other_format(head: bytes, best: Score) -> OtherFormat | None:
    """Return the unsupported format that a file matches, if its score beats the readers' `best`."""
    return next((other for other in _FORMATS if other.score > best and other.is_in(head)), None)
