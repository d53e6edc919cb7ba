"""The examples in the documentation run, and print what they show."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from paramscan import api, limits
from paramscan.cli import main
from paramscan.output.text.rows import COLLECTION_COLUMNS
from paramscan.reading.request import read_request

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
SESSIONS = [
    session
    for text in PAGES.values()
    for block in re.findall(r"```console\n(.*?)```", text, re.DOTALL)
    for session in block.split("$ paramscan ")[1:]
]


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if ">>>" in text])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(PAGES[name], {}, name, name, 0))
    assert outcome.attempted and not outcome.failed


def test_docstring_examples():
    outcome = doctest.testmod(api)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("session", SESSIONS, ids=lambda session: session.split()[0])
def test_command_examples(session, capsys):
    command, *shown = session.splitlines()
    assert main(shlex.split(command)) == 0
    printed = capsys.readouterr().out
    assert [line for line in shown if line not in printed] == []


def test_each_documented_notation_is_read():
    table = PAGES["input.md"].split("## Notations")[1].split("##")[0]
    examples = re.findall(r"\| `(.*)` \|", table)
    assert len(examples) == 10
    assert all(read_request(text, (), (), None, None, None).family.flow.nonlinear_terms for text in examples)


def test_the_documented_limits_and_columns_are_the_real_ones():
    documented = sorted(map(int, re.findall(r"\| (\d+) \|", PAGES["input.md"])))
    assert documented == sorted(value for name, value in vars(limits).items() if name.isupper())
    assert all(f"`{column}`" in PAGES["reference.md"].split("## Columns")[1] for column in COLLECTION_COLUMNS)
