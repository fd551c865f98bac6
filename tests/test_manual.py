"""The manual against the product."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest
import typer

from helideck.cli import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_reference_is_what_the_schema_makes():
    made = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    assert text_of(made["PAGE"]) == made["reference"](), "run python docs/make_reference.py"


def test_the_readme_lists_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(re.findall(r"\]\(([^)#]*)", text_of(PAGES[0])))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_toml_and_flags_are_real(page):
    text, commands = text_of(page), typer.main.get_command(app).commands
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{file}#{anchor}"
    for block in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        assert tomllib.loads(block)
    for line in re.findall(r"^ *(?:\.venv/bin/)?helideck (.*)", text.replace("\\\n", " "), re.MULTILINE):
        name, *words = shlex.split(line, comments=True)
        known = {flag for parameter in commands[name].params for flag in parameter.opts} | {"--help"}
        assert {word.split("=")[0] for word in words if word.startswith("--")} <= known, line


def test_the_python_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", text_of(ROOT / "docs" / "python.md"), re.DOTALL)[1], {})
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("True ") and lines[-1].startswith("10.0 ")
