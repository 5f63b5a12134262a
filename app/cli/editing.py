"""The command that corrects a model in the catalog."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.archive.purpose import Purpose
from app.cli.opening import open_archive
from app.cli.options import assignments, print_findings, print_result

if TYPE_CHECKING:
    from app.archive.archive import Archive

_SET = "FIELD=VALUE, as in PATCH /models/ID. `null` returns to the file's value. Part a list's items with `;`."


def _fields(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    from app.formats.facts.edits import LISTS, items_in

    fields: dict[str, Any] = {}
    for written, text in pairs:
        name = written.lower().replace("-", "_")
        value = None if text == "null" else items_in(name, text) if name in LISTS else text
        if isinstance(value, list) and isinstance(fields.get(name), list):
            fields[name] += value
        elif fields.setdefault(name, value) != value:
            raise typer.BadParameter(f"{name} is set twice with different values.", param_hint="--set")
    return fields


def _add_label(archive: "Archive", model_id: str, label: Path) -> None:
    from app.archive.catalog.history import COMMAND_LINE
    from app.archive.intake.direct import ingest_sources
    from app.archive.intake.ingest import Delivery
    from app.formats.reading.pair import find_products
    from app.formats.reading.product import Hints, Job
    from app.formats.reading.read import sources_at

    with archive.scratch.folder() as folder:
        products = find_products(sources_at([label]), Job(folder, limits=archive.limits))
    if any(product.data for product in products):
        raise typer.BadParameter(f"{label} is no detached label. `ingest --id` takes a product.", param_hint="--label")
    for result, _ in ingest_sources(archive, sources_at([label]), Delivery(COMMAND_LINE, Hints(id=model_id))):
        print_result(result)
        if result["outcome"] == "rejected":
            raise typer.Exit(1)


def edit(
    id: Annotated[str, typer.Argument(help="The model's id.")],
    changes: Annotated[list[str] | None, typer.Option("--set", help=_SET)] = None,
    label: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A detached label for the model's table.")
    ] = None,
) -> None:
    """Correct or describe a model, or give it a label. Each makes a version; the original files stay as they are."""
    from app.archive.catalog import entries
    from app.archive.catalog.history import COMMAND_LINE
    from app.archive.intake import editing
    from app.formats.facts.edits import edits_from

    if not (changes or label):
        raise typer.BadParameter("Give --set FIELD=VALUE or --label FILE.")
    asked = edits_from(_fields(assignments(changes, "--set")))
    archive = open_archive(Purpose.UPKEEP)
    model_id = entries.find(archive, id).info.id
    if label:
        _add_label(archive, model_id, label)
    if changes:
        before = entries.find(archive, model_id)
        after = entries.find(archive, model_id, editing.edit(archive, model_id, asked, COMMAND_LINE))
        print(f"{model_id}: {'unchanged at' if after.pk == before.pk else 'edited as'} version {after.version}")
        known = entries.papers(archive, before)[0]["findings"]
        print_findings({"findings": [one for one in entries.papers(archive, after)[0]["findings"] if one not in known]})
