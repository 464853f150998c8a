"""All the MyST syntax that the project generates."""

import json
import re
from collections.abc import Iterable


def directive(name: str, argument: str, body: str, /, **options: str) -> str:
    """A colon-fenced directive, with a fence longer than any inside it."""
    fence = ":" * (max(map(len, re.findall(r"^:{3,}", body, re.MULTILINE)), default=2) + 1)
    lines = [f":{key.rstrip('_')}: {json.dumps(value, ensure_ascii=False)}" for key, value in options.items()]
    return "\n".join([f"{fence}{{{name}}} {' '.join(argument.split())}", *lines, "", body, fence])


def code_block(code: str, language: str) -> str:
    """Text shown exactly as it is."""
    fence = "`" * (max(map(len, re.findall("`+", code)), default=0) + 3)
    return f"{fence}{language}\n{code.rstrip()}\n{fence}"


def raw_html(html: str) -> str:
    """HTML passed to the page untouched."""
    return code_block(html, "{raw} html")


def anchors(ids: Iterable[str]) -> str:
    """Empty elements that links can point to."""
    spans = "".join(f'<span id="{name}" class="anchor"></span>' for name in ids)
    return f"{raw_html(spans)}\n\n" if spans else ""


def download(label: str, path: str) -> str:
    """A link that saves a file of the staging folder."""
    return f"{{download}}`{label} <{path}>`"
