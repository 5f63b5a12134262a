"""All that a program can rely on in this checkout, one line a name: routes, fields, commands, flags and settings."""

import typer

from app.cli.main import cli
from app.settings import Settings


def _fields(schema, components, prefix):
    """Yield the path of every field and every allowed value under a JSON schema."""
    if "$ref" in schema:
        schema = components[schema["$ref"].rpartition("/")[2]]
    for value in schema.get("enum", []):
        yield f"{prefix} = {value}"
    for name, inner in schema.get("properties", {}).items():
        yield f"{prefix}.{name}"
        yield from _fields(inner, components, f"{prefix}.{name}")
    for inner in (*schema.get("anyOf", []), schema.get("items"), schema.get("additionalProperties")):
        if isinstance(inner, dict):
            yield from _fields(inner, components, prefix)


def _operation(route, operation, components):
    yield route
    for parameter in operation.get("parameters", []):
        name, schema = f"{route} {parameter['in']} {parameter['name']}", parameter["schema"]
        yield f"{name} is required" if parameter["required"] else f"{name} defaults to {schema.get('default')}"
        yield from _fields(schema, components, name)
    for body in operation.get("requestBody", {}).get("content", {}).values():
        yield from _fields(body["schema"], components, f"{route} body")
        yield from (f"{route} body.{name} is required" for name in body["schema"].get("required", []))
    for status in ("200", "202"):
        for media_type, answer in operation["responses"].get(status, {}).get("content", {}).items():
            yield f"{route} answers {status} {media_type}"
            yield from _fields(answer.get("schema", {}), components, f"{route} answer")


def _commands(command, name):
    yield name
    for parameter in command.params:
        for flag in (*parameter.opts, *parameter.secondary_opts):
            yield (
                f"{name} {flag} is required" if parameter.required else f"{name} {flag} defaults to {parameter.default}"
            )
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def surface(get):
    """`get` fetches a path of a running archive as JSON."""
    description = get("/openapi.json")
    lines = set(_commands(typer.main.get_command(cli), "sharchive"))
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            lines.update(_operation(f"{method.upper()} {path}", operation, description["components"]["schemas"]))
    lines.update(f"SHARCHIVE_{name.upper()} defaults to {f.default}" for name, f in Settings.model_fields.items())
    lines.update(f"rule {rule['id']}" for rule in get("/api/v1/rules"))
    return lines
