"""A prepared download: its name, its notes and its bytes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from sharchive.analysis.series import CORRECTED
from sharchive.formats.facts.product_ids import find_product_id
from sharchive.formats.writing.keywords import KeywordState
from sharchive.formats.writing.label_preview import Labelling
from sharchive.formats.writing.streams import Member
from sharchive.formats.writing.writer import Export, Writer


@dataclass(frozen=True, slots=True)
class Download:
    """An export that has passed its checks and can be written. `size` is an estimate, in bytes."""

    writer: Writer
    export: Export
    size: int
    labelling: Labelling | None = None

    @property
    def file_name(self) -> str:
        stem = self.labelling and self.labelling.file_stem
        return (stem or self.export.name) + self.writer.suffix

    @property
    def keywords(self) -> list[KeywordState]:
        """Each keyword that the format supports; empty if it has no label."""
        return self.labelling.states() if self.labelling else []

    @property
    def media_type(self) -> str:
        return self.writer.media_type

    @property
    def notes(self) -> list[str]:
        """The losses, which the file states too, followed by notes to the producer about the label."""
        given = self.export.options.label
        of_the_label = self.labelling.all_notes(self.writer.name, given) if self.labelling else []
        return self.export.notes + _respelled(given) + self._unstated() + of_the_label

    def _unstated(self) -> list[str]:
        """Return a note on the unknown facts that the validator would report in a new product."""
        info = self.export.model.info
        unknown = [name for name in ("coefficient_unit", "normalization") if getattr(info, name) == "unknown"]
        if not (unknown and self.labelling and self.export.is_new_product):
            return []
        return [f"The source's {' and '.join(unknown)} must be stated to deliver the product."]

    def chunks(self) -> Iterator[bytes]:
        return self.writer.write(self.export)

    def as_member_of(self, series: str) -> list[Member]:
        """Return the files for a series' zip, named by the model's id alone. A data file and label get a folder.

        Corrected members get their own names and series, so that they are never mistaken for the originals.
        """
        ending = f"_{CORRECTED}" if self.export.is_corrected else ""
        export = replace(self.export, name=self.export.origin.id + ending, series=series + ending)
        if self.writer.files:
            return [(f"{export.name}/{name}", chunks) for name, chunks in self.writer.files(export)]
        # The readers of a YAML product find its dates and centre in its name, in upper case.
        stem = export.name.upper() if export.options.header == "yaml" and find_product_id(export.name) else export.name
        return [(stem + self.writer.suffix, self.writer.write(export))]


def _respelled(label: Mapping[str, str]) -> list[str]:
    names = [name for name, value in label.items() if not value.isascii() or '"' in value or "/*" in value]
    return (
        [f"Where the label cannot hold them, accents, double quotes and /* in {', '.join(names)} are respelled."]
        if names
        else []
    )
