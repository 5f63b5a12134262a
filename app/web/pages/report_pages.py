"""The upload and validate pages, and a report shown beside the label that it is about."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from functools import partial
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.api.context import MaybeHolder, Site
from app.api.parameters import PinnedQuery
from app.api.routes.repairing import copy_originals
from app.api.routes.validation import validate_request
from app.archive.catalog import entries
from app.archive.errors import NotFound, Withdrawn
from app.archive.intake import uploads
from app.archive.intake.repairer import first_offer
from app.archive.intake.subprocess_runner import run_in_child
from app.archive.intake.validator import LabelledProduct, with_repair
from app.web.rendering import api, render
from sharchive.formats.facts.credit import UPLOAD_FIELDS
from sharchive.formats.repair.product import may_be_repaired
from sharchive.validation.report import LabelDocument, ReportDict
from sharchive.validation.rules import CATALOGUE

router = APIRouter()
_MOST_LINES = 5000


def annotated(report: ReportDict, label: LabelDocument | None) -> dict[str, Any]:
    """Return the report with `lines`: the label's (number, text, findings). A finding among them has `at_line`."""
    texts = label["text"].rstrip().split("\n")[:_MOST_LINES] if label and label["text"].strip() else []
    findings, by_line = [], defaultdict(list)
    for finding in report["findings"]:
        inside = bool(label and finding.file == label["file"] and 0 < (finding.line or 0) <= len(texts))
        findings.append(asdict(finding) | {"at_line": inside})
        by_line[finding.line if inside else None].append(finding)
    lines = [(number, text.rstrip(), by_line[number]) for number, text in enumerate(texts, 1)]
    marked = any(finding["at_line"] for finding in findings)
    shown = {"findings": findings, "lines": lines, "label_file": label and label["file"], "marked": marked}
    return {**report, **shown, "repairable": may_be_repaired(report)}


def with_annotated_reports(products: Iterable[LabelledProduct]) -> list[dict[str, Any]]:
    return [{**product, "report": annotated(product["report"], product["label"])} for product in products]


@router.get("/upload")
async def upload_page(request: Request) -> Response:
    return render(request, "submit.html", "/openapi.json", storing=True, products=None, credit=UPLOAD_FIELDS)


@router.get("/validate")
async def validate_page(request: Request) -> Response:
    return render(request, "submit.html", api("/rules"), storing=False, products=None)


@router.post("/validate")
async def validated_page(request: Request, site: Site, holder: MaybeHolder) -> Response:
    products = with_annotated_reports(await validate_request(request, site, holder, with_repair))
    return render(request, "submit.html", api("/rules"), storing=False, products=products)


@router.get("/uploads/{id}")
def upload_status_page(id: str, request: Request, site: Site) -> Response:
    upload, labels = uploads.describe(site.archive, id)
    products = []
    for product, label in zip(upload.products, labels, strict=True):
        try:
            if product["model_id"] and product["report"]["findings"]:
                _, label = entries.papers(
                    site.archive, entries.find(site.archive, product["model_id"], product["version"])
                )
        except (NotFound, Withdrawn):
            label = None
        products.append({**product, "report": annotated(product["report"], label)})
    return render(
        request,
        "upload.html",
        api(f"/uploads/{id}"),
        upload=upload,
        products=products,
        pending=upload.status in uploads.PENDING,
    )


@router.get("/models/{id}/repair")
async def repair_page(id: str, request: Request, site: Site, query: PinnedQuery) -> Response:
    archive = site.archive
    entry = await run_in_threadpool(entries.find, archive, id, query.version)
    with site.validations.one(), archive.scratch.folder() as folder:
        files, job = await site.stored.resume(partial(copy_originals, archive, entry, folder))
        offer = await run_in_child(partial(first_offer, files, job), archive.limits, "repair")
    twin = api(f"/models/{entry.info.id}/report", version=entry.version)
    return render(request, "repair.html", twin, entry=entry, offer=offer)


@router.get("/rules")
async def rules_page(request: Request) -> Response:
    return render(request, "rules.html", api("/rules"), rules=CATALOGUE.values())
