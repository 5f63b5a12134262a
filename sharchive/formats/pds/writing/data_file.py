"""A PDS data file being written, and the facts about it that its label needs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from sharchive.formats.pds.layout import ByteOrder, TableLayout
from sharchive.formats.pds.metadata import FULL_FIELD_KEYWORD, OWN_KEYWORDS
from sharchive.formats.pds.writing.file_names import Family, naming
from sharchive.formats.writing.streams import Member, zip_stream
from sharchive.formats.writing.writer import ANY_NORMALIZATION, FIELD_KINDS, Export, Writer
from sharchive.harmonics.covariance import packed_size
from sharchive.harmonics.model import ModelInfo


@dataclass(frozen=True, slots=True)
class WrittenTable:
    layout: TableLayout
    offset: int
    rows: int
    remark: str = ""

    def description(self, info: ModelInfo) -> str:
        """The specification gives these columns no UNIT, so the table's description states the unit instead."""
        has_unit = self.layout.name.endswith("COEFFICIENTS_TABLE") and info.coefficient_unit in ("m", "km", "nT")
        unit = f"The values are in {info.coefficient_unit}." if has_unit else ""
        return " ".join(filter(None, (self.layout.description, unit, self.remark)))


@dataclass(slots=True)
class DataFile:
    """`tables`, `size` and `md5` are complete once the data have been streamed, which is why the label comes second."""

    name: str
    product_id: str
    record_bytes: int
    byte_order: ByteOrder = "little"
    tables: list[WrittenTable] = field(default_factory=list)
    size: int = 0
    md5: str | None = None


def data_file(export: Export, family: Family, record_bytes: int) -> DataFile:
    named = naming(export, family)
    return DataFile(named.file, named.product_id, record_bytes)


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
    """Build a Writer with the settings that all PDS downloads share: one header layout, and a zip of data and label."""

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
