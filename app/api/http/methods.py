"""The methods that a path takes, for `Allow`. The router itself names only those of the first route that fits."""

from starlette.routing import BaseRoute, Match, Mount
from starlette.types import Scope

METHODS = ("GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS")


def _takes(route: BaseRoute, path: str, method: str) -> bool:
    match, _ = route.matches({"type": "http", "path": path, "root_path": "", "method": method, "headers": []})
    # A mount fits every method, and ours hold static files.
    return match == Match.FULL and (method == "GET" or not isinstance(route, Mount))


def allowed_methods(scope: Scope) -> list[str]:
    """Return nothing for a path that is no route. `*` stands for the server as a whole."""
    path = scope["path"]
    if path == "*":
        return ["OPTIONS"]
    taken = {method for method in METHODS if any(_takes(route, path, method) for route in scope["app"].routes)}
    if "GET" in taken:
        taken.add("HEAD")
    if taken:
        taken.add("OPTIONS")
    return [method for method in METHODS if method in taken]
