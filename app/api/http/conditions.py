"""Evaluate preconditions in the order of RFC 9110, 13.2.2. Dates are ignored: no resource has a Last-Modified."""

from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from app.api.http.codings import Coding


def listed(headers: Headers, name: str) -> str:
    """Join the repeated lines of a list-valued header with commas."""
    return ",".join(headers.getlist(name))


def tag_of(etag: str, coding: Coding) -> str:
    """Return a separate strong ETag for each coding, since their bytes differ."""
    return etag if coding == "identity" else f'{etag[:-1]}-{coding}"'


def _tags(headers: Headers, name: str) -> list[str]:
    return [tag.strip() for line in headers.getlist(name) for tag in line.split(",")]


@dataclass(frozen=True, slots=True)
class Conditions:
    """The ETags in If-Match (`required`, None if absent or `*`) and If-None-Match (`held`).

    A weak ETag can match in If-None-Match, but never in If-Match.
    """

    required: list[str] | None
    held: list[str]

    @classmethod
    def of(cls, headers: Headers) -> "Conditions":
        required = _tags(headers, "if-match")
        held = [tag.removeprefix("W/") for tag in _tags(headers, "if-none-match")]
        return cls(required if required and "*" not in required else None, held)

    @property
    def holds_any(self) -> bool:
        return "*" in self.held

    def allowed(self, etag: str, codings: tuple[Coding, ...]) -> tuple[Coding, ...]:
        """Return the codings whose representations pass If-Match."""
        return tuple(coding for coding in codings if self.required is None or tag_of(etag, coding) in self.required)

    def fresh_tag(self, etag: str, codings: tuple[Coding, ...]) -> str | None:
        """Return the ETag of an acceptable representation that the client has cached, if any."""
        return next((tag for coding in codings if (tag := tag_of(etag, coding)) in self.held), None)


def precondition_failed(etag: str | None) -> HTTPException:
    if etag is None:
        return HTTPException(412, "If-Match names an ETag, but this address has none. Leave the header out.")
    return HTTPException(412, f"If-Match does not name the current ETag, {etag}. Fetch it afresh, or pin ?version=.")


def require_unconditional(method: str, headers: Headers) -> None:
    """Raise 412 if a write's precondition fails. No writable resource has an ETag."""
    conditions = Conditions.of(headers)
    if conditions.required is not None:
        raise precondition_failed(None)
    if conditions.holds_any and method == "DELETE":
        raise HTTPException(412, "If-None-Match: * forbids a change to anything that exists. Leave the header out.")
