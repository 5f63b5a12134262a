"""The command that corrects a model in the catalog."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.archive.purpose import Purpose
from app.cli.opening import open_archive
from app.cli.options import assignments, print_findings

_SET = "FIELD=VALUE, as in PATCH /models/ID. `null` returns to the file's value. Part a list's items with `;`."


def _fields(pairs: list[tuple[str, str]]) -> dict[str, Any]:
    from sharchive.formats.facts.edits import LISTS, items_in

    fields: dict[str, Any] = {}
    for written, text in pairs:
        name = written.lower().replace("-", "_")
        value = None if text == "null" else items_in(name, text) if name in LISTS else text
        if isinstance(value, list) and isinstance(fields.get(name), list):
            fields[name] += value
        elif fields.setdefault(name, value) != value:
            raise typer.BadParameter(f"{name} is set twice with different values.", param_hint="--set")
    return fields


def edit(
    id: Annotated[str, typer.Argument(help="The model's id.")],
    changes: Annotated[list[str] | None, typer.Option("--set", help=_SET)] = None,
    label: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A detached label for the model's table.")
    ] = None,
    revert: Annotated[
        int | None, typer.Option(min=1, max=10**9, help="Make the next version equal to this one.")
    ] = None,
    base_version: Annotated[int | None, typer.Option(min=1, help="Refuse if this is no longer the latest.")] = None,
) -> None:
    """Correct or describe a model, give it a label or an owner, or revert it. Earlier versions stay as they are."""
    from app.archive.catalog import entries
    from app.archive.catalog.history import COMMAND_LINE
    from app.archive.intake import editing, reverting
    from sharchive.formats.facts.edits import EditRequest, edits_from
    from sharchive.formats.source import FileSource

    if bool(changes or label) == bool(revert):
        raise typer.BadParameter("Give --set FIELD=VALUE or --label FILE, or else --revert VERSION alone.")
    fields = _fields(assignments(changes, "--set"))
    if "base_version" in fields:
        raise typer.BadParameter("base_version is no field of a model. Give --base-version.", param_hint="--set")
    asked = edits_from(fields, EditRequest)
    archive = open_archive(Purpose.UPKEEP)
    before = entries.find(archive, id, even_withdrawn=True)
    model_id = before.info.id
    if revert:
        number = reverting.revert(archive, model_id, revert, COMMAND_LINE, base_version)
        print(f"{model_id}: reverted to version {revert} as version {number}")
        return
    source = FileSource(label, label.name) if label else None
    try:
        number = editing.edit(
            archive, model_id, asked, COMMAND_LINE, owner=asked.owner, label=source, base_version=base_version
        )
    except editing.LabelRefused as refusal:
        print(f"{source and source.name}: rejected\n  {refusal}")
        raise typer.Exit(1) from refusal
    after = entries.find(archive, model_id, number, even_withdrawn=True)
    is_labelled = after.files != before.files
    if label:
        outcome = "ingested" if is_labelled else "duplicate"
        print(
            f"{after.files[0]['name']} + {label.name}: {outcome} as {model_id} version {before.version + is_labelled}"
        )
    if changes:
        print(
            f"{model_id}: {'edited as' if number > before.version + is_labelled else 'unchanged at'} version {number}"
        )
    known = entries.papers(archive, before)[0]["findings"]
    print_findings({"findings": [one for one in entries.papers(archive, after)[0]["findings"] if one not in known]})
