"""Preconditions, in the order of RFC 9110, 13.2.2. Nothing here has a date of change, so dates are ignored."""

from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException

from app.api.http.codings import Coding


def listed(headers: Headers, name: str) -> str:
    """Join the lines of a header that is a list."""
    return ",".join(headers.getlist(name))


def tag_of(etag: str, coding: Coding) -> str:
    """Give each coding a strong ETag of its own, since its bytes are its own."""
    return etag if coding == "identity" else f'{etag[:-1]}-{coding}"'


def _tags(headers: Headers, name: str) -> list[str]:
    return [tag.strip() for line in headers.getlist(name) for tag in line.split(",")]


@dataclass(frozen=True, slots=True)
class Conditions:
    """`required` is None if any representation will do. A weak tag may be `held`, and satisfies nothing `required`."""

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
        """Return the ETag of a representation that the client takes and already has."""
        return next((tag for coding in codings if (tag := tag_of(etag, coding)) in self.held), None)


def unmet(etag: str | None) -> HTTPException:
    if etag is None:
        return HTTPException(412, "If-Match names an ETag, but this address has none. Leave the header out.")
    return HTTPException(412, f"If-Match does not name the current ETag, {etag}. Fetch it afresh, or pin ?version=.")


def require_unconditional(method: str, headers: Headers) -> None:
    """Refuse a change whose precondition is false. Nothing that can be changed has an ETag."""
    conditions = Conditions.of(headers)
    if conditions.required is not None:
        raise unmet(None)
    if conditions.holds_any and method == "DELETE":
        raise HTTPException(412, "If-None-Match: * forbids a change to anything that exists. Leave the header out.")
