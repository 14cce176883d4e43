"""The page in a real browser, used with mouse and keyboard."""

import os
import re

import pytest
from playwright.sync_api import expect

import gdl
from tests.conftest import ROOT
from tests.web.harness import Table, chromium, find_chromium, serving

RULES = (ROOT / "games" / "tic_tac_toe.yaml").read_text(encoding="utf-8")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse("no Chromium on PATH or in GDL_CHROMIUM, so the page cannot be tested")
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def own_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("rules") / "mine.yaml"
    path.write_text(RULES, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def url(browser, own_file):
    with serving(own_file.name, folder=own_file.parent) as address:
        yield address


@pytest.fixture
def table(browser, url):
    """No test may end with a script error, a breach of the policy, or a request elsewhere."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("console", lambda line: line.type in ("error", "warning") and trouble.append(line.text))
    page.on("request", lambda request: request.url.startswith(url) or trouble.append(request.url))
    yield Table(page, url)
    page.close()
    assert trouble == []


def test_tic_tac_toe_is_played_by_clicking_and_shows_proven_values(table):
    table.open("tic_tac_toe", values=True)
    table.allow_ample_time()
    table.click("b2 b3")
    expect(table.page.locator("#effort")).to_contain_text("all proven")
    expect(table.move("b1").locator(".value.proven")).to_have_text("draw")
    expect(table.move("a1").locator(".value.proven.good")).to_contain_text("win")
    table.click("b2")  # taken
    assert table.played == "b2 b3"
    table.click("a1 c3 a3 a2 c1")
    assert (table.status, table.targets) == ("game over: x wins", [])
    table.press("Undo")
    assert (table.status, table.targets) == ("x to move", ["b1", "c1", "c2"])
    table.page.reload()
    table.settle()
    assert table.played == "b2 b3 a1 c3 a3 a2"


def test_a_chess_opening_with_a_capture(table):
    table.open("chess")
    table.click("g1")
    assert table.targets == ["f3", "h3"]
    table.click("e2 e4 d7 d5 e4")
    assert table.targets == ["d5", "e5"]
    expect(table.spot("d5")).to_have_class(re.compile("capture"))
    table.click("d5")
    assert table.played == "e2e4 d7d5 e4d5"
    assert table.page.locator("#board text", has_text="♟").count() == 15
    assert table.page.locator(".last").count() == 2
    table.spot("d8").drag_to(table.spot("d5"), force=True)
    expect(table.page.locator("[aria-current]")).to_have_text("d8d5")


def test_a_promotion_asks_which_piece(table):
    table.open("chess", "a2a4 b7b5 a4b5 a7a6 b5a6 c8b7 a6b7 b8c6")
    table.click("b7 a8")
    offered = table.page.locator("#chooser button").all_text_contents()
    assert sorted(offered) == ["b7a8b", "b7a8n", "b7a8q", "b7a8r"]
    table.page.locator("#chooser").get_by_text("b7a8n").click()
    table.settle()
    assert table.played.endswith("b8c6 b7a8n")
    expect(table.page.locator("#chooser")).to_be_hidden()


def test_a_turn_of_pig(table):
    table.open("pig")
    table.choose("roll")
    expect(table.move("5")).to_contain_text("1/6")
    table.choose("5")
    table.choose("roll")
    table.page.evaluate("() => { Math.random = () => 0.55 }")
    table.press("Roll")
    expect(table.page.locator("#facts")).to_have_text("pot9")
    table.page.locator("#actions").get_by_text("hold").click()
    table.settle()
    assert (table.played, table.status) == ("roll 5 roll 4 hold", "p2 to move")
    expect(table.page.locator("#board text")).to_have_text(["p1", "p2", "9", "0"])


@pytest.mark.parametrize(
    ("game", "before", "clicks", "played"),
    [
        ("kalah", "", "3 1 2", "3 1 2"),
        ("backgammon", "31", "8 5 6 5", "31 8/5 6/5"),
        ("romania", "", "Sibiu Fagaras Bucharest", "Sibiu Fagaras Bucharest"),
    ],
)
def test_pits_points_and_towns_are_clicked(table, game, before, clicks, played):
    table.open(game, before)
    table.click(clicks)
    assert table.played == played


def test_stepping_through_two_ply_tree(table):
    table.open("two_ply_tree")
    table.press("Search tree")
    frame = table.page.frame_locator("iframe")
    cut = frame.locator("[data-status=cut] [data-part=value]")
    expect(frame.locator("#count")).to_have_text(re.compile(r"^1 / "))
    assert cut.count() == 0
    steps = int(frame.locator("#count").text_content().split("/")[1])
    for _ in range(steps - 1):
        frame.get_by_role("button", name="Next").press("Enter")
    expect(cut).to_have_text(["4", "6"])
    expect(frame.locator('[data-node="0"] [data-part=value]')).to_have_text("3")
    table.page.select_option("#algorithm", "minimax")
    expect(frame.locator("h1")).to_contain_text("minimax")


def test_a_broken_edit_and_its_repair(table, own_file):
    own_file.write_text(RULES, encoding="utf-8")
    table.open()
    table.click("b2 a1")
    own_file.write_text(RULES.replace("= mover", "= movr"), encoding="utf-8")
    line = RULES[: RULES.index("= mover")].count("\n") + 1
    problems = table.page.locator("#problems")
    expect(problems).to_contain_text(f"mine.yaml:{line}:")
    expect(problems.locator("mark")).to_have_text("movr")
    expect(problems).to_contain_text("Did you mean mover?")
    assert table.targets == []
    own_file.write_text(RULES.replace('label: "{c}"', 'label: "at-{c}"'), encoding="utf-8")
    expect(problems).to_contain_text("b2 is not legal here")
    own_file.write_text(RULES.replace("name: Tic-tac-toe", "name: Mended"), encoding="utf-8")
    expect(table.page.locator("h1")).to_have_text("Mended")
    expect(problems).to_be_empty()
    table.click("c3")
    assert table.played == "b2 a1 c3"


def test_names_and_labels_stay_text(table, own_file):
    tag = "<img/src=x>"
    tree = f'{{moves: {{"{tag}": [1, 2], "</script>": [3, 4]}}}}'
    own_file.write_text(f'name: "{tag}"\nabout: "{tag}"\nplayers: 2\ntree: {tree}\n')
    table.open()
    expect(table.page.locator("h1")).to_have_text(tag)
    table.press("Search tree")
    frame = table.page.frame_locator("iframe")
    expect(frame.locator("#count")).to_have_text(re.compile(r"^1 / "))
    assert frame.locator("img").count() == 0
    table.press("Close")
    table.click(tag)
    assert (table.played, table.page.locator("main img").count()) == (tag, 0)


def test_the_best_move_is_marked_on_a_picture_too_small_for_values(table, own_file):
    tree = [[[best] * 3] * 3 for best in (1000, 3000, 2000)]
    own_file.write_text(f"name: Wide\nplayers: 2\ntree: {tree}\n")
    table.page.set_viewport_size({"width": 400, "height": 700})
    table.open(values=True)
    table.allow_ample_time()
    expect(table.page.locator("#board .badge.proven")).to_have_text(["★3000"])


def test_parameters_are_set_and_a_bad_one_is_explained(table):
    table.open("connect_four")
    columns = table.page.get_by_label("cols")
    columns.fill("99999")
    columns.press("Enter")
    expect(table.page.locator(".problem.error")).to_contain_text("connect_four.yaml:")
    columns.fill("4")
    columns.press("Enter")
    expect(table.page.locator("#moves button")).to_have_count(4)
    expect(table.page.locator("#problems")).to_be_empty()
    table.page.locator('[data-cell="c6"]').click(force=True)  # anywhere in a column will do
    expect(table.page.locator("#history")).to_have_text("3")


def test_the_engine_answers_and_undo_takes_back_both_moves(table):
    table.open("tic_tac_toe", "a1 b2")
    table.allow_ample_time()
    table.page.select_option("[data-seat=o]", "engine")
    table.click("a2")
    expect(table.page.locator("#history button")).to_have_text(["a1", "b2", "a2", "a3"])
    table.press("Undo")
    expect(table.page.locator("[aria-current]")).to_have_text("b2")


def test_the_keyboard_alone_makes_moves(table):
    table.open("hexapawn")
    table.page.locator("#game").focus()
    for key in ("Tab", "ArrowRight", "Enter", "ArrowUp", "Enter"):
        table.page.keyboard.press(key)
    table.settle()
    assert table.played == "b1b2"
    expect(table.page.locator("#board :focus")).to_have_count(1)
    table.page.keyboard.press("/")
    table.page.keyboard.type("a3b2\n")
    expect(table.page.locator("#history button")).to_have_text(["b1b2", "a3b2"])


def test_every_bundled_game_fits_a_phone(table):
    table.page.set_viewport_size({"width": 340, "height": 700})
    table.open("nim")
    for name in gdl.bundled_games():
        table.page.select_option("#game", name)
        table.settle()
        seen = table.page.evaluate(
            """[document.documentElement.scrollWidth,
                document.querySelector("#problems").textContent,
                document.querySelectorAll(".spot.live, #actions button").length > 0]"""
        )
        assert seen == [340, "", True], name
