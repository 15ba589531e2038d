"""MkDocs hooks. The README is the home page, and formulas become MathML, which browsers draw without a script."""

import html
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parent.parent
_FORMULA = re.compile(r'<(span|div) class="arithmatex">(.*?)</\1>', re.DOTALL)
_OUTSIDE = re.compile(r"\]\(\.\./((?:examples|scripts)/[^)]+|[A-Z]+\.(?:md|cff))\)")


def on_files(files: Any, config: Any) -> None:
    home = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=re.sub(r"\]\(([A-Z]+\.\w+)\)", r"](../\1)", home)))
    pages = [home, *(page.read_text("utf-8") for page in (ROOT / "docs").glob("*.md"))]
    for name in {"CITATION.cff", "CONTRIBUTING.md", *(name for page in pages for name in _OUTSIDE.findall(page))}:
        files.append(File.generated(config, _copy_of(name), abs_src_path=str(ROOT / name)))


def _copy_of(name: str) -> str:
    """A file beside `docs` is offered as it is."""
    return f"files/{name.replace('.md', '.txt')}"


def on_page_markdown(markdown: str, **_: Any) -> str:
    return _OUTSIDE.sub(lambda found: f"]({_copy_of(found[1])})", markdown)


def on_page_content(content: str, **_: Any) -> str:
    def drawn(found: re.Match[str]) -> str:
        formula = convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")
        return f'<p style="overflow-x: auto; padding: 0.3em 0">{formula}</p>' if found[1] == "div" else formula

    return _FORMULA.sub(drawn, content)
