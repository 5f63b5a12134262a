"""Arguments and output that several commands share."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from sharchive.validation.report import place_of, text_of

Paths = Annotated[list[Path], typer.Argument(exists=True, help="Files, folders, or gz, zip and tar files.")]
_COLOURS = {"fatal": "1;31", "error": "31", "warning": "33", "info": "36"}


def assignments(texts: list[str] | None, flag: str) -> list[tuple[str, str]]:
    """Split each NAME=VALUE of a repeated option."""
    for text in texts or ():
        if "=" not in text:
            raise typer.BadParameter(f"{text!r} has no `=`. Write NAME=VALUE.", param_hint=flag)
    return [(name.strip(), value.strip()) for name, value in (text.split("=", 1) for text in texts or ())]


def print_findings(report: Mapping[str, Any], stream: TextIO | None = None, severities: tuple[str, ...] = ()) -> None:
    stream = stream or sys.stdout
    coloured = stream.isatty() and not os.environ.get("NO_COLOR")
    for finding in report["findings"]:
        if not severities or finding.severity in severities:
            verdict = f"{finding.severity} {finding.rule}"
            verdict = f"\033[{_COLOURS[finding.severity]}m{verdict}\033[0m" if coloured else verdict
            print(f"{place_of(finding)}: {verdict}: {text_of(finding)}", file=stream)


def print_result(result: Mapping[str, Any]) -> None:
    from sharchive.validation.rules import MODEL_ID

    model = f" as {result['model_id']} version {result['version']}" if result["model_id"] else ""
    withdrawn = " (withdrawn)" if result.get("withdrawn") else ""
    print(f"{' + '.join(result['files'])}: {result['outcome']}{model}{withdrawn}")
    findings = result["report"]["findings"]
    shown = [one for one in findings if one.severity in ("fatal", "error") or one.rule == MODEL_ID.id]
    print_findings({"findings": shown})


def progress_bar(*columns: Any) -> Any:
    """Return a progress bar on standard error, which shows only on a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console, text = Console(stderr=True), TextColumn("{task.description}", markup=False)
    shown: dict[str, Any] = {"disable": not console.is_terminal, "redirect_stdout": sys.stdout.isatty()}
    return Progress(text, BarColumn(), *columns, console=console, transient=True, **shown)
