"""The state machine as machine code: how native kernels call a compiled game.

A state is `words` 64-bit words, of which only the lowest `bits` bits are ever set. Equal states
have equal words, so the words are a lossless key. Every function has the C signature
`int64 f(int64, int64)`, takes addresses, keeps nothing between calls and may run on many threads.
Each returns `FAULT` on a rule error; the reference back end can then explain it from the state.

| function     | arguments      | result                                                          |
| ------------ | -------------- | --------------------------------------------------------------- |
| `turn`       | state, doubles | a player, `CHANCE` or `NOBODY`; at the end, writes the utilities |
| `expand`     | state, records | how many moves; writes `CODE`, `AMOUNT` and `STATE` for each    |
| `survey`     | state, records | as `expand`, and `TURN`, `VALUE`, `ORDER` and `FLAGS` too       |
| `audit`      | state, records | as `expand`, and `LABEL`, `NOISY`, and the order hint in `VALUE` |
| `bindings`   | state, words   | how many moves; writes each one's action, then its bindings     |
| `estimate`   | state, doubles | 0; writes each player's estimate                                |
| `features`   | state, doubles | 0; writes the features, unweighted, player after player         |
| `heuristic:N`| state, doubles | 0; writes heuristic number N                                    |
| `invariants` | state, unused  | 0, or 1 + the number of the first one that does not hold        |
| `symmetry:N` | state, state   | 0; writes the image under declared symmetry number N            |
| `canonical`  | state, state   | 0; writes the least image under the symmetries that are proven  |
| `scoreless`  | state, state   | writes it without its scores; gives what they add to the margin |
| `horizon`    | state, unused  | at most this many moves are left (only if `Facts.bounded`)      |
| `count`      | state, unused  | how many moves; 0 in a terminal state                           |
| `playout`    | state, block   | 0; plays uniformly random games as the playout block asks       |

`expand`, `survey` and `audit` want a state that is not terminal, and room for `most_moves` records.
Moves come in the order of `Machine.moves`. Only a puzzle's dead end has none: being stuck in a
game, chance without an outcome, and a negative weight or cost are all a `FAULT`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from gdl.interpreter.machine import State

FAULT = -3

# A record describes one move and the state it leads to. These are offsets, in words.
CODE = 0  # a number, not negative, that the same action and bindings have in every state
AMOUNT = 1  # double: an outcome's probability or a puzzle move's cost; otherwise not written
TURN = 2  # whose turn it is after the move
VALUE = 3  # double: if that is `NOBODY`, the first player's utility
ORDER = 4  # double: the `order` hint; 0 without one, at the end, or under `WINS_NEXT`
LABEL = 4  # a hash of the label's text, so that equal labels have equal hashes
FLAGS = 5
STATE = 6  # the state's words; a record is `STATE + words` words long

NOISY = 1  # flag: the move is noisy
WINS_NEXT = 2  # flag: whoever moves next has a move that ends the game with them as `winner`

# The playout block. Offsets in words.
SEED = 0  # in and out: the random generator's state
GAMES = 1  # in: how many games to play
MOVE_LIMIT = 2  # in: a game is cut off after this many moves, and is worth 0 to all
MOVES = 3  # added to: moves played, chance outcomes included
SHORTEST = 4  # lowered to the length of the shortest game
LONGEST = 5  # raised to the length of the longest game
UNFINISHED = 6  # added to: games cut off, or ended in a puzzle's dead end
DRAWS = 7  # added to: finished games in which no one player has the highest utility
TOTALS = 8  # added to, for each player in turn: summed utility (double), then games won
# After `FAULT`, `SEED` is as it was when the faulty game began and `MOVES` is that game's length
# so far. When `GAMES` is 1, the last state reached is written after the totals, fault or not.


@dataclass(frozen=True)
class Facts:
    """What the compiler has proven of every state. A flag that is false promises nothing."""

    alternates: bool = False  # no chance, and each move passes the turn on
    bounded: bool = False  # no state can repeat, and `horizon` exists
    looks_ahead: bool = False  # `survey` sets `WINS_NEXT` whenever it is true, not just sometimes
    ender_never_loses: bool = False  # two players; a terminal state's mover is never its winner
    symmetric: bool = False  # `canonical` can differ from the state, and has its zero-sum value
    keeps_score: bool = False  # `scoreless` can differ from the state; it never faults


class Compiled(Protocol):
    words: int
    bits: int
    most_moves: int

    @property
    def facts(self) -> Facts:
        """Worked out when first asked for."""

    def address(self, function: str) -> int:
        """Where a function of the table above starts. It is compiled when first asked for."""

    def pack(self, state: State) -> bytes:
        """A state's words."""

    def unpack(self, words: bytes) -> State:
        """The inverse of `pack`."""
