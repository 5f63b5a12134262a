"""Build the `sharchive` and `curl` commands that do the same conversion as the page, for a POSIX shell."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.web.pages.prepare.answers import Answers
from app.web.rendering import api
from sharchive.formats.writing.requests import DownloadRequest

Words = list[str]


@dataclass(frozen=True, slots=True)
class Commands:
    sharchive: str
    curl: str


def _shell(lines: Sequence[Words]) -> str:
    return " \\\n  ".join(map(shlex.join, lines))


def _path(sent: str) -> str:
    # A browser sends a quotation mark as %22. A leading dash would begin an option, or mean standard input.
    name = sent.replace("%22", '"')
    return f"./{name}" if name.startswith("-") else name


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _sharchive(paths: Words, answers: Answers, keywords: Words) -> str:
    lines = [["sharchive", "convert", *paths, "--to", answers.writer.name, "-o", "."]]
    for name, text in answers.facts.items():
        is_also_a_change = name in DownloadRequest.model_fields
        lines.append([_flag(f"source_{name}" if is_also_a_change else name), text])
    for name, text in answers.changes.items():
        if name == "covariance":
            lines.append(["--covariance" if answers.request().covariance else "--no-covariance"])
        else:
            lines.append([_flag(name), text])
    return _shell(lines + [["--label", keyword] for keyword in keywords])


def _curl_file(path: str) -> str:
    """Outside quotation marks, curl takes a comma or semicolon as the end of the name."""
    if not set(path) & set(',;"\\ '):
        return f"files=@{path}"
    escaped = path.replace("\\", "\\\\").replace('"', '\\"')
    return f'files=@"{escaped}"'


def _curl(paths: Words, answers: Answers, keywords: Words, base_url: str) -> str:
    url = base_url.rstrip("/") + api("/convert", {"format": answers.writer.name} | answers.changes)
    lines = [["curl", "-fOJ", url], *(["-F", _curl_file(path)] for path in paths)]
    # With -F, curl would cut a value at a semicolon, and read a file for one that begins with @ or <.
    lines += [["--form-string", f"{name}={text}"] for name, text in answers.facts.items()]
    return _shell(lines + [["--form-string", f"label={keyword}"] for keyword in keywords])


def commands_for(sent: Sequence[str], answers: Answers, label: Mapping[str, str], base_url: str) -> Commands:
    """`label` names the keywords that were used. The commands give their values as the user typed them."""
    paths = [_path(name) for name in sent]
    keywords = [f"{name}={answers.keywords[name]}" for name in label]
    return Commands(_sharchive(paths, answers, keywords), _curl(paths, answers, keywords, base_url))
