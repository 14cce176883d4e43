"""The games that OpenSpiel lacks, against plain Python and published results."""

import itertools
import random
from fractions import Fraction
from functools import reduce
from operator import xor

import pytest

import gdl

STEPS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


def name(point):
    return f"{chr(ord('a') + point[0])}{point[1] + 1}"


def beside(point):
    return {way: (point[0] + dx, point[1] + dy) for way, (dx, dy) in STEPS.items()}


def follow(game, model, games=20):
    """A model is a generator: it yields (mover, labels), is sent a label, and returns utilities.

    Every chance outcome of these games is as likely as any other.
    """
    dice = random.Random(0)
    for _ in range(games):
        state, running, move = game.initial, model(), None
        with pytest.raises(StopIteration) as end:
            while True:
                mover, labels = running.send(move)
                expected = mover, sorted(map(str, labels))
                assert (state.mover, sorted(state.legal)) == expected, state.history
                assert not state.chance or len(set(state.probabilities.values())) == 1
                move = dice.choice(sorted(labels))
                state = state.play([str(move)])
        assert list(state.utility.values()) == end.value.value, state.history


def won_by(winner, players):
    return [1 if p == winner else Fraction(-1, len(players) - 1) for p in players]


@pytest.mark.parametrize("cols, rows", [(3, 3), (4, 5)])
def test_hexapawn(cols, rows):
    def model():
        pawns = {(x, y): side for x in range(cols) for y, side in ((0, 1), (rows - 1, -1))}
        for side in itertools.cycle((1, -1)):
            moves = {
                name((x, y)) + name((x + dx, y + side)): ((x, y), (x + dx, y + side))
                for (x, y), owner in pawns.items()
                for dx in (-1, 0, 1)
                if owner == side and pawns.get((x + dx, y + side)) == (-side if dx else None)
            }
            if not moves:
                return [-side, side]
            a, b = moves[(yield "white" if side == 1 else "black", moves)]
            pawns[b] = pawns.pop(a)
            if b[1] in (0, rows - 1):
                return [side, -side]

    follow(gdl.load("hexapawn", cols=cols, rows=rows), model)


@pytest.mark.parametrize("ghosts, random_ghosts", [(0, False), (1, True), (2, False), (3, True)])
def test_pacman(ghosts, random_ghosts):
    game = gdl.load("pacman", ghosts=ghosts, random_ghosts=random_ghosts, limit=40)
    points = {name(point): point for point in itertools.product(range(11), range(7))}
    walls = {points[c] for c in game.initial["walls"]}

    def ways(point):
        return {way: to for way, to in beside(point).items() if to not in walls}

    def model():
        hero, score = points[game.initial["hero"]], 0
        pellets = {points[c] for c in game.initial["pellets"]}
        pack = [points[c] for c in ("j6", "b6", "j2")[:ghosts]]
        for step in itertools.count(1):
            hero = ways(hero)[(yield "pacman", ways(hero))]
            score += 10 * (hero in pellets) - 1
            pellets.discard(hero)
            for g in range(ghosts if pellets and step < 40 else 0):
                if hero not in pack:
                    mover = "chance" if random_ghosts else "ghost_team"
                    pack[g] = ways(pack[g])[(yield mover, ways(pack[g]))]
            if hero in pack or not pellets or step == 40:
                score += -500 if hero in pack else 0 if pellets else 500
                return [score, -score]

    follow(game, model, games=10)


def test_ghosts_that_choose_make_a_game_without_chance():
    team, wandering = gdl.load("pacman"), gdl.load("pacman", random_ghosts=True)
    pruned, whole = (gdl.solve(team, algorithm=a, depth=6) for a in ("alphabeta", "minimax"))
    assert pruned.value == whole.value
    with pytest.raises(gdl.SearchError, match="without chance"):
        gdl.solve(wandering, algorithm="alphabeta", depth=6)


def test_pacman_is_paid_for_the_last_pellet():
    assert gdl.load("pacman").position("pellets: [g2]").play("east").utility["pacman"] == 509


