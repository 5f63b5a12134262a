"""Validate in a process of its own, so that a huge or hostile file cannot stall or kill the web process."""

import asyncio
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import anyio
import orjson

from app.formats.reading.product import Hints, Job
from app.formats.reading.read import read_all, validation_of
from app.formats.source import FileSource
from app.harmonics.errors import TooMuch
from app.validation.limits import ReadLimits

# `alarm` takes a C int.
_LONGEST_ALARM_SECONDS = 2**31 - 1


async def validate_apart(
    files: Sequence[FileSource], job: Job, seconds: int, with_labels: bool
) -> list[dict[str, Any]]:
    """Return each product's validation. Cancelling this ends the child."""
    request = {
        "files": [(str(file.file), file.path) for file in files],
        "scratch": str(job.scratch),
        "hints": job.hints.model_dump(),
        "limits": job.limits.model_dump(include=set(ReadLimits.model_fields)),
        "with_labels": with_labels,
        "seconds": seconds,
    }
    pipe = asyncio.subprocess.PIPE
    # -P keeps a folder named `app` in the working directory from shadowing this package.
    child = await asyncio.create_subprocess_exec(sys.executable, "-P", "-m", __name__, stdin=pipe, stdout=pipe)
    try:
        with anyio.fail_after(seconds):
            output, _ = await child.communicate(orjson.dumps(request))
    except TimeoutError:
        output = b""
    finally:
        if child.returncode is None:
            child.kill()
            # The request may have been cancelled, and its folder must outlast the child.
            with anyio.CancelScope(shield=True):
                await child.wait()
    if not output or child.returncode:
        raise TooMuch(
            f"The files could not be validated in {seconds} s (SHARCHIVE_MAX_VALIDATE_SECONDS) and this server's "
            "memory. Use `sharchive validate`."
        )
    answer = orjson.loads(output)
    if "errno" in answer:
        raise OSError(answer["errno"], "The validator's storage failed.")
    return answer["products"]


def main() -> None:
    os.nice(10)
    request = orjson.loads(sys.stdin.buffer.read())
    # The limit holds even if the web process is killed meanwhile.
    signal.alarm(min(request["seconds"], _LONGEST_ALARM_SECONDS))
    job = Job(Path(request["scratch"]), Hints(**request["hints"]), ReadLimits(**request["limits"]), validating=True)
    answer: dict[str, Any]
    try:
        readings = read_all([FileSource(Path(file), path) for file, path in request["files"]], job)
        answer = {"products": [validation_of(reading, request["with_labels"]) for reading in readings]}
    except OSError as error:
        answer = {"errno": error.errno or 0}
    sys.stdout.buffer.write(orjson.dumps(answer))


if __name__ == "__main__":
    main()
