"""Gambit's extensive game format, read into the tables of a tree.

The file lists its nodes depth first. They are read in a loop, so a tree may be of any depth.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from pathlib import PurePath

from gdl.lang import limits
from gdl.lang.description import Description, Params
from gdl.lang.diagnostics import Fatal, Report, listed, printable
from gdl.lang.display import Display
from gdl.lang.efg_tokens import Tokens, fits
from gdl.lang.expressions import Expressions
from gdl.lang.kinds import exact
from gdl.lang.trees import Tables, lowered, too_many_nodes
from gdl.lang.types import Enum, Exact

_CHANCE = -1
_HEADER = 'Start the file with `EFG 2 R "title" { "first player" "second player" }`.'
_NODE_LINE = re.compile(r'\n[ \t]*+(?=[cpt][ \t]*+")')
_NEGLIGIBLE = Fraction(1, 10_000)  # by which any decimals may miss a sum of 1
_MOST_ROUNDING = Fraction(1, 50)


@dataclass(frozen=True)
class _Choices:
    """What an information set offers."""

    labels: tuple[str, ...] = ()
    weights: tuple[Exact, ...] = ()  # of chance alone


_NONE = _Choices()


@dataclass(slots=True)
class _Node:
    at: int
    player: int | None  # a leaf has none
    choices: _Choices
    worth: tuple[Exact, ...]  # the payoffs from the root to here, summed
    children: list[_Node] = field(default_factory=list)


def legal_names(names: Sequence[str], blank: str = "", taken: Iterable[str] = ()) -> list[str]:
    """Names that can be typed and told apart. One that is so already stays as it is."""
    words = ["_".join(printable(name).replace(",", " ").split()) for name in names]
    used, wanted, legal = set(taken), set(words), []
    for number, word in enumerate(words, 1):
        if not word or word in used:
            word = f"{word}_{number}" if word else f"{blank}{number}"
            while word in used or word in wanted:
                word += "_"
        used.add(word)
        legal.append(word)
    return legal


@lru_cache(maxsize=1024)
def _choices(names: tuple[str, ...], weights: tuple[Exact, ...]) -> _Choices:
    return _Choices(tuple(legal_names(names)), weights)


def read_efg(report: Report, params: Params) -> Description:
    source = report.source
    reader = _Reader(Tokens(source.text))
    title, players, comment = reader.prologue()
    if params:
        message = f"this game has no param {listed(params)}"
        raise Fatal(None, "param", message, "An efg file has no params; leave out `--set`.")
    place = reader.tokens.place(reader.tokens.at)
    if source.text.count('"') > 2 * limits.TABLE_ENTRIES and (
        len(_NODE_LINE.findall(source.text)) > limits.TABLE_ENTRIES
    ):
        raise too_many_nodes(place)  # at once, in the usual layout of a node a line
    x = Expressions(report)
    x.seat(Enum("player", tuple(legal_names(players, "p", taken=("chance", ".")))))
    return Description(
        rules=lowered(x, _tables(reader.tree()), place),
        name=" ".join(printable(title).split()) or printable(PurePath(source.filename).stem),
        about="\n".join(map(printable, comment.strip().split("\n"))),
        params={},
        legend={},
        examples=(),
        display=Display(),
        warnings=(),
        source=source,
        places={"tree": place},
    )


def _tables(root: _Node) -> Tables:
    tables, nodes = Tables(mover=[]), [root]
    for node in nodes:
        tables.before_children.append(len(nodes))
        tables.children.append(len(node.children))
        tables.by_chance.append(node.player == _CHANCE)
        tables.worth.append(None if node.children else node.worth)
        tables.mover.append(max(0, node.player or 0))
        tables.label += node.choices.labels
        tables.weight += node.choices.weights or [1] * len(node.children)
        nodes += node.children
        node.children = []  # or freeing a deep tree would recurse
    return tables


class _Reader:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self._players: list[str] = []
        self._decisions: dict[tuple[int, int], int] = {}  # where each information set stands
        self._lotteries: dict[int, tuple[_Choices, int]] = {}
        self._outcomes: dict[int, tuple[tuple[Exact, ...], int]] = {}

    def prologue(self) -> tuple[str, list[str], str]:
        """The title, the players and the comment."""
        tokens = self.tokens
        if tokens.word == "NFG":
            message = "this is a game in strategic form, whose players hide their choices"
            mend = "gdl plays games of perfect information; solve this one with Gambit."
            raise tokens.mistake(tokens.at, message, mend, "hidden-information")
        tokens.skip("EFG", "`EFG`", _HEADER)
        tokens.skip("2", "the format's version, 2", "Save the file again with a current Gambit.")
        tokens.skip("D" if tokens.word == "D" else "R", "`R`", _HEADER)
        title, at = tokens.string("the title"), tokens.at
        tokens.skip("{", "the list of players", _HEADER)
        while tokens.quoted:
            self._players.append(tokens.string("a name"))
            if len(self._players) > limits.PLAYERS:
                message = f"this game has more than {limits.PLAYERS} players"
                raise tokens.mistake(at, message, "List fewer.", "limit")
        tokens.skip("}", "a player's name or `}`", _HEADER)
        if not self._players:
            raise tokens.mistake(at, "this game has no players", _HEADER)
        return title, self._players, tokens.string("a comment") if tokens.quoted else ""

    def tree(self) -> _Node:
        tokens, root = self.tokens, self._node((0,) * len(self._players))
        unfinished, count = [root], 1
        while unfinished:
            parent = unfinished[-1]
            labels, children = parent.choices.labels, parent.children
            if len(children) == len(labels):
                unfinished.pop()
                continue
            if not tokens.word:
                message = f"the file ends before this node's move `{labels[len(children)]}` does"
                mend = "Add a node for each move, depth first, or list fewer moves."
                raise tokens.mistake(parent.at, message, mend)
            children.append(node := self._node(parent.worth))
            if node.player is not None:
                unfinished.append(node)
            if (count := count + 1) > limits.TABLE_ENTRIES:
                raise too_many_nodes(tokens.place(node.at))
        if tokens.word:
            mend = "The tree is complete above. Remove this, or add the move that leads to it."
            raise tokens.unexpected("the end of the file", mend)
        return root

    def _node(self, worth: tuple[Exact, ...]) -> _Node:
        tokens, at, kind = self.tokens, self.tokens.at, self.tokens.word
        if kind not in ("c", "p", "t"):
            mend = "Start a node with `p` for a player, `c` for chance or `t` for a leaf."
            raise tokens.unexpected("a node", mend)
        tokens.take()
        tokens.string("the node's name")
        player, choices = None, _NONE
        if kind == "p":
            player, choices = self._decision(at)
        elif kind == "c":
            player, choices = _CHANCE, self._lottery()
        if payoffs := self._outcome():
            if any(worth):
                payoffs = tuple(exact(a + b) for a, b in zip(worth, payoffs, strict=True))
                if not all(map(fits, payoffs)):
                    message = "the payoffs on the way here add up to more than 64 bits hold"
                    raise tokens.mistake(at, message, "Round them, or scale them.", "limit")
            worth = payoffs
        return _Node(at, player, choices, worth)

    def _line(self, at: int) -> int:
        return self.tokens.place(at).line

    def _set_number(self) -> int:
        return self.tokens.whole("the number of an information set", "Give each node its own.")

    def _decision(self, at: int) -> tuple[int, _Choices]:
        tokens, seat_at = self.tokens, self.tokens.at
        mend = f"The players are numbered from 1 to {len(self._players)}."
        player = tokens.whole("a player's number", mend) - 1
        if not 0 <= player < len(self._players):
            raise tokens.mistake(seat_at, f"there is no player {player + 1}", mend)
        set_at, number = tokens.at, self._set_number()
        if (first := self._decisions.setdefault((player, number), at)) != at:
            who = self._players[player].strip() or f"player {player + 1}"
            message = (
                f"this game has hidden information: {who} cannot tell this node from the one on "
                f"line {self._line(first)}, as both are in information set {number}"
            )
            mend = (
                "gdl plays games of perfect information. Solve this one with Gambit, or give "
                "each node an information set of its own."
            )
            raise tokens.mistake(set_at, message, mend, "hidden-information")
        return player, self._moves(set_at, by_chance=False)

    def _lottery(self) -> _Choices:
        """Chance hides nothing, so its nodes may share an information set."""
        tokens, at, number = self.tokens, self.tokens.at, self._set_number()
        if number in self._lotteries and not tokens.quoted:
            return self._lotteries[number][0]
        choices = self._moves(at, by_chance=True)
        known, first = self._lotteries.setdefault(number, (choices, at))
        if known != choices:
            message = f"chance's information set {number} differs on line {self._line(first)}"
            raise tokens.mistake(at, message, "Make the two alike, or give this a new number.")
        return choices

    def _moves(self, set_at: int, by_chance: bool) -> _Choices:
        tokens = self.tokens
        mend = 'Write `"" { "heads" 1/2 "tails" 1/2 }`.' if by_chance else 'Write `"" { "a" "b" }`.'
        if not tokens.quoted and tokens.word.isdigit():
            message = "this information set is new, but its moves are not listed"
            raise tokens.mistake(set_at, message, f"After its number: {mend.lower()}")
        tokens.string("the information set's name")
        at, names, weights, written = tokens.at, [], [], []
        tokens.skip("{", "the list of moves", mend)
        while tokens.quoted:
            names.append(tokens.string("a move"))
            if by_chance:
                weight_at = tokens.at
                written.append(tokens.word)
                weights.append(tokens.number("a probability"))
                if weights[-1] < 0:
                    message = "this probability is negative"
                    raise tokens.mistake(weight_at, message, "Give one from 0 to 1.")
            if len(names) > limits.TABLE_ENTRIES:
                raise too_many_nodes(tokens.place(at))
        tokens.skip("}", "a move in quotes or `}`", mend)
        if not names:
            raise tokens.mistake(at, "this node has no moves", "Add one, or make it a leaf.")
        if by_chance and not _sums_to_one(total := sum(weights), written):
            decimal = total.denominator > 10**9 or any("." in word for word in written)
            message = f"these probabilities sum to {float(total) if decimal else total}"
            raise tokens.mistake(at, message, "Make them sum to 1; a third is `1/3`.")
        return _choices(tuple(names), tuple(weights))

    def _outcome(self) -> tuple[Exact, ...]:
        tokens, at = self.tokens, self.tokens.at
        number = tokens.whole("the number of an outcome", "Write `0` for a node without payoffs.")
        if tokens.word == '"':
            tokens.string("the outcome's name")
        if not tokens.quoted and tokens.word != "{":
            if number and number not in self._outcomes:
                message = f"outcome {number} is new, but its payoffs are not given"
                mend = 'After its number, write `"" { 1, -1 }`, with a payoff for each player.'
                raise tokens.mistake(at, message, mend)
            return self._outcomes[number][0] if number else ()
        if not number:
            message = "outcome 0 stands for no payoffs, but some are given"
            raise tokens.mistake(at, message, "Number outcomes from 1.")
        if tokens.quoted:
            tokens.take()
        if tokens.word != "{" and number in self._outcomes:
            return self._outcomes[number][0]
        payoffs = self._payoffs()
        known, first = self._outcomes.setdefault(number, (payoffs, at))
        if known != payoffs:
            message = f"outcome {number} has other payoffs on line {self._line(first)}"
            raise tokens.mistake(at, message, "Make the two alike, or give this a new number.")
        return known

    def _payoffs(self) -> tuple[Exact, ...]:
        tokens, at, wanted = self.tokens, self.tokens.at, len(self._players)
        tokens.skip("{", "the payoffs", "Write one for each player, as in `{ 1, -1 }`.")
        payoffs: list[Exact] = []
        while tokens.word != "}" and len(payoffs) <= wanted:
            payoffs.append(tokens.number("a payoff or `}`"))
        if len(payoffs) != wanted:
            message = f"here are too {'few' if len(payoffs) < wanted else 'many'} payoffs"
            mend = f"Give one for each player, {wanted} in all, with `.` as the decimal point."
            raise tokens.mistake(at, message, mend)
        tokens.take()
        return tuple(payoffs)


def _sums_to_one(total: Exact, written: list[str]) -> bool:
    """Decimals may miss by what rounding explains. They are weights, so they get scaled."""
    if total == 1:
        return True
    digits = max(len(word.partition(".")[2]) for word in written)
    rounding = min(Fraction(len(written), 2 * 10**digits), _MOST_ROUNDING)
    return digits > 0 and abs(Fraction(total) - 1) < max(rounding, _NEGLIGIBLE)
