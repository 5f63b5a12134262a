"""The page's routes. Every POST includes the files, and returns either the page or the converted product."""

from functools import partial
from pathlib import Path

from fastapi import APIRouter, Request, Response

from app.api.context import MaybeHolder, Site
from app.api.http.forms import receive
from app.api.http.scratch_response import ScratchResponse
from app.api.routes.converting import send_written
from app.api.routes.validation import terms
from app.archive.intake.converter import Order
from app.archive.intake.previewer import Preview, preview_files
from app.archive.intake.subprocess_runner import portable, run_in_child
from app.web.pages.prepare import fields, summary
from app.web.pages.prepare.answers import KEYWORD, Answers, answers_in
from app.web.pages.prepare.commands import commands_for
from app.web.pages.report_pages import with_annotated_reports
from app.web.rendering import api, render
from sharchive.formats.reading.product import Job
from sharchive.formats.registry import WRITERS
from sharchive.harmonics.errors import Impossible

router = APIRouter()
_DELIVERABLE = ("shadr", "shbdr", "pds4", "shm")
_FORMATS = {
    "Products to deliver": [WRITERS[name] for name in _DELIVERABLE],
    "Other formats": [writer for name, writer in WRITERS.items() if name not in _DELIVERABLE],
}


def _page(request: Request, answers: Answers, preview: Preview, sent: list[str]) -> Response:
    info = preview.info
    keywords = fields.keyword_fields(answers, preview)
    facts = fields.fact_fields(answers, preview)
    changes = fields.change_fields(answers)
    shown = [*facts.open, *facts.other, *keywords.open, *keywords.other, *changes]
    offered = {"format", "action", *(field.name for field in shown)}
    is_ready = preview.is_whole and not answers.faults
    view = {
        "sent": sent,
        "preview": preview,
        "facts": summary.facts_of(info) if info else [],
        "map": summary.map_of(preview.globe, info) if preview.globe and info else None,
        "lacks_constants": fields.lacks_constants(preview),
        "inputs": with_annotated_reports(preview.inputs),
        "outputs": with_annotated_reports(preview.outputs),
        "verdict": summary.verdict_on(answers, preview),
        "format": answers.writer.name,
        "formats": _FORMATS,
        "fact_fields": facts,
        "keyword_fields": keywords,
        "change_fields": changes,
        # Keep the values typed for another format, in case the user switches back to it.
        "kept": {name: text for name, text in answers.typed.items() if name not in offered},
        "commands": commands_for(sent, answers, preview.label, str(request.base_url)) if is_ready else None,
    }
    response = render(request, "prepare.html", api("/formats"), view=view)
    response.headers["Cache-Control"] = "no-store" if sent else "no-cache"
    return response


@router.get("/prepare")
async def prepare_page(request: Request) -> Response:
    return _page(request, answers_in({}), Preview(), [])


@router.post("/prepare")
async def prepared_page(request: Request, site: Site, holder: MaybeHolder) -> Response:
    body, limits = terms(site.archive.limits, holder, "convert")

    async def make(folder: Path) -> Response:
        form = await receive(request, folder, body, limits)
        if form.labels:
            raise Impossible(f"On this page a keyword's field is {KEYWORD}KEYWORD. Or use POST /api/v1/convert.")
        answers = answers_in(form.fields)
        job = portable(Job(folder, answers.hints(), limits))
        order = Order(form.files, job, answers.request(), answers.keywords, limits.max_response_bytes)
        downloading = answers.typed.get("action") == "download" and not answers.faults
        preview = await run_in_child(partial(preview_files, order, downloading), limits, "convert")
        if downloading and preview.written and preview.is_whole:
            return await send_written(request, preview.written)
        return _page(request, answers, preview, [file.name for file in form.files])

    return ScratchResponse(site, holder, make)
