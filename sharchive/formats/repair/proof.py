"""Check whether two models are identical, bit for bit."""

from dataclasses import asdict, fields
from typing import Any

import numpy as np

from sharchive.formats.facts.credit import CREDIT_FIELDS
from sharchive.harmonics.covariance import walk_triangle
from sharchive.harmonics.model import Model, ModelInfo

# A repair may alter these: they quote the files or depend on their exact bytes (known models are credited by checksum).
_NOT_OF_THE_MODEL = ("keywords", "provenance", "overruled", "description", *CREDIT_FIELDS)


def _facts(info: ModelInfo) -> dict[str, Any]:
    facts = {name: value for name, value in asdict(info).items() if name not in _NOT_OF_THE_MODEL}
    return facts | {"description": (info.description or "").split()}


def _same_rows(one: Any, other: Any) -> bool:
    return all(np.array_equal(getattr(one, field.name), getattr(other, field.name)) for field in fields(one))


def is_same_model(one: Model, other: Model) -> bool:
    if _facts(one.info) != _facts(other.info) or not all(map(_same_rows, one.bands(), other.bands())):
        return False
    if one.covariance is None or other.covariance is None:
        return True
    pieces = walk_triangle(one.info.covariance_parameters, "rows")
    return all(np.array_equal(one.covariance.entries(*piece), other.covariance.entries(*piece)) for piece in pieces)
