"""Uniform random playouts on one thread: ours beside OpenSpiel's C++, in the same run.

    python bench/playouts.py [GAME ...] [--seconds S] [--rounds N]

The two take turns, round after round, and each figure is the median over the rounds. Time is CPU
time, without compiling. OpenSpiel's playouts run inside one MCTS search of one simulation.
"""

from __future__ import annotations

import argparse
import random
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

import pyspiel

import gdl

Player = Callable[[int, int], None]
"""Plays so many games with this seed."""


@dataclass(frozen=True)
class Pairing:
    theirs: str
    target: float  # times OpenSpiel's rate
    by_moves: bool = False  # the rules for draws differ, and with them the length of a game


PAIRINGS = {
    "tic_tac_toe": Pairing("tic_tac_toe", 10),
    "connect_four": Pairing("connect_four", 45),
    "breakthrough": Pairing("breakthrough", 10),
    "othello": Pairing("othello", 40),
    "hex": Pairing("hex(board_size=11)", 8),
    "checkers": Pairing("checkers", 40),
    "chess": Pairing("chess", 8, by_moves=True),
}


def our_player(game: gdl.Game) -> Player:
    def play(count: int, seed: int) -> None:
        gdl.playout(game, count, engine="native", seed=seed)

    return play


def their_player(game: pyspiel.Game) -> Player:
    def play(count: int, seed: int) -> None:
        evaluator = pyspiel.RandomRolloutEvaluator(count, seed)
        bot = pyspiel.MCTSBot(game, evaluator, 2.0, 1, 100, False, seed, False)
        bot.mcts_search(game.new_initial_state())

    return play


def their_mean_length(game: pyspiel.Game, count: int = 300) -> float:
    dice, moves = random.Random(0), 0
    for _ in range(count):
        state = game.new_initial_state()
        while not state.is_terminal():
            state.apply_action(dice.choice(state.legal_actions()))
            moves += 1
    return moves / count


def rate(play: Player, count: int, seed: int) -> float:
    started = time.process_time()
    play(count, seed)
    return count / max(time.process_time() - started, 1e-9)


def count_for(play: Player, seconds: float) -> int:
    """About how many games take this long."""
    play(1, 0)
    count = 1
    while count / (found := rate(play, count, 0)) < seconds / 10:
        count *= 4
    return max(1, int(found * seconds))


def compare(name: str, seconds: float, rounds: int) -> str:
    pairing = PAIRINGS[name]
    our_game, their_game = gdl.load(name), pyspiel.load_game(pairing.theirs)
    players = our_player(our_game), their_player(their_game)
    counts = [count_for(play, seconds) for play in players]
    rates = [
        [rate(play, count, seed) for play, count in zip(players, counts, strict=True)]
        for seed in range(1, rounds + 1)
    ]
    ours, theirs = map(statistics.median, zip(*rates, strict=True))
    if pairing.by_moves:
        ours *= gdl.playout(our_game, 1000, seed=0).mean_length
        theirs *= their_mean_length(their_game)
    unit = "moves" if pairing.by_moves else "games"
    return (
        f"{name:<14}{ours:>14,.0f}{theirs:>12,.0f}  {unit}/s"
        f"{ours / theirs:>8.1f}x{pairing.target:>7}x"
    )


def main() -> None:
    available = [name for name in PAIRINGS if name in gdl.bundled_games()]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("games", nargs="*", metavar="GAME", help=f"of {', '.join(available)}")
    parser.add_argument("--seconds", type=float, default=0.5, help="for each side in each round")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    if unknown := set(arguments.games) - set(available):
        parser.error(f"no pairing for {', '.join(sorted(unknown))}")
    print(f"{'game':<14}{'gdl':>14}{'OpenSpiel':>12}{'':9}{'ratio':>9}{'target':>8}")
    for name in arguments.games or available:
        print(compare(name, arguments.seconds, arguments.rounds), flush=True)


if __name__ == "__main__":
    main()
