"""Every example in the manual runs: Python blocks, and `$ srra` lines in console blocks."""

import doctest
import re
import runpy
import shlex
from pathlib import Path

import pytest

import packetsim
import srra
import validation
from tests.validation.command_line import srra_command

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
# A line that is meant to end with another status says so: `$ srra ...  # exit status 1`.
COMMAND = re.compile(r"^\$ srra ((?:.*\\\n)*.*?)(?: +# exit status (\d).*)?$", re.MULTILINE)
# A file that the reader is to save: a line ending in `name`: and then its block.
FILE = re.compile(r"`([\w.-]+\.(?:toml|csv|py))`:\n\n```(?:toml|csv|py)\n(.*?)^```$", re.M | re.S)


def page_id(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=page_id
)
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text("utf-8"), {"__name__": "manual"}
    for name, content in FILE.findall(text):
        Path(name).write_text(content, "utf-8")
    for language, code in BLOCK.findall(text):
        if language == "python":
            exec(compile(code, page_id(page), "exec"), namespace)
            continue
        for words, status in COMMAND.findall(code):
            result = srra_command(*shlex.split(words.replace("\\\n", " "), comments=True))
            assert result.status == int(status or 0), f"srra {words}\n{result.out}{result.err}"


@pytest.mark.parametrize("page", PAGES, ids=page_id)
def test_the_links_of_a_page_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)$", linked.read_text("utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
            assert anchor in slugs, f"{target}#{anchor}"


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=page_id)
def test_an_example_script_runs(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


@pytest.mark.parametrize("package", [srra, packetsim, validation], ids=lambda p: p.__name__)
def test_a_packages_docstring_runs_and_its_public_names_exist(package):
    assert doctest.testmod(package).failed == 0
    assert all(hasattr(package, name) for name in package.__all__)
