"""The YAML header that replaces the FIRST, EARTH and SHM records since release 6."""

import re
from typing import Any

from sharchive.validation import rules
from sharchive.validation.report import Location, Report

END_OF_HEADER = re.compile(rb'^[ \t"]*#[ \t]*End of YAML header[^\n]*\n?', re.IGNORECASE | re.MULTILINE)
_ENTRY = re.compile(r"(\s*)([\w-]+)\s*:(?:\s+(.*))?$")
_DEEPEST = 20


def parse_yaml(text: str, file: str, report: Report) -> dict[str, Any]:
    """Return the header with every scalar as text. Some published headers are invalid YAML, and are read by indent."""
    import yaml

    try:
        tree = _tree_of(text)
        return tree if isinstance(tree, dict) else _by_indentation(text)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        location = Location(file, mark.line + 1, mark.column + 1) if mark else Location(file, 1, 1)
        problem = getattr(error, "problem", None) or "a character that YAML forbids"
        report.add(rules.SHM_YAML.at(location, f"The header is not valid YAML ({problem}). It is read line by line."))
        return _by_indentation(text)


def _tree_of(text: str) -> Any:
    """Build the tree from the parser's events, in one pass, and with libyaml where PyYAML has it."""
    import yaml

    # The nodes read so far in each open collection. A mapping's are its keys and values in turn.
    nodes: list[list[Any]] = [[]]
    for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        if isinstance(event, yaml.ScalarEvent):
            nodes[-1].append(event.value)
            continue
        problem = None
        if isinstance(event, yaml.CollectionStartEvent):
            nodes.append([])
        elif isinstance(event, yaml.SequenceEndEvent):
            items = nodes.pop()
            nodes[-1].append(items)
        elif isinstance(event, yaml.MappingEndEvent):
            items = nodes.pop()
            nodes[-1].append(dict(zip(map(str, items[::2]), items[1::2], strict=True)))
        elif isinstance(event, yaml.DocumentStartEvent) and nodes[0]:
            problem = "a second document"
        # Aliases can expand without bound, and no release uses them.
        if isinstance(event, yaml.AliasEvent) or len(nodes) > _DEEPEST + 1:
            problem = "aliases or deep nesting"
        if problem:
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=event.start_mark)  # type: ignore[arg-type]
    return nodes[0][0] if nodes[0] else None


def _by_indentation(text: str) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    holders = [(-1, tree)]
    for line in text.expandtabs().splitlines():
        if entry := _ENTRY.match(line.rstrip().strip('"')):
            indent, key, value = len(entry[1]), entry[2], (entry[3] or "").strip().strip("'\"")
            while holders[-1][0] >= indent:
                holders.pop()
            held = holders[-1][1].setdefault(key, value or {})
            if isinstance(held, dict) and len(holders) < _DEEPEST:
                holders.append((indent, held))
    return tree


def lookup(tree: Any, key: str) -> Any:
    """Return the first value of `key` at any depth; centres do not nest their headers alike."""
    if not isinstance(tree, dict):
        return None
    if key in tree:
        return tree[key]
    branches = [branch for branch in tree.values() if isinstance(branch, dict)]
    return next((found for branch in branches if (found := lookup(branch, key)) is not None), None)


def text_at(tree: Any, *path: str) -> str | None:
    for key in path:
        tree = lookup(tree, key)
    return (tree.strip() or None) if isinstance(tree, str) else None
