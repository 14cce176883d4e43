import json
import re
import shutil
import subprocess
from html.parser import HTMLParser
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest

import gdl
from gdl.explaining.layout import arrange

SVG = "{http://www.w3.org/2000/svg}"
NAME = '</script><b x="1">&amp; \\N $title'
LABELS = ["</script><i>", '"];x->y["', "\\N&lt;\\"]


def cut_values(svg):
    groups = ElementTree.fromstring(svg).findall(f".//{SVG}g[@data-status='cut']")
    return [group.find(f"{SVG}text[@data-part='value']").text for group in groups]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)

    @property
    def steps(self):
        return json.loads(next(text for text in self.texts if text.startswith('[{"node"')))


def test_exactly_4_and_6_are_cut_in_every_form(cli):
    def shown(form):
        return cli(f"explain two_ply_tree --as {form}").out

    assert re.findall(r"(\S+)  \[cut", shown("text")) == ["4", "6"]
    assert cut_values(shown("svg")) == ["4", "6"]
    assert re.findall(r'label="(\w*)".*class=cut', shown("dot")) == ["4", "6"]
    html = shown("html")
    assert cut_values(re.search(r"<svg.*</svg>", html, re.DOTALL)[0]) == ["4", "6"]
    changes = [change for step in Page(html).steps for change in step["changes"]]
    assert [value for _, status, value, *_ in changes if status == "cut"] == ["4", "6"]
    tree = cli("explain two_ply_tree --json").json["tree"]
    assert [(n["value"], n["reason"]) for n in tree if n["cut"]] == [
        (4, "α=3 ≥ β=2"),
        (6, "α=3 ≥ β=2"),
    ]


def test_minimax_cuts_nothing():
    assert cut_values(gdl.explain(gdl.load("two_ply_tree"), algorithm="minimax").svg()) == []


@pytest.fixture
def hostile():
    tree = {"moves": {label: [number, 0] for number, label in enumerate(LABELS)}}
    return gdl.explain(gdl.loads(json.dumps({"name": NAME, "players": 2, "tree": tree})))


def test_names_stay_text_in_the_terminal_and_svg(hostile):
    assert NAME in hostile.text(steps=True)
    assert all(label in hostile.text() for label in LABELS)
    picture = ElementTree.fromstring(hostile.svg())
    assert set(LABELS) <= {text.text for text in picture.iter(f"{SVG}text")}
    assert picture.find(f"{SVG}title").text.startswith(NAME)


def test_names_stay_text_in_html(hostile):
    page = Page(hostile.html())
    tags = [tag for tag, _ in page.tags]
    assert (tags.count("script"), tags.count("b"), tags.count("i")) == (2, 0, 0)
    assert set(LABELS) <= set(page.texts)
    assert any(LABELS[0] in step["text"] for step in page.steps)
    assert not any({"src", "href"} & set(attributes) for _, attributes in page.tags)


@pytest.mark.skipif(not shutil.which("dot"), reason="needs Graphviz")
def test_graphviz_draws_names_as_they_are(hostile):
    drawn = subprocess.run(["dot", "-Tsvg"], input=hostile.dot().encode(), capture_output=True)
    assert (drawn.returncode, drawn.stderr) == (0, b"")
    assert set(LABELS) <= {t.text for t in ElementTree.fromstring(drawn.stdout).iter(f"{SVG}text")}


def test_names_stay_inside_their_quotes_in_dot(hostile):
    outside = re.sub(r'"(?:[^"\\]|\\.)*"', "", hostile.dot())
    assert outside.count("->") == len(hostile.to_dict()["tree"]) - 1
    assert not set('"<&\\') & set(outside)


def test_notebooks_get_pictures(hostile):
    [(tag, attributes)] = Page(hostile._repr_html_()).tags
    assert (tag, attributes["srcdoc"]) == ("iframe", hostile.html())
    for drawn in (hostile, hostile.state, gdl.load("tic_tac_toe").initial):
        assert ElementTree.fromstring(drawn._repr_svg_()).tag == f"{SVG}svg"


def test_nodes_never_overlap():
    root = gdl.explain(gdl.load("tic_tac_toe"), "b2 a1 c3", max_nodes=150)._root
    places, levels = arrange(root, lambda node: 10 + 9 * len(node.look.note)), {}
    for node, _, level in root.walk():
        levels.setdefault(level, []).append(node)
    for a, b in (pair for level in levels.values() for pair in pairwise(level)):
        assert places[b] - places[a] > 10 + 4.5 * len(a.look.note + b.look.note)


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_every_game_can_be_drawn(name):
    game = gdl.load(name)
    limit = {"time": 0.05} if game.machine.traits.puzzle else {"depth": 1, "time": 0.2}
    trace = gdl.explain(game, **limit)
    groups = ElementTree.fromstring(trace.svg()).findall(f".//{SVG}g[@data-node]")
    assert len(groups) == len(trace.to_dict()["tree"]) > 1


@pytest.mark.parametrize("suffix", ["svg", "dot", "html"])
def test_output_replaces_only_its_own_kind(cli, suffix):
    path = Path(f"tree.{suffix}")
    assert [cli(f"explain {game} -o {path}").status for game in ("romania", "chance_tree")] == [
        0,
        0,
    ]
    assert path.read_text(encoding="utf-8") == cli(f"explain chance_tree --as {suffix}").out
    path.write_text("my notes")
    assert cli(f"explain chance_tree -o {path}").status == 1
    assert path.read_text() == "my notes"
