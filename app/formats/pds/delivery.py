"""A PDS data file as it is written, with what its label must say of it."""

import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from app.formats.pds.layout import ByteOrder, TableLayout
from app.formats.pds.metadata import FULL_FIELD_KEYWORD, OWN_KEYWORDS
from app.formats.writing.streams import Member, zip_stream
from app.formats.writing.writer import ANY_NORMALIZATION, FIELD_KINDS, Export, Writer
from app.harmonics.covariance import packed_size
from app.harmonics.model import ModelInfo

OBSERVATION_TYPES = {"gravity": "GRAVITY FIELD", "topography": "TOPOGRAPHY", "magnetic": "MAGNETIC FIELD"}


@dataclass(frozen=True, slots=True)
class WrittenTable:
    layout: TableLayout
    offset: int
    rows: int
    remark: str = ""


@dataclass(slots=True)
class DataFile:
    """`tables` and `size` are complete once the data have been streamed, which is why the label comes second."""

    name: str
    product_id: str
    record_bytes: int
    byte_order: ByteOrder = "little"
    tables: list[WrittenTable] = field(default_factory=list)
    size: int = 0


def data_file(export: Export, format: str, ending: str, record_bytes: int) -> DataFile:
    """Name the file by the PDS convention. An unchanged product keeps its own name and id."""
    info = export.model.info
    own = info.product_id if info.format == format and export.name == export.origin.id else None
    base = re.sub(r"_SH[AB](?=_|$)", "", re.sub(r"[^A-Z0-9]+", "_", export.name.upper()))
    if len(base) > 23:
        # The checksum keeps two long names that begin alike apart.
        base = f"{base[:16].rstrip('_')}_{zlib.crc32(base.encode()) >> 8:06X}"
    name = base + ending
    if own and re.fullmatch(r"\w{1,27}\.(?!LBL|XML)\w{1,3}", own, re.ASCII | re.IGNORECASE):
        name = own
    # A shortened name would give a member of a series another id when its zip is uploaded.
    return DataFile(name, own or (export.name.upper() if export.series else name), record_bytes)


def normalization_state(info: ModelInfo) -> int:
    return {"unnormalized": 0, "4pi": 1}.get(info.normalization, 2)


def own_keywords(info: ModelInfo) -> dict[str, str]:
    found = {keyword: getattr(info, name) for keyword, (name, _) in OWN_KEYWORDS.items()}
    return found | ({} if info.full_field else {FULL_FIELD_KEYWORD: "FALSE"})


def deliver(
    export: Export, file: DataFile, data: Iterator[bytes], suffix: str, label: Callable[[Export, DataFile], bytes]
) -> list[Member]:
    def later() -> Iterator[bytes]:
        yield label(export, file)

    return [(file.name, data), (file.name.rpartition(".")[0] + suffix, later())]


def pds_writer(files: Callable[[Export], list[Member]], **declared: Any) -> Writer:
    """Declare what every PDS download can hold, since all share one header and come as a zip of data and label."""

    def write(export: Export) -> Iterator[bytes]:
        info = export.model.info
        large = 122 * (packed_size(info.degree + 1) + packed_size(info.covariance_parameters)) > 1 << 30
        return zip_stream(files(export), large)

    return Writer(
        write=write,
        files=files,
        media_type="application/zip",
        kinds=FIELD_KINDS,
        normalizations=ANY_NORMALIZATION,
        has_reference_angles=True,
        **declared,
    )
