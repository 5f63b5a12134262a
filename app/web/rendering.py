"""Render templates, and build the links that keep a page's state in its URL."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app.api.mounting import PREFIX
from app.resources import resource_folder
from app.web import wording
from app.web.charts import plots
from sharchive import __version__


def link(path: str, state: Mapping[str, Any] | None = None, **changes: Any) -> str:
    """Return a URL with `state` and `changes` as its query. None or blank drops a parameter."""
    query = {
        k: str(v).lower() if isinstance(v, bool) else v
        for k, v in {**(state or {}), **changes}.items()
        if v not in (None, "")
    }
    return quote(path) + (f"?{urlencode(query)}" if query else "")


def api(path: str, state: Mapping[str, Any] | None = None, **changes: Any) -> str:
    return link(PREFIX + path, state, **changes)


_templates = Environment(
    loader=FileSystemLoader(resource_folder("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)
_templates.filters.update(wording.FILTERS)
_templates.globals.update(link=link, api=api, version=__version__, parallels=plots.PARALLELS)


def render(request: Request, template: str, twin: str | None, status: int = 200, **values: Any) -> HTMLResponse:
    """Render a page. `twin` is the URL of the same data as JSON."""
    query = request.query_params
    state = {"state": {name: ",".join(query.getlist(name)) for name in query}, "path": request.url.path, "twin": twin}
    return HTMLResponse(_templates.get_template(template).render(state | values), status)
