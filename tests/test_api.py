import copy
import pickle
from fractions import Fraction

import pytest

import gdl
from gdl.faults import explaining_faults
from gdl.loading import locate
from gdl.search import Fault
from gdl.wording import fraction_text

COUNTER = """\
name: Counter
params: {top: 3}
players: 2
state:
  n: 0..top
actions:
  wait:
    when: n == 0
    do: n = 1
  up:
    when: n > 0
    do: n += 1
terminal: false
utility:
  winner: none
"""

LABELS = """\
name: Labels
players: 1
tree:
  moves:
    a: {moves: {b: 1}}
    ab: 2
    Up: 3
    uP: 4
    Élan: 5
"""


@pytest.fixture(scope="module")
def noughts():
    return gdl.load("tic_tac_toe")


def test_a_state_tells_what_can_happen(noughts):
    state = noughts.play("b2")
    assert (state.mover, state.terminal, state.chance, state.utility) == ("o", False, False, None)
    assert state.legal == ["a1", "a2", "a3", "b1", "b3", "c1", "c2", "c3"]
    end = state.play("a1 b1 a2 b3")
    assert (end.mover, end.terminal, end.legal) == (None, True, [])
    assert end.utility == {"x": 1, "o": -1}
    assert end.history == ("b2", "a1", "b1", "a2", "b3")


def test_a_chance_state_has_probabilities():
    state = gdl.load("chance_tree").play("bold")
    assert state.mover == "chance"
    assert list(state.probabilities.values()) == [Fraction(2, 3), Fraction(1, 3)]


def test_states_are_values(noughts):
    one, other = noughts.play("a1 b2 c3"), gdl.load("tic_tac_toe").play("c3 b2 a1")
    assert len({one, other, noughts.initial}) == 2
    with pytest.raises(AttributeError):
        one.values = ()
    one.legal.clear()
    assert one.legal


def test_games_with_other_params_have_other_states():
    assert gdl.loads(COUNTER, top=3).initial == gdl.loads(COUNTER).initial
    assert gdl.loads(COUNTER, top=4).initial != gdl.loads(COUNTER).initial


def test_a_state_deep_in_a_game_can_be_pickled():
    state = gdl.loads(COUNTER, top=9000).play(["wait"] + ["up"] * 5000)
    for twin in (pickle.loads(pickle.dumps(state)), copy.deepcopy(state)):
        assert (twin, twin.history, twin["n"]) == (state, state.history, 5001)


def test_results_and_errors_can_be_pickled(noughts):
    result = gdl.solve(noughts, "b2 b3")
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(gdl.RuleError) as caught:
        gdl.loads(COUNTER).play("wait up up up")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("moves", ["4453", 4453, "4 4 5 3", "44,53", " 4,\t45 3\n", [4, "4", 53]])
def test_ways_to_write_moves(moves):
    assert gdl.load("connect_four").play(moves).history == ("4", "4", "5", "3")


@pytest.mark.parametrize(
    ("typed", "history"),
    [
        ("ab", ("ab",)),
        ("a b", ("a", "b")),
        ("AB", ("ab",)),
        ("uP", ("uP",)),
        ("e\u0301lan", ("Élan",)),
    ],
)
def test_a_whole_label_comes_first_and_case_is_free(typed, history):
    assert gdl.loads(LABELS).play(typed).history == history


def test_an_ambiguous_case_is_refused():
    with pytest.raises(gdl.MoveError, match="Legal: a ab Up uP Élan"):
        gdl.loads(LABELS).play("up")


@pytest.mark.parametrize(
    ("name", "moves", "message"),
    [
        ("tic_tac_toe", "b2 b2", "move 2, `b2`, is not legal after b2. Legal: a1 a2 a3 b1 b3 c1"),
        ("connect_four", "4444444", "move 7, `4`, is not legal after 4 4 4 4 4 4. Legal: 1 2 3 5"),
        ("connect_four", "12121212", "move 8, `2`, is not legal after .* The game is over."),
        ("connect_four", "nine", "move 1, `nine`, is not legal at the start"),
    ],
)
def test_an_illegal_move_lists_the_legal_ones(name, moves, message):
    with pytest.raises(gdl.MoveError, match=message):
        gdl.load(name).play(moves)


