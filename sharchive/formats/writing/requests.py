"""The parameters of a conversion, validated in the same way for the API and the command line."""

from typing import Annotated

from pydantic import Field, WithJsonSchema

from sharchive.formats.facts.edits import AnyCase
from sharchive.formats.pds.layout import ByteOrder
from sharchive.formats.reading.product import Constant
from sharchive.formats.registry import WRITERS
from sharchive.formats.writing.writer import Options, ShmHeader
from sharchive.harmonics.covariance import Triangle
from sharchive.harmonics.model import Normalization, TideSystem
from sharchive.harmonics.parameters import Degree, EpochRequest
from sharchive.harmonics.transform import Transform


class TransformRequest(EpochRequest):
    max_degree: Degree | None = Field(default=None, description="Cut to this degree.")
    max_order: Degree | None = Field(default=None, description="Cut to this order.")
    normalization: Annotated[Normalization, AnyCase] | None = Field(
        default=None, description="Convert to this normalization."
    )
    tide_system: Annotated[TideSystem, AnyCase] | None = Field(
        default=None, description="Convert to this tide system. For the Earth only."
    )
    radius_m: Constant | None = Field(
        default=None, description="Rescale to this reference radius. A table without a header takes it as its own."
    )
    gm_m3_s2: Constant | None = Field(
        default=None, description="Rescale to this GM. A table without a header takes it as its own."
    )

    def transform(self) -> Transform:
        return Transform(**self.model_dump(include=set(Transform.__slots__)))


class DownloadRequest(TransformRequest):
    format: Annotated[str, Field(max_length=100), AnyCase, WithJsonSchema({"type": "string", "enum": list(WRITERS)})]
    covariance: bool | None = Field(
        default=None, description="Write the covariance. On by default for shbdr; off for shadr and pds4."
    )
    byte_order: Annotated[ByteOrder, AnyCase] | None = Field(default=None, description="Of shbdr; little by default.")
    triangle: Annotated[Triangle, AnyCase] | None = Field(
        default=None, description="Of shbdr; the source's by default."
    )
    header: Annotated[ShmHeader, AnyCase] | None = Field(default=None, description="Of shm; classic by default.")

    def options(self) -> Options:
        return Options(self.covariance, self.byte_order, self.triangle, header=self.header)
