"""The examples in README.md and docs/*.md run as printed.

Each page runs top to bottom in an empty folder of its own. What a fenced block does depends on
the words after its opening backticks:

| fence | what happens |
| --- | --- |
| `console` | each `$ gdl ...` line runs, and must print the lines under it (stdout, then stderr) |
| `pycon` | doctest; the page's `pycon` and `python` blocks share their variables |
| `python` | it runs |
| `yaml` | if it is a whole game (`name:`, and `actions:` or `tree:`), it must load |
| any, with `file=NAME` | it is saved under that name, for later blocks to use |
| any, with `wrong` | a game that need not load |
| any, with `skip` | nothing: for what is slow, interactive, or needs other machines |

Other blocks, such as `sh` and `text`, are left alone. In expected output `...` stands for any
text, and runs of spaces count as one. A command may end in `> FILE` and `# a comment`. It must
exit with 0, unless its expected output has the word `error`. No expected output means any.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import gdl
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def run_page(page, cli):
    text, variables = page.read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in re.finditer(r"^```(.*)\n((?:.*\n)*?)```$", text, re.MULTILINE):
        words, body = block[1].split(), block[2]
        if not words or "skip" in words:
            continue
        where = f"{page.name}:{text.count(chr(10), 0, block.start()) + 1}"
        for word in words:
            if word.startswith("file="):
                Path(word.removeprefix("file=")).write_text(body, encoding="utf-8")
        if words[0] == "console":
            run_console(body, cli, where)
        elif words[0] == "pycon":
            run_doctest(body, variables, where)
        elif words[0] == "python":
            exec(compile(body, where, "exec"), variables)
        elif words[0] == "yaml" and "wrong" not in words and is_whole_game(body):
            gdl.loads(body)


def is_whole_game(text):
    keys = set(re.findall(r"^(\w+):", text, re.MULTILINE))
    return "name" in keys and bool(keys & {"actions", "tree"})


def run_console(body, cli, where):
    for example in re.split(r"^\$ ", body.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        command, _, expected = example.partition("\n")
        program, *arguments = shlex.split(command, comments=True)
        assert program == "gdl", f"{where}: only gdl runs in a console block; use an sh block"
        target = arguments[-1] if arguments[-2:-1] == [">"] else None
        ran = cli(arguments[:-2] if target else arguments)
        if target:
            Path(target).write_text(ran.out, encoding="utf-8")
        printed = ran.err if target else ran.out + ran.err
        context = f"{where}: `{command}` exited with {ran.status} and printed:\n{printed}"
        assert ran.status == 0 or "error" in expected, context
        if expected.strip():
            assert doctest.OutputChecker().check_output(expected, printed, FLAGS), context


def run_doctest(body, variables, where):
    test = doctest.DocTestParser().get_doctest(body, variables, where, where, 0)
    complaints = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=FLAGS)
    runner.run(test, out=complaints.append, clear_globs=False)
    variables.update(test.globs)
    assert not complaints, "".join(complaints)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_as_printed(page, cli):
    run_page(page, cli)


@pytest.mark.parametrize(
    "block",
    [
        "console\n$ gdl perft tic_tac_toe 1\ndepth count\n1 8",
        "console\n$ gdl show no_such_game",
        "pycon\n>>> 1 + 1\n3",
        "yaml\nname: Broken\ntree: [1, oops]",
    ],
)
def test_a_wrong_example_is_noticed(block, cli):
    page = Path("page.md")
    page.write_text(f"```{block}\n```\n")
    with pytest.raises((AssertionError, gdl.GameError)):
        run_page(page, cli)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
