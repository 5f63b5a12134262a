"""Choose the download of one model for one tool, and say why."""

import re
from dataclasses import dataclass
from datetime import datetime
from string import Template

import numpy as np

from sharchive.formats.registry import WRITERS
from sharchive.formats.tools.table import TOOLS, Recipe, Tool, Variation
from sharchive.formats.writing.download import Download
from sharchive.harmonics.epochs import parse_time
from sharchive.harmonics.errors import Impossible
from sharchive.harmonics.model import Model, ModelInfo, Normalization
from sharchive.harmonics.shown_epoch import shown_epoch

# The default date for a model that has no time of its own.
_J2000 = datetime(2000, 1, 1)
_TERMS = {"rates": "rates", "periodic": "periodic terms", "piecewise": "pieces in time"}
_SCRIPT_NAMES = {("gmat", "Moon"): "Luna"}


@dataclass(frozen=True, slots=True)
class Advice:
    """`epoch` and `normalization` are what to ask for; None leaves the model's own."""

    tool: Tool
    recipe: Recipe
    epoch: datetime | None
    normalization: Normalization | None
    remarks: list[str]

    def lines(self, download: Download) -> str:
        """Return the loading snippet. Only numbers, the file name and a cleaned body name go into it."""
        info = download.export.model.info
        body = re.sub(r"[^A-Za-z0-9]+", "_", info.target.title())
        return Template(self.recipe.lines).substitute(
            file=download.file_name,
            body=_SCRIPT_NAMES.get((self.tool.name, body), body),
            gm=repr(info.gm_m3_s2),
            degree=info.degree,
            order=info.order,
            day=typical_day(info).date().isoformat().replace("-", ""),
        )


def find_tool(name: str) -> Tool:
    if name.lower() not in TOOLS:
        raise Impossible(f"tool is {name!r}, which is unknown. Ask for one of any, {', '.join(TOOLS)}.")
    return TOOLS[name.lower()]


def variation_of(info: ModelInfo) -> Variation:
    if not info.time_variable:
        return "static"
    if info.valid_from:
        return "piecewise"
    return "periodic" if info.periodic else "rates"


def typical_day(info: ModelInfo) -> datetime:
    """Return the day that the model's page shows, or else its epoch or the start of its data."""
    return shown_epoch(info) or parse_time(info.epoch or info.start_time or "") or _J2000


def _recipes_for(tool: Tool, info: ModelInfo) -> list[Recipe]:
    recipes = [one for one in tool.recipes if info.kind in one.kinds and re.fullmatch(one.ids, info.id.upper())]
    if not recipes:
        kinds = dict.fromkeys(kind for recipe in tool.recipes for kind in recipe.kinds)
        raise Impossible(f"{tool.title} takes {' and '.join(kinds)} models, and this one is {info.kind}.")
    if info.normalization == "unknown" and "unknown" not in recipes[0].normalizations:
        raise Impossible(f"{tool.title} must know the normalization, and this model's is unknown.")
    if tool.adds_central_mass and not info.full_field:
        raise Impossible(f"{tool.title} takes a whole gravity field, and this model is a correction to one.")
    return recipes


def _holds(recipe: Recipe, info: ModelInfo, variation: Variation) -> bool:
    lacks_a_place = info.rates_only and variation != "static" and WRITERS[recipe.format].time != "rates"
    return variation in recipe.holds and not lacks_a_place


def _has_several_epochs(model: Model) -> bool:
    if model.variations is None or model.info.valid_from:
        return False
    return len(np.unique(model.variations.between(0, model.info.degree).epoch)) > 1


def _rates_refusal(tool: Tool, model: Model) -> str:
    assert model.variations is not None
    if np.isnan(model.variations.between(0, model.info.degree).epoch).any():
        return f"This model holds only rates, with no reference epoch, which {tool.title} cannot take. Ask for csv."
    return f"This model holds only rates, which {tool.title} takes only at an epoch. Give one."


def advise(tool: Tool, model: Model, epoch: datetime | None = None) -> Advice:
    """Raise Impossible, with the reason, if no download of this model works in the tool."""
    info = model.info
    epoch = epoch if info.time_variable else None
    recipes = _recipes_for(tool, info)
    variation = "static" if epoch else variation_of(info)
    recipe = next((one for one in recipes if _holds(one, info, variation)), None)
    remarks = [tool.remark] if tool.remark else []
    terms = _TERMS.get(variation)
    if tool.needs_one_epoch and not epoch and _has_several_epochs(model):
        recipe = None
        terms = "several reference epochs"
    if recipe is None:
        if info.rates_only:
            raise Impossible(_rates_refusal(tool, model))
        recipe = recipes[0]
        epoch = typical_day(info)
        remarks.append(
            f"{tool.title} cannot take this model's {terms}, so the model is evaluated on "
            f"{epoch.date()}. Give the epoch that you need."
        )
    elif variation != "static" and tool.time_remark:
        remarks.append(tool.time_remark)
    normalization = None if info.normalization in recipe.normalizations else recipe.normalizations[0]
    if normalization:
        remarks.append(f"The coefficients are converted to {normalization} normalization for {tool.title}.")
    if not tool.tested:
        remarks.append(f"Neither this file nor these lines have been tried in {tool.title} itself.")
    return Advice(tool, recipe, epoch, normalization, remarks)