@pytest.mark.parametrize("size", [3, 5])
def test_trails(size):
    players = ["red", "green", "blue"]

    def model():
        at = {"red": (0, 0), "green": (size - 1, 0), "blue": ((size - 1) // 2, size - 1)}
        free = set(itertools.product(range(size), repeat=2)) - set(at.values())
        queue = list(players)
        while len(queue) > 1:
            player = queue.pop(0)
            exits = {name(to): to for to in beside(at[player]).values() if to in free}
            move = yield player, exits or ["out"]
            if exits:
                at[player] = exits[move]
                free.remove(at[player])
                queue.append(player)
        return won_by(queue[0], players)

    follow(gdl.load("trails", size=size), model)


@pytest.mark.parametrize("seats, bumping", [(2, True), (3, False), (4, True)])
def test_dice_race(seats, bumping):
    game = gdl.load("dice_race", seats=seats, bumping=bumping)

    def model():
        tokens = {p: [0, 0] for p in game.players}
        for player in itertools.cycle(game.players):
            roll = yield "chance", range(1, 5)
            start = yield player, set(tokens[player]) - {12}
            to = tokens[player][tokens[player].index(start)] = min(12, start + roll)
            for other in set(tokens) - {player} if bumping and to < 12 else ():
                tokens[other] = [0 if square == to else square for square in tokens[other]]
            if tokens[player] == [12, 12]:
                return won_by(player, game.players)

    follow(game, model, games=10)


def test_open_whist():
    def model():
        deck = {suit + rank for suit in "hs" for rank in "1234"}
        hands, margin, leader, other = {"west": set(), "east": set()}, 0, "west", "east"
        for player in ["west", "east"] * 3:
            hands[player].add((yield "chance", deck - hands["west"] - hands["east"]))
        for _ in range(3):
            led = yield leader, hands[leader]
            reply = yield (
                other,
                {card for card in hands[other] if card[0] == led[0]} or hands[other],
            )
            hands[leader].remove(led)
            hands[other].remove(reply)
            if reply[0] == led[0] and reply > led:
                leader, other = other, leader
            margin += 1 if leader == "west" else -1
        return [margin, -margin]

    follow(gdl.load("open_whist"), model, games=40)


@pytest.mark.parametrize("misere", [True, False])
def test_nim_obeys_boutons_theorem(misere):
    game = gdl.load("nim", piles=3, misere=misere)
    for piles in list(itertools.product(range(2), range(4), range(6)))[1:]:
        wins = (reduce(xor, piles) != 0) != (misere and max(piles) == 1)
        value = gdl.solve(game.position(f"pile: {list(piles)}"), engine="reference").value["p1"]
        assert value == (1 if wins else -1), piles


def tiles_by_row(state, size):
    tiles = state["tile"]
    return [tiles[name((x, y))] for y in reversed(range(size)) for x in range(size)]


@pytest.mark.parametrize("size", range(2, 8))
def test_a_sliding_puzzle_starts_scrambled_and_solvable(size):
    game = gdl.load("sliding_puzzle", size=size)
    tiles = tiles_by_row(game.initial, size)
    away = [abs(i // size - t // size) + abs(i % size - t % size) for i, t in enumerate(tiles)]
    gap = away.pop(tiles.index(0))
    inversions = sum(a > b for a, b in itertools.combinations(tiles, 2))
    assert sorted(tiles) == list(range(size * size))
    assert inversions % 2 == gap % 2  # Johnson and Story's test
    estimates = [game.machine.heuristic(game.machine.initial, index) for index in (0, 1)]
    assert estimates == [sum(away), sum(map(bool, away))]
    assert sum(away) >= size * size


def test_the_sliding_puzzle_of_size_three_is_the_eight_puzzle():
    dice, eight = random.Random(0), gdl.load("eight_puzzle").initial
    general = gdl.load("sliding_puzzle", size=3).position(eight.position)
    for _ in range(100):
        assert (general.variables, general.legal) == (eight.variables, eight.legal)
        move = dice.choice(eight.legal)
        eight, general = eight.play(move), general.play(move)


def test_tic_tac_toe_has_the_textbooks_open_lines():
    game = gdl.load("tic_tac_toe")
    features = [game.reference.features(game.play(m).values)[0] for m in ("b2", "b2 b3", "a1 b2")]
    assert features == [(1, 4), (1, 2), (-1, -1)]
