"""List the methods that a path allows, for `Allow`. The router reports only those of the first matching route."""

from starlette.routing import BaseRoute, Match, Mount
from starlette.types import Scope

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def _allows(route: BaseRoute, path: str, method: str) -> bool:
    match, _ = route.matches({"type": "http", "path": path, "root_path": "", "method": method, "headers": []})
    # A mount matches every method, but ours serve only static files.
    return match == Match.FULL and (method == "GET" or not isinstance(route, Mount))


def allowed_methods(scope: Scope) -> list[str]:
    """Return an empty list if no route matches the path. The path `*` means the server as a whole."""
    path = scope["path"]
    if path == "*":
        return ["OPTIONS"]
    allowed = {method for method in METHODS if any(_allows(route, path, method) for route in scope["app"].routes)}
    if "GET" in allowed:
        allowed.add("HEAD")
    if allowed:
        allowed.add("OPTIONS")
    return [method for method in METHODS if method in allowed]