@pytest.mark.parametrize("name", gdl.bundled_games())
def test_a_position_gives_the_state_back(name):
    state = gdl.load(name).initial
    for step in range(6):
        assert state.game.position(state.position) == state
        if state.legal:
            state = state.play(state.legal[step % len(state.legal)])


@pytest.mark.parametrize(
    "typed", ["conect_four", "connect-four", "Connect_Four", "connect_four.yaml"]
)
def test_a_near_name_is_suggested(typed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gdl.GameError, match="Did you mean `connect_four`"):
        gdl.load(typed)


def test_a_near_param_is_suggested():
    with pytest.raises(gdl.GameError, match="`cols`"):
        gdl.load("connect_four", col=5)


def test_a_file_hides_a_bundled_game_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pig").write_text(COUNTER)
    (tmp_path / "mine.yaml").write_text(COUNTER)
    (tmp_path / "kalah").mkdir()
    assert (locate("pig"), locate("mine")) == ("pig", "mine.yaml")
    assert gdl.load("kalah").name == "Kalah"


ASKS = {
    "play": lambda state, engine: state.play("up up up"),
    "solve": lambda state, engine: gdl.solve(state, engine=engine),
    "perft": lambda state, engine: gdl.perft(state, 9, engine=engine),
    "playout": lambda state, engine: gdl.playout(state, 5, engine=engine),
}


@pytest.mark.parametrize("engine", ["reference", "native"])
@pytest.mark.parametrize("ask", ASKS)
def test_a_rule_error_names_the_line_and_the_moves(ask, engine):
    with pytest.raises(gdl.RuleError) as caught:
        ASKS[ask](gdl.loads(COUNTER).play("wait"), engine)
    assert caught.value.moves == ("wait", "up", "up", "up")
    first, source, caret, *_, last = str(caught.value).splitlines()
    assert first.startswith("<text>:12:") and "cannot be 4" in first
    assert (source.strip(), set(caret)) == ("do: n += 1", {" ", "^"})
    assert last.endswith("after the moves: wait up up up")


def test_a_fault_that_python_cannot_repeat_is_put_down_to_64_bits(noughts):
    with (
        pytest.raises(gdl.RuleError, match="--engine reference") as caught,
        explaining_faults(noughts.initial),
    ):
        raise Fault((), noughts.initial.values)
    assert caught.value.code == "native-limit"


def test_ctrl_c_keeps_what_is_known_and_still_stops_the_caller():
    def press_ctrl_c(so_far):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        gdl.solve(gdl.load("connect_four"), engine="reference", progress=press_ctrl_c)
    assert not caught.value.result.proven and caught.value.result.nodes > 0


@pytest.mark.parametrize("engine", ["reference", "native"])
def test_random_tic_tac_toe_has_the_known_odds(noughts, engine):
    found = gdl.playout(noughts, 2000, engine=engine, seed=1)
    assert found.wins["x"] / 2000 == pytest.approx(737 / 1260, abs=0.04)
    assert found.draws / 2000 == pytest.approx(8 / 63, abs=0.03)
    assert (found.shortest, found.longest) == (5, 9)
    assert gdl.playout(noughts, 2000, engine=engine, seed=1).wins == found.wins


def test_a_fraction_of_any_length_can_be_written():
    assert fraction_text(Fraction(-3, 10**5000)) == "-3/1" + "0" * 5000


def test_a_name_in_place_of_a_game_says_what_to_do():
    with pytest.raises(TypeError, match=r"gdl\.load"):
        gdl.solve("tic_tac_toe")
