"""The search page."""

import re
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from app.api.context import Site
from app.api.parameters import SearchParameters
from app.archive.search.cursors import made_for
from app.archive.search.facets import facet_key
from app.archive.search.searching import Query as Search
from app.archive.search.searching import Results, search
from app.archive.serving.series import series_members
from app.web import wording
from app.web.maps.map_choice import has_map
from app.web.parts.body_cards import home_cards
from app.web.parts.search_results import explained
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
    "relevance": "Relevance",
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
            chosen = name in state and facet_key(name, state[name]) == facet_key(name, entry["value"])
            href = link("/", state | {name: None if chosen else entry["value"]})
            options.append({"text": spell(entry["value"]), "count": entry["count"], "chosen": chosen, "href": href})
        facets += [{"title": title, "options": options}] if options else []
    return facets


def _input_type(time: str | None) -> str:
    """A browser empties a date input that holds a year, a month or a time, and the filter would be lost."""
    return "date" if time is None or re.fullmatch(r"\d{4}-\d\d-\d\d", time) else "text"


def _without_filters(site: Site, words: str, state: dict[str, str]) -> dict[str, Any] | None:
    """For a search with no results, return the count and link for the same words without filters."""
    has_filters = any(name != "q" and name in _RANGES | _FACETS for name in state)
    total = search(site.archive, Search(words=words, limit=1)).total if has_filters and words.strip() else 0
    return {"total": total, "href": link("/", q=words, sort=state.get("sort"))} if total else None


@router.get("/")
def search_page(request: Request, site: Site, query: Annotated[SearchParameters, Query()]) -> Response:
    has_words = bool(query.q.strip())
    order = "relevance" if has_words and not request.query_params.get("sort") else query.sort
    if query.cursor and not request.query_params.get("sort") and made_for(query.cursor) == "id":
        # Keep old pagination links working: their cursors date from when results were sorted by id.
        order = "id"
    found = search(site.archive, query.query(collapse=not query.series, sort=order))
    sorts = {sort: text for sort, text in _SORTS.items() if has_words or sort != "relevance"}
    state = {name: value for name, value in request.query_params.items() if value and name != "cursor"}
    titles = _RANGES | {name: title for name, (title, _) in _FACETS.items()}
    summaries = (
        {summary["id"]: summary for summary in series_members.all_series(site.archive)} if found.series_sizes else {}
    )
    results = [
        {
            "info": entry.info,
            "version": entry.version,
            "shown": explained(
                entry.info, match.reasons(query.q) if has_words else [], entry.info.series in found.series_sizes
            ),
            "mapped": has_map(entry.info),
            "series": summaries.get(entry.info.series or "") if entry.info.series in found.series_sizes else None,
            "matching": found.series_sizes.get(entry.info.series or ""),
        }
        for match, entry in zip(found.matches, found.entries, strict=True)
    ]
    return render(
        request,
        "search.html",
        api("/models", request.query_params, sort=order if has_words else state.get("sort")),
        state=state,
        bodies=home_cards(site.archive, request.query_params),
        input_types={name: _input_type(state.get(name)) for name in ("from", "to")},
        total=found.total,
        results=results,
        facets=_facets(found, state),
        filters=[
            (titles[name], value, link("/", state | {name: None})) for name, value in state.items() if name in titles
        ],
        sorts=[(text, link("/", state, sort=sort), sort == order) for sort, text in sorts.items()],
        suggestion=found.suggestion and {"text": found.suggestion, "href": link("/", state, q=found.suggestion)},
        unfiltered=None if found.total else _without_filters(site, query.q, state),
        following=found.next_cursor and link("/", state, cursor=found.next_cursor),
        first=query.cursor and link("/", state),
    )
