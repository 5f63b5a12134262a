"""Stream a multipart body to scratch files, counting and hashing as it comes."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import anyio
from fastapi import Request
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from app.archive.errors import TooLarge
from app.archive.limits import Limits
from app.archive.store.scratch import Spool
from sharchive.formats.facts.edits import LISTS
from sharchive.formats.facts.names import safe_path
from sharchive.formats.reading.product import Hints
from sharchive.formats.source import FileSource
from sharchive.formats.text.decoding import to_text
from sharchive.harmonics.errors import Impossible

# The parser runs in a thread, and is handed this much at a time.
_BATCH_BYTES = 1 << 21
_LONGEST_FIELD = 8192
# A label's DESCRIPTION can be several pages long.
_LONGEST_LABEL_FIELD = 1 << 16
LABEL = "label"
# Room for a browser's blank fields, and for one for each author.
_MAX_FIELDS = 300
_USAGE_HINT = "Send multipart/form-data with a field `files` for each file, as in curl -F files=@NAME."


class UploadForm(Hints):
    """The form's fields besides its files."""

    strict: bool = False

    def hints(self) -> Hints:
        return Hints(**self.model_dump(exclude={"strict"}))


@dataclass(frozen=True, slots=True)
class BodyLimit:
    """A limit on a request body's size, the name of its setting, and the advice to give when it is exceeded."""

    max_bytes: int
    setting: str
    remedy: str
    # For an anonymous client: the limit that would apply with a token.
    with_token: int = 0

    def exceeded(self, size: int) -> TooLarge:
        message = f"The body is over the limit of {self.max_bytes} bytes ({self.setting}). {self.remedy}"
        if size <= self.with_token:
            message += f" Or send a token, which raises the limit to {self.with_token} bytes."
        return TooLarge(message)


@dataclass(frozen=True, slots=True)
class Received:
    """A parsed form, without its blank fields. `labels` holds the values of the repeatable `label` field."""

    files: list[FileSource]
    fields: dict[str, str]
    labels: list[str]


def openapi_body(**more: dict[str, Any]) -> dict[str, Any]:
    schema = UploadForm.model_json_schema()
    files = {"type": "array", "items": {"type": "string", "format": "binary"}, "minItems": 1}
    schema |= {"required": ["files"], "properties": {"files": files} | schema["properties"] | more}
    return {"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": schema}}}}


@dataclass(slots=True)
class _Parts:
    folder: Path
    max_files: int
    files: list[FileSource] = field(default_factory=list)
    fields: dict[str, str] = field(default_factory=dict)
    labels: list[str] = field(default_factory=list)
    header: list[bytes] = field(default_factory=lambda: [b"", b""])
    options: dict[bytes, bytes] = field(default_factory=dict)
    spool: Spool | None = None
    text: bytes = b""
    count: int = 0
    ended: bool = False

    def on_header_field(self, data: bytes, start: int, end: int) -> None:
        self.header[0] = (self.header[0] + data[start:end])[:_LONGEST_FIELD]

    def on_header_value(self, data: bytes, start: int, end: int) -> None:
        self.header[1] = (self.header[1] + data[start:end])[:_LONGEST_FIELD]

    def on_header_end(self) -> None:
        if self.header[0].lower() == b"content-disposition":
            self.options = parse_options_header(self.header[1])[1]
        self.header = [b"", b""]

    def on_headers_finished(self) -> None:
        self.count += 1
        if self.options.get(b"filename") and len(self.files) >= self.max_files:
            raise TooLarge(
                f"The form has more than {self.max_files} files (SHARCHIVE_MAX_UPLOAD_FILES). "
                "Send fewer at a time, or pack them in a zip."
            )
        if self.count > self.max_files + _MAX_FIELDS:
            raise TooLarge(f"The form has more than {_MAX_FIELDS} fields that are no files. Give each field once.")
        if name := self.options.get(b"filename"):
            if self.options.get(b"name") != b"files":
                raise Impossible(
                    f"A file came in the field {to_text(self.options.get(b'name', b''))[:60]!r}. {_USAGE_HINT}"
                )
            self.spool = Spool(self.folder, safe_path(to_text(name)))

    def on_part_data(self, data: bytes, start: int, end: int) -> None:
        if self.spool:
            self.spool.write(memoryview(data)[start:end])
            return
        is_label = self.options.get(b"name", b"").startswith(LABEL.encode())
        longest = _LONGEST_LABEL_FIELD if is_label else _LONGEST_FIELD
        if len(self.text) + end - start > longest:
            raise Impossible(f"A form field without a file name is longer than {longest} bytes. {_USAGE_HINT}")
        self.text += data[start:end]

    def on_part_end(self) -> None:
        name, value = to_text(self.options.get(b"name", b"")), to_text(self.text).strip()
        if self.spool:
            self.files.append(self.spool.finish())
        elif value and name == "files":
            raise Impossible(f"files is the text {value[:60]!r}, not a file. {_USAGE_HINT}")
        elif value and name == LABEL:
            self.labels.append(value)
        elif value and name in LISTS and name in self.fields:
            self.fields[name] += f";{value}"
        elif value and self.fields.setdefault(name, value) != value:
            raise Impossible(f"{name[:60]} is given twice with different values. Give it once.")
        self.spool, self.text, self.options = None, b"", {}

    def on_end(self) -> None:
        self.ended = True


async def receive_form(
    request: Request, folder: Path, body: BodyLimit, limits: Limits
) -> tuple[list[FileSource], UploadForm]:
    form = await receive(request, folder, body, limits)
    if form.labels:
        raise Impossible(f"'{LABEL}' is not a parameter here: it fills the label that /convert writes. Leave it out.")
    return form.files, UploadForm.model_validate(form.fields)


async def receive(request: Request, folder: Path, body: BodyLimit, limits: Limits) -> Received:
    media_type, options = parse_options_header(request.headers.get("Content-Type"))
    if media_type.lower() != b"multipart/form-data" or not options.get(b"boundary"):
        raise Impossible(f"The body is {to_text(media_type)[:60] or 'absent'}. {_USAGE_HINT}")
    declared = request.headers.get("Content-Length", "")
    if declared.isdecimal() and int(declared[:30]) > body.max_bytes:
        raise body.exceeded(int(declared[:30]))
    parts = _Parts(folder, limits.max_upload_files)
    batch: list[bytes] = []
    received = parsed = 0
    callbacks: Any = {name: getattr(parts, name) for name in dir(parts) if name.startswith("on_")}
    try:
        parser = MultipartParser(options[b"boundary"], callbacks)
        async for chunk in request.stream():
            batch.append(chunk)
            received += len(chunk)
            if received > body.max_bytes:
                raise body.exceeded(received)
            # The stream's last chunk is empty.
            if received - parsed >= _BATCH_BYTES or not chunk:
                await anyio.to_thread.run_sync(parser.write, b"".join(batch))
                batch = []
                parsed = received
    except FormParserError as error:
        raise Impossible(f"The multipart body is malformed ({error}). {_USAGE_HINT}") from error
    finally:
        if parts.spool:
            parts.spool.abandon()
    if not parts.ended or not parts.files:
        raise Impossible(
            f"The body {'holds no file' if parts.ended else 'ends before its closing boundary'}. {_USAGE_HINT}"
        )
    return Received(parts.files, parts.fields, parts.labels)
