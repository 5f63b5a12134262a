"""Give a model its id, and its series and time span where its names reveal them."""

from dataclasses import replace

from app.formats.facts.names import safe_id, stem
from app.formats.facts.product_ids import series_of
from app.harmonics.model import ModelInfo


def _derived_id(info: ModelInfo, file_name: str) -> str:
    if info.format != "icgem":
        return safe_id(stem(info.product_id or file_name))
    # EGM2008_120.gfc and kfilter_DDK1_GSM-2_... keep the modelname of the model that they were made from.
    name, file_stem = info.product_id, stem(file_name)
    return safe_id(name if name and safe_id(name) not in safe_id(file_stem) else file_stem)


def named(info: ModelInfo, chosen_id: str | None, file_name: str) -> ModelInfo:
    """`chosen_id` is the uploader's, and `file_name` the data file's."""
    return series_of(replace(info, id=chosen_id or _derived_id(info, file_name)), file_name)
