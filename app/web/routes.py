"""Mount the pages, their static files and the API's reference."""

from http import HTTPStatus

from fastapi import APIRouter, FastAPI, Request, Response

from app.resources import resource_folder
from app.web import feed, sitemap
from app.web.maps import picture_routes, series_map, tile_routes
from app.web.pages import (
    admittance_page,
    body_page,
    compare_page,
    download_page,
    model_page,
    profile_page,
    report_pages,
    search_page,
    series_page,
    values_page,
)
from app.web.pages.prepare import page as prepare_page
from app.web.rendering import render
from app.web.static import Static

router = APIRouter()


@router.get("/docs")
async def api_reference(request: Request) -> Response:
    return render(request, "api.html", "/openapi.json")


def error_page(request: Request, status: int, detail: str) -> Response | None:
    """Return an HTML error page for a browser, or None if the client should get problem JSON."""
    if request.url.path.startswith("/api/") or "text/html" not in request.headers.get("Accept", ""):
        return None
    return render(request, "error.html", None, status, title=HTTPStatus(status).phrase, code=status, detail=detail)


def install(app: FastAPI) -> None:
    for pages in (
        search_page,
        body_page,
        model_page,
        download_page,
        picture_routes,
        compare_page,
        series_page,
        report_pages,
    ):
        app.include_router(pages.router, include_in_schema=False)
    for others in (
        router,
        series_map.router,
        tile_routes.router,
        profile_page.router,
        values_page.router,
        admittance_page.router,
        prepare_page.router,
        sitemap.router,
        feed.router,
    ):
        app.include_router(others, include_in_schema=False)
    app.mount("/static", Static(directory=resource_folder("templates") / "static"))
    app.mount("/swagger", Static(packages=[("fastapi_swagger", "resources")]))
