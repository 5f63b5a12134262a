"""Give a model its id, and its series and time span if its product id or file name contains them."""

from dataclasses import replace

from sharchive.formats.facts.credit_block import split_credit_block
from sharchive.formats.facts.names import latin_id, safe_id, stem
from sharchive.formats.facts.product_ids import dated_name, series_of
from sharchive.harmonics.holding_kinds import holding_kind
from sharchive.harmonics.model import ModelInfo


def _stated_name(info: ModelInfo, file_name: str) -> str:
    if info.format != "icgem":
        return stem(info.product_id or file_name)
    # EGM2008_120.gfc and kfilter_DDK1_GSM-2_... keep the modelname of the model that they were made from.
    file_stem = stem(file_name)
    if info.product_id and safe_id(info.product_id) not in safe_id(file_stem):
        return info.product_id
    return file_stem


def name_of(info: ModelInfo, file_name: str) -> str:
    """Return the text that a model's id is made from, unless the uploader chooses one."""
    name = _stated_name(info, file_name)
    of_file = dated_name(stem(file_name))
    if info.format != "icgem" or of_file is None:
        return name
    # Scripts that write one file per month often put the same modelname in all of them.
    of_model = dated_name(name)
    names_that_month = of_model and of_model.start < of_file.stop and of_file.start < of_model.stop
    return name if names_that_month else stem(file_name)


def derived_id(info: ModelInfo, file_name: str) -> str:
    return safe_id(name_of(info, file_name))


def former_id(info: ModelInfo, file_name: str) -> str:
    """Return the id that release 1.0.0 gave this model, which an older archive may still use."""
    return latin_id(_stated_name(info, file_name))


def named(info: ModelInfo, chosen_id: str | None, file_name: str) -> ModelInfo:
    """Return `info` with its id and series. `chosen_id` is the uploader's; `file_name` is that of the data file."""
    info = replace(info, id=chosen_id or derived_id(info, file_name))
    if not holding_kind(info).joins_series:
        return info
    info = series_of(info, file_name)
    # Members of our series zips state their series in the credit block, since some formats drop the original name.
    stated = split_credit_block(info.description or "").fields.get("Series")
    if stated and info.start_time and info.stop_time:
        return replace(info, series=safe_id(stated))
    return info
