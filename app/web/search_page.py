"""The search page."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.analysis.fields import quantities_of
from app.api.context import Site
from app.api.parameters import SearchParameters
from app.archive.catalog.search import Results, search
from app.archive.serving import series
from app.web import wording
from app.web.body_cards import home_cards
from app.web.rendering import api, link, render

router = APIRouter()
_FACETS = {
    "target": ("Body", wording.name),
    "kind": ("Kind", wording.word),
    "mission": ("Mission", wording.name),
    "institution": ("Institution", wording.name),
    "format": ("Format", wording.word),
    "has_covariance": ("Covariance", wording.word),
    "time_variable": ("Time-variable", wording.word),
}
_RANGES = {
    "q": "Words",
    "series": "Series",
    "min_degree": "Degree from",
    "max_degree": "Degree to",
    "from": "From",
    "to": "To",
}
_SORTS = {
    "id": "Name",
    "target": "Body",
    "-degree": "Highest degree",
    "degree": "Lowest degree",
    "-start_time": "Latest data",
    "-created_at": "Newest",
}


def _facets(found: Results, state: dict[str, str]) -> list[dict[str, Any]]:
    facets = []
    for name, (title, spell) in _FACETS.items():
        options = []
        for entry in found.facets[name]:
            chosen = state.get(name, "").casefold() == str(entry["value"]).casefold()
            href = link("/", state | {name: None if chosen else entry["value"]})
            options.append({"text": spell(entry["value"]), "count": entry["count"], "chosen": chosen, "href": href})
        facets += [{"title": title, "options": options}] if options else []
    return facets


def _input_type(time: str | None) -> str:
    """A browser empties a date input that holds a year, a month or a time, and the filter would be lost."""
    return "date" if time is None or re.fullmatch(r"\d{4}-\d\d-\d\d", time) else "text"


@router.get("/")
def search_page(request: Request, site: Site, query: Annotated[SearchParameters, Query()]) -> Response:
    found = search(site.archive, query.query(collapse=not query.series))
    state = {name: value for name, value in request.query_params.items() if value and name != "cursor"}
    titles = _RANGES | {name: title for name, (title, _) in _FACETS.items()}
    summaries = {summary["id"]: summary for summary in series.all_series(site.archive)} if found.series_sizes else {}
    results = [
        {
            "info": entry.info,
            "version": entry.version,
            "mapped": bool(quantities_of(entry.info)) and entry.info.degree >= 2,
            "series": summaries.get(entry.info.series or "") if entry.info.series in found.series_sizes else None,
            "matching": found.series_sizes.get(entry.info.series or ""),
        }
        for entry in found.entries
    ]
    return render(
        request,
        "search.html",
        api("/models", request.query_params),
        state=state,
        bodies=home_cards(site.archive, request.query_params),
        input_types={name: _input_type(state.get(name)) for name in ("from", "to")},
        total=found.total,
        results=results,
        facets=_facets(found, state),
        filters=[
            (titles[name], value, link("/", state | {name: None})) for name, value in state.items() if name in titles
        ],
        sorts=[(text, link("/", state, sort=sort), sort == query.sort) for sort, text in _SORTS.items()],
        following=found.next_cursor and link("/", state, cursor=found.next_cursor),
        first=query.cursor and link("/", state),
    )
