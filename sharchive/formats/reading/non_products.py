"""Describe files that are not products, by a signature or by a guess from their content."""

import re
import zipfile
from typing import IO

from sharchive.formats.reading.product import Score

# These have rows like those of a headerless table, so without a signature they would be misread as one.
_SIGNATURES = ((rb"(?i)\A\s*stk\.v[^\0]*?^[ \t]*BEGIN[ \t]+(Ephemeris|Attitude)", "an STK ephemeris or attitude file"),)
# At most a screen or two of comments precede a signature.
_SIGNATURE_BYTES = 1 << 14
_CONTENT_GUESSES = (
    (rb"\A\s*\Z", "an empty file"),
    (rb"(?i)\A\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body)", "an HTML page, such as a server's error message"),
    (rb"\Aversion https://git-lfs", "a Git LFS pointer, not the file that it stands for"),
    (rb"\A%PDF", "a PDF document"),
    (rb"\A\xd0\xcf\x11\xe0", "an xls spreadsheet or other office document; save it as xlsx"),
    (rb"\A\{\\rtf", "rich text; save it as plain text"),
    (rb"\A\x1f\x9d", "compressed with Unix compress (.Z); uncompress it first"),
    (rb"\A(7z\xbc\xaf|Rar!)", "a 7z or RAR archive; pack it as zip or tar"),
    (rb"\A\0\0\0\x0cjP  ", "a JPEG 2000 image"),
    (rb"\A(\x89PNG|\xff\xd8\xff|GIF8|II\*\0|MM\0\*)", "an image"),
    (rb"\A\x93NUMPY", "a NumPy npy array; save the table as text"),
    (rb"\AMATLAB \d", "a MATLAB mat file; save the table as text"),
    (rb"\A\s*<", "XML that is no PDS4 label"),
    (rb"\A\s*[{\[]", "JSON"),
    (rb"\A\s*\d{2,3}\.\d{3}\s", "a list of tide constituents without a header"),
    (rb"\0", "binary data; a grid or shot table needs its label"),
    (
        rb"(?m)(?:^[-+.\d \t,;Ee]{9,300}+.{0,40}\n){3}",
        "a table whose columns are not n, m, C, S and perhaps two sigmas",
    ),
    (rb"", "text with no label, header or table of coefficients"),
)
# Document formats that are zip files, each with a member that identifies it.
_ZIPPED = (
    ("xl/", "an xlsb or incomplete xlsx spreadsheet; save it as xlsx"),
    ("[Content_Types].xml", "an office document; save the table as plain text"),
    ("content.xml", "an ods spreadsheet or other OpenDocument file; save it as xlsx"),
    ("Index/Document.iwa", "a Numbers spreadsheet; export the table as CSV, with all digits"),
)


def non_product_signature(head: bytes) -> tuple[Score, str | None]:
    what = next(
        (what for pattern, what in _SIGNATURES if re.search(pattern, head[:_SIGNATURE_BYTES], re.MULTILINE)), None
    )
    return Score.SIGNATURE if what else Score.NONE, what


def looks_like(head: bytes) -> str:
    return next(what for pattern, what in _CONTENT_GUESSES if re.search(pattern, head))


def zipped_document(stream: IO[bytes]) -> str | None:
    """Describe a zip that is really one document, such as a spreadsheet. None for an ordinary archive."""
    with zipfile.ZipFile(stream) as archive:
        names = archive.namelist()
    return next((what for member, what in _ZIPPED if any(name.startswith(member) for name in names)), None)
