"""Does `gdl solve --time 1` answer in time, with a legal move, on every bundled game?

Each game is run twice: with an empty cache, so that its code is still compiling when the time ends,
and with the usual cache once that is filled. The exit status is 1 if any search is late.
"""

import json
import os
import subprocess
import sys
import tempfile

import gdl

SECONDS, ALLOWED = 1.0, 1.2


def first_choice(game):
    """The first state in which a player moves."""
    state = game.initial
    while state.chance:
        state = state.play(state.legal[len(state.legal) // 2])
    return state


def solve(name, state, **environment):
    moves = " ".join(state.history)
    command = [sys.executable, "-m", "gdl", "solve", name, "--moves", moves, "--json"]
    command += ["--time", str(SECONDS)]
    done = subprocess.run(command, capture_output=True, check=True, env=os.environ | environment)
    return json.loads(done.stdout)


def describe(found):
    reach = "proven" if found["proven"] else f"depth {found.get('depth')}"
    if "simulations" in found:
        reach = f"{found['simulations']:,} simulations"
    return f"{found['seconds']:5.2f} s {found['engine']:<9} {reach:<20}"


def main(names):
    late = []
    print(f"{'game':<22}{'first run':<39}later runs")
    for name in names or gdl.bundled_games():
        game = gdl.load(name)
        if game.machine.traits.puzzle:
            continue
        state = first_choice(game)
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            cold = solve(name, state, GDL_CACHE_DIR=empty)
        solve(name, state)
        warm = solve(name, state)
        print(f"{name:<22}{describe(cold)} {describe(warm)} {warm['algorithm']}", flush=True)
        for found in (cold, warm):
            if found["seconds"] > ALLOWED or found["best_move"] not in state.legal:
                late.append(name)
    if late:
        sys.exit(f"late, or without a move: {', '.join(late)}")


if __name__ == "__main__":
    main(sys.argv[1:])
