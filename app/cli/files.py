"""The validate command, which works on files, with no server or catalog."""

import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from app.cli import options
from app.cli.options import hints_from, print_findings


def validate(
    context: typer.Context,
    paths: options.Paths,
    json: Annotated[bool, typer.Option("--json", help="Print what POST /validate would answer.")] = False,
    target: options.Target = None,
    kind: options.Kind = None,
    radius_m: options.Radius = None,
    gm_m3_s2: options.Gm = None,
    coefficient_unit: options.Unit = None,
    normalization: options.Normalization = None,
    tide_system: options.TideSystem = None,
    frame: options.Frame = None,
    keep_to_degree: options.KeepToDegree = None,
) -> None:
    """Report every fault. Exit 0 if all products are valid, 1 if not, 2 if nothing could be checked."""
    import orjson

    from app.formats.reading.product import Job
    from app.formats.reading.read import read_all, sources_at, validation_of
    from app.settings import Settings

    with tempfile.TemporaryDirectory() as scratch:
        job = Job(Path(scratch), hints_from(context), Settings(), validating=True)
        products = [validation_of(reading) for reading in read_all(sources_at(paths), job)]
    valid = all(product["report"]["valid"] for product in products)
    if json:
        print(orjson.dumps({"valid": valid, "products": products}, option=orjson.OPT_INDENT_2).decode())
    for product in () if json else products:
        report = product["report"]
        print_findings(report)
        counts = ", ".join(f"{count} {severity}" for severity, count in report["counts"].items() if count)
        verdict = "valid" if report["valid"] else "invalid"
        print(
            f"{' + '.join(product['files'])}: {verdict}{f' ({counts})' if counts else ''}", file=sys.stderr, flush=True
        )
    raise typer.Exit(0 if valid else 1)
