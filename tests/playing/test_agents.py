import random
from collections import Counter
from dataclasses import replace

import pytest

import gdl
from gdl.playing.agents import Agent, parse_agent, roll
from gdl.solving import Solver

SIZE = 14


def looping_game(seed):
    """A token on a random graph. Whoever moves it to n0 wins."""
    rng = random.Random(seed)
    edges = {
        n: rng.sample([m for m in range(max(0, n - 3), SIZE) if m != n], 2) for n in range(SIZE)
    }
    for n in range(1, SIZE):
        edges[n] = sorted({*edges[n][: rng.randint(0, 2)], n - 1}, reverse=True)
    listed = ", ".join(f"n{n}: [{', '.join(f'n{m}' for m in to)}]" for n, to in edges.items())
    return edges, gdl.loads(f"""
name: Token
players: 2
board: {{directed: true, edges: {{{listed}}}}}
state: {{at: cell = n1}}
actions:
  go: {{for: to in neighbors(at), do: at = to, label: "{{to}}"}}
terminal: at == n0
utility: {{winner: opponent}}
""")


def plies_to_end(edges):
    """Odd where the mover wins, even where the mover loses, missing where play never ends."""
    plies = {0: 0}
    for length in range(1, 2 * SIZE):
        known = dict(plies)
        for n in edges.keys() - known.keys():
            after = [known.get(m) for m in edges[n]]
            if (length % 2 and length - 1 in after) or (
                length % 2 == 0 and all(x is not None and x % 2 for x in after)
            ):
                plies[n] = length
    return plies


def play_out(state, agent, defend, most):
    """Gives the end, and whether the agent ever claimed a proven win."""
    me, claimed = state.mover, False
    while not state.terminal and len(state.history) < most:
        if state.mover == me:
            move, result = agent.choose(state)
            claimed |= result.proven and result.value[me] == 1
        else:
            move = defend(state)
        state = state.play([move])
    return state, claimed


@pytest.mark.parametrize(
    "spec", ["auto", "retrograde", "alphabeta:depth=5", "maxn:depth=3", "mcts:simulations=60"]
)
def test_a_proven_win_is_carried_through_on_looping_graphs(spec):
    claims = 0
    for seed in range(12):
        edges, game = looping_game(seed)
        plies = plies_to_end(edges)

        def stubborn(state, plies=plies):
            def worth(move):
                left = plies.get(int(move[1:]))
                return 99 if left is None or left % 2 == 0 else left

            return max(state.legal, key=worth)

        for n in (n for n in plies if plies[n] % 2):
            agent = Agent(game, spec, seed, engine="reference", time=30)
            end, claimed = play_out(game.position(f"at: n{n}"), agent, stubborn, 60)
            claims += claimed and plies[n] > 1
            assert not claimed or end.utility == {"p1": 1, "p2": -1}
            assert spec not in ("auto", "retrograde") or len(end.history) == plies[n]
    assert claims >= 5


@pytest.mark.parametrize("defender", ["retrograde", "random"])
def test_king_and_rook_mate_within_sixteen_moves(cli, defender):
    arguments = f"retrograde {defender}" if defender == "retrograde" else f"auto {defender}"
    found = cli(f"play king_rook_king {arguments} --time 100 --seed 1 --max-moves 31 --json").json
    assert found["utility"] == {"white": 1, "black": -1}
    assert (len(found["moves"]) == 31) == (defender == "retrograde")


DAWDLE = """
name: Dawdle
players: 2
state: {left: 0..3 = 3}
actions:
  wait: {do: left = left}
  step: {when: mover == p1, do: left -= 1}
terminal: left == 0
utility: {winner: p1}
"""


def test_a_search_that_dawdles_or_loses_its_proof_is_overruled(monkeypatch):
    """Waiting keeps the win too, so a search that ignores lengths may rightly wait for ever."""
    game, solve = gdl.loads(DAWDLE), Solver.solve
    for forgets in (False, True):

        def careless(solver, state, progress=None, forgets=forgets):
            result, asked = solve(solver, state, progress), solver._solver.options
            if asked.shortest and asked.time > 30:
                return result
            proven = not (forgets and state.history and asked.time == 30)
            return replace(result, line=["wait"], plies=None, proven=proven)

        monkeypatch.setattr(Solver, "solve", careless)
        agent = Agent(game, "auto:time=30", engine="reference")
        end, _ = play_out(game.initial, agent, lambda state: "wait", 20)
        assert end.terminal


def test_taking_moves_back_voids_a_promise():
    game = gdl.load("tic_tac_toe")
    agent = Agent(game, "alphabeta:depth=9", engine="reference")
    assert agent.choose(game.play("b2 b3")).result.value["x"] == 1
    assert agent.choose(game.play("b2 a1")).result.value["x"] == 0
    assert agent._promises == {"x": []}


def test_it_takes_the_quickest_win():
    state = gdl.load("tic_tac_toe").play("b2 a2 a1 b3")
    assert Agent(state.game, "alphabeta:time=60").choose(state).move == "c3"


@pytest.mark.parametrize("spec", ["auto", "greedy", "dfs"])
def test_a_plan_is_followed_to_the_goal(spec):
    state = gdl.load("romania").initial
    agent, line = Agent(state.game, spec), gdl.solve(state, algorithm=spec).line
    for _ in line:
        state = state.play([agent.choose(state).move])
    assert (state.terminal, list(state.history)) == (True, line)


def test_dice_follow_their_probabilities():
    state = gdl.load("chance_tree").play("safe")
    assert 1740 < Counter(roll(state, seed) for seed in range(2000))["1"] < 1860


def test_names_of_agents():
    assert parse_agent("MCTS: time=0.1, threads=2") == ("mcts", {"time": 0.1, "threads": 2})
    assert parse_agent("alphabeta:quiescence=false") == ("alphabeta", {"quiescence": False})


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("alphabet", "did you mean alphabeta"),
        ("alphabeta:deep=3", "no setting 'deep'"),
        ("alphabeta:depth=two", "a whole number"),
        ("alphabeta:depth", "a whole number"),
        ("alphabeta:depth=0", "1 or more"),
        ("mcts:time=nan", "seconds above 0"),
        ("mcts:depth=2", "mcts has no depth"),
        ("random:time=1", "it has none"),
        ("astar", "needs a puzzle"),
    ],
)
def test_wrong_agents(spec, message):
    with pytest.raises(gdl.SearchError, match=message):
        Agent(gdl.load("tic_tac_toe"), spec)
