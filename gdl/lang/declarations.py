"""The part of a file that declares names: params, players, board, types, data, state, define."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from gdl.lang import kinds, limits
from gdl.lang.board import Board, Graph, Grid
from gdl.lang.build import checked, literal, read
from gdl.lang.builtins import TYPES
from gdl.lang.description import Params
from gdl.lang.diagnostics import AlreadyReported, Problem, listed, suggest
from gdl.lang.expressions import Expressions
from gdl.lang.keys import GRAPH, PROCEDURE, Fields
from gdl.lang.literals import read_param, read_truth
from gdl.lang.names import Declared, Definition, check_name, check_word
from gdl.lang.nodes import MISSING, Const, Expr, Read, Variable
from gdl.lang.outline import Entries, Items, Node, Text, is_blank, pairs_of, text_of
from gdl.lang.syntax import Syntax, arguments_of, parse, parse_block, parse_expression
from gdl.lang.tables import read_table
from gdl.lang.types import (
    BOOL,
    LARGEST,
    Enum,
    Exact,
    ListOf,
    MapOf,
    Number,
    SetOf,
    Type,
    Value,
    holds,
    is_scalar,
    split_map,
)

_ENUM_VALUES = ("player", "value of an enum")
_TYPE_HABITS = {
    **dict.fromkeys(("int", "integer", "number"), "Give its range, such as `0..100`."),
    **dict.fromkeys(("str", "string"), "List its values under `types`, as `colour: [red, blue]`."),
    **dict.fromkeys(("true", "false"), "Give the type first, as in `bool = false`."),
    "region": "Write `set of cell`.",
    "direction": "Keep an enum in the state, and a table from it to directions under `data`.",
}


class Declarations:
    """Fills `x` with the names of a file, and works out the variables and their first values."""

    def __init__(self, x: Expressions, fields: Fields) -> None:
        self.x, self.fields, self.report = x, fields, x.report
        self.params: dict[str, int | bool] = {}
        self.initial: dict[Variable, Value] = {}
        self._defaults: dict[str, Syntax] = {}
        self._enums_in_place: dict[Syntax, Enum] = {}
        self._bits = 0

    @contextmanager
    def _declaring(self) -> Iterator[None]:
        """After a mistake here some names are missing, and their uses are not reported too."""
        done = False
        with self.report.recovering():
            yield
            done = True
        self.x.incomplete |= not done

    def _each(self, section: str, declare: Callable[[Text, Node], None]) -> None:
        with self._declaring():
            for key, node in pairs_of(self.fields.get(section), f"`{section}`"):
                with self._declaring():
                    declare(key, node)

    def read(self, overrides: Params, default_players: int = 1) -> None:
        x = self.x
        self._each("params", partial(self._param, overrides))
        for name in overrides.keys() - self.params.keys() if not x.incomplete else ():
            known = f"Its params are {listed(self.params)}." if self.params else "It has none."
            message = f"this game has no param `{name}`"
            self.report.add(Problem(None, "param", message, suggest(name, self.params, known)))
        self._each("types", self._named_type)
        self._each("data", self._table)
        self._each("define", self._definition)
        self._each("state", self._variable)
        with self._declaring():
            self._players(self.fields.get("players"), default_players)
        if "board" in self.fields:
            with self._declaring():
                x.board = self._board(self.fields["board"])
                x.evaluator.board = x.board
        self.initial = {x.mover: 0}
        for declared in [*x.types.values(), *x.values.values()]:
            if isinstance(declared, Declared):
                with self.report.recovering():
                    meaning = declared.resolve()
                    if isinstance(meaning, Read):
                        self._start(meaning.variable, declared.key)

    @property
    def has_all_variables(self) -> bool:
        declared = sum(name.what == "state variable" for name in self.x.values.values())
        return not self.x.incomplete and len(self.initial) == declared + 1

    def _add(self, declared: Declared | Definition, name: str) -> None:
        other = self.x.values.get(name)
        if other and other.what in _ENUM_VALUES and declared.what in _ENUM_VALUES:
            return  # where they meet, the type that is wanted tells them apart
        if other:
            first, second = sorted((other, declared), key=lambda d: (d.key.line, d.key.column))
            message = f"`{name}` is already a {first.what}, on line {first.key.line + 1}"
            self.report.add(Problem(second.key, "repeated-name", message, "Rename one of them."))
        self.x.values[name] = declared

    def _param(self, overrides: Params, key: Text, node: Node) -> None:
        name = check_name(key, "a param")
        default = read_param(node, name)
        value = overrides.get(name, default)
        if not isinstance(value, int) or isinstance(value, bool) != isinstance(default, bool):
            wanted = "true or false" if isinstance(default, bool) else "a whole number"
            message = f"the param `{name}` cannot be set to {str(value).lower()}"
            raise Problem(key, "param", message, f"Set it to {wanted}.")
        if abs(value) > LARGEST:
            raise Problem(key, "param", f"the param `{name}` is too large", "Keep it below 2^63.")
        self.params[name] = value
        constant = Const(value, BOOL) if isinstance(value, bool) else literal(value)
        self._add(Declared(key, "param", meaning=constant), name)

    def _enum(self, name: str, node: Items, what: str = _ENUM_VALUES[1]) -> Enum:
        return self._enum_of(name, [text_of(item, "a name") for item in node.items], node, what)

    def _enum_of(
        self, name: str, names: list[Text], at: Items | Syntax, what: str = _ENUM_VALUES[1]
    ) -> Enum:
        keys: dict[str, Text] = {}
        for key in names:
            if check_word(key, key.text, "a name") in keys or key.text in ("", "."):
                message = (
                    f"`{key.text}` is listed twice" if key.text in keys else "a name is missing"
                )
                raise Problem(key, "repeated-name", message, "Give each its own name.")
            keys[key.text] = key
        most = limits.PLAYERS if what == "player" else limits.VALUES
        if not 1 <= len(keys) <= most:
            code = "limit" if keys else "value"
            raise Problem(at, code, f"this list has {len(keys)} names", f"List 1 to {most}.")
        enum = Enum(name, tuple(keys))
        for index, key in enumerate(keys.values()):
            self._add(Declared(key, what, meaning=Const(index, enum), used=True), key.text)
        return enum

    def _whole(self, at: Syntax, what: str, lo: int, hi: int) -> int:
        value = self.x.constant(at, self.x.number(self.x.constant(at), at)[0]).value
        if not holds(Number(lo, hi), value):
            code = "limit" if value > hi else "value"
            raise Problem(at, code, f"{what} cannot be {value}", f"Make it one of {lo} to {hi}.")
        return int(value)

    def _players(self, node: Node | None, default: int) -> None:
        if isinstance(node, Items):
            self.x.seat(self._enum("player", node, "player"))
            return
        if isinstance(node, Text) and "," in node.text and "(" not in node.text:
            mend = f"Write `[{node.text}]`."
            raise Problem(node, "shape", "a list of players needs square brackets", mend)
        count = default
        if node is not None:
            at = parse(text_of(node, "`players`"), "expression")
            count = self._whole(at, "the number of players", 1, limits.PLAYERS)
        self.x.seat(Enum("player", tuple(f"p{seat}" for seat in range(1, count + 1))))
        key = Text("", 0, 0, "", self.report.source)
        for seat, name in enumerate(self.x.player.values):
            meaning = Const(seat, self.x.player)
            self.x.values.setdefault(name, Declared(key, "player", meaning=meaning, used=True))

    def _board(self, node: Node) -> Board:
        if isinstance(node, Entries):
            return self._graph(node)
        mend = "Write `grid(cols, rows)` or `hexgrid(cols, rows)`, or give `edges:`."
        if isinstance(node, Items) or node.text[:1].isdigit():  # as in `[7, 6]` and `7x6`
            raise Problem(node, "board", "this is not a board", mend)
        at = parse(node, "expression")
        kind, sizes = (at.parts[0].word, arguments_of(at)) if at.kind == "call" else ("", [])
        if kind not in ("grid", "hexgrid") or len(sizes) != 2:
            raise Problem(at, "board", f"{at.quoted} is not a board", mend)
        cols, rows = (self._whole(part, "a side of the board", 1, limits.VALUES) for part in sizes)
        _check_cells(cols * rows, at)
        return Grid(cols, rows, kind == "hexgrid")

    def _graph(self, node: Entries) -> Graph:
        fields = Fields(node, GRAPH, "a board", self.report)
        directed = "directed" in fields and read_truth(fields["directed"], "`directed`")
        nodes: dict[str, int] = {}
        lengths: dict[tuple[int, int], Exact] = {}

        def number(name: Node) -> int:
            text = text_of(name, "a node").text
            if text not in nodes:
                nodes[check_word(name, text or " ", "the name of a node")] = len(nodes)
                _check_cells(len(nodes), name)
            return nodes[text]

        for name, around in pairs_of(fields.get("edges"), "`edges`"):
            a = number(name)
            ends: list[tuple[Node, Node | None]] = [] if is_blank(around) else [(around, None)]
            if isinstance(around, Items):
                ends = [(item, None) for item in around.items]
            elif isinstance(around, Entries):
                ends = [*around.pairs.values()]
            for other, given in ends:
                b = number(other)
                length: Exact = 1
                if given and not is_blank(given):
                    length = self.x.constant_number(given, "a length")
                for edge in [(a, b)] if directed else [(a, b), (b, a)]:
                    if lengths.setdefault(edge, length) != length:
                        message = f"this edge already has the length {lengths[edge]}"
                        mend = "Give it once, or add `directed: true` to the board."
                        raise Problem(given or other, "board", message, mend)
        if not nodes:
            raise Problem(node, "board", "this board has no nodes", "List some under `edges:`.")
        return Graph(tuple(nodes), lengths, directed)

    def _named_type(self, key: Text, node: Node) -> None:
        name = check_name(key, "a type")
        if name in ("cell", "player") and isinstance(node, Items):
            raise Problem(key, "name", f"`{name}` is the type of the {name}s", "Rename this one.")
        if isinstance(node, Items):
            self.x.types[name] = Declared(key, "type", meaning=self._enum(name, node))
            return
        self.x.types[name] = Declared(key, "type", lambda: self._type(self._declaration(node)[0]))

    def _declaration(self, node: Node) -> list[Syntax]:
        return parse(text_of(node, "a type"), "declaration").parts

    def _type(self, at: Syntax) -> Type:
        if at.kind == "span":
            lo, hi = (self._whole(end, "the end of a range", -LARGEST, LARGEST) for end in at.parts)
            if hi < lo:
                message = f"the range {lo}..{hi} has no values"
                raise Problem(at, "value", message, "Put the smaller number first.")
            return Number(lo, hi)
        if at.kind == "name":
            return self._type_named(at)
        if at in self._enums_in_place:
            return self._enums_in_place[at]
        if at.kind not in ("map_type", "set_type", "maybe_type"):
            mend = "Write one such as `bool`, `0..9`, `player?` or `cell -> bool`, then `= value`."
            if at.kind in ("list", "set"):
                mend = "Name the enum under `types`, and use its name here."
            elif at.kind == "direction" or (at.kind, at.word) == ("binary", "*"):
                mend = "There are no pairs: use two variables, or two keys, as in `A -> B -> V`."
            elif (at.kind, at.word) == ("binary", "-"):
                mend = "Write a range with two dots: `0..9`."
            raise Problem(at, "type", f"{at.quoted} is not a type", mend)
        first = self._type(at.parts[0])
        if not is_scalar(first):
            mend = "Use `bool`, a range, an enum, `player` or `cell`; a set may be empty instead."
            raise Problem(at.parts[0], "type", f"{at.parts[0].quoted} cannot stand here", mend)
        if at.kind == "map_type":
            return checked(MapOf(first, self._type(at.parts[1])), at)
        return (
            checked(SetOf(first), at) if at.kind == "set_type" else kinds.optional(first) or first
        )

    def _type_named(self, at: Syntax) -> Type:
        x = self.x
        if (named := x.named_type(at.word)) is not None:
            return named
        if at.word in TYPES:
            return TYPES[at.word](x, at)
        if x.incomplete:
            raise AlreadyReported
        known = [*x.types, *TYPES]
        advice = "Name it under `types`, or write a range such as `0..9`."
        mend = _TYPE_HABITS.get(at.word) or suggest(at.word, known, advice)
        raise Problem(at, "unknown-name", f"there is no type `{at.word}`", mend)

    def _table(self, key: Text, node: Node) -> None:
        name = check_name(key, "a table")
        self._add(Declared(key, "table", lambda: read_table(self.x, node)), name)

    def _variable(self, key: Text, node: Node) -> None:
        name = check_name(key, "a variable")
        if name == "mover":
            message = "`mover` is part of every state already"
            raise Problem(key, "name", message, "Remove it; `next = ...` picks who moves.")
        enum = self._enum(f"{name} value", node) if isinstance(node, Items) else None
        parts = self._declaration(node) if isinstance(node, Text) and "[" in node.text else []
        if parts:  # the names of an enum must be known before any type is worked out
            self._declare_enums(f"{name} value", parts[0])

        def make() -> Expr:
            if enum:
                return read(Variable(name, enum))
            type_, *default = parts or self._declaration(node)
            if default:
                self._defaults[name] = default[0]
            return read(Variable(name, self._type(type_)))

        self._add(Declared(key, "state variable", make), name)

    def _declare_enums(self, name: str, at: Syntax) -> None:
        """Those written inside a type, as in `cell -> [black, white]?`."""
        if at.kind.endswith("_type"):
            for part in at.parts:
                self._declare_enums(name, part)
        elif at.kind == "list" and all(item.kind == "name" for item in arguments_of(at, 0)):
            names = [
                Text(item.word, item.place.line - 1, item.place.column - 1, "", self.report.source)
                for item in arguments_of(at, 0)
            ]
            self._enums_in_place[at] = self._enum_of(name, names, at)

    def _start(self, variable: Variable, key: Text) -> None:
        if self._bits + kinds.bits(variable.type) > limits.STATE_BITS:
            self.x.incomplete = True
            message = f"with `{variable.name}`, a state takes more than {limits.STATE_BITS:,} bits"
            raise Problem(key, "limit", message, "Use smaller maps or ranges.")
        self._bits += kinds.bits(variable.type)
        self.initial[variable] = kinds.first_value(variable.type)
        if at := self._defaults.get(variable.name):
            self.initial[variable] = self.fitted(at, variable.type)

    def fitted(self, at: Syntax, type_: Type) -> Value:
        """A constant as a value of a variable's type. One entry fills a map."""
        given = self.x.constant(at)

        def fit(wanted: Type) -> Value:
            if not isinstance(wanted, MapOf):
                return self.x.constant(at, self.x.coerce(given, wanted, at, "the value")).value
            if isinstance(given.type, ListOf | MapOf):
                try:
                    return _completed(kinds.recast(given.value, given.type, wanted), wanted)
                except kinds.Misfit:
                    if not isinstance(split_map(wanted)[1], SetOf) and kinds.depth(wanted) == 1:
                        message = f"{at.quoted} does not fit `{wanted}`"
                        mend = "Give one value in range for each key, or one for all."
                        raise Problem(at, "value", message, mend) from None
            return (fit(wanted.value),) * len(kinds.first_value(wanted))

        return fit(type_)

    def _definition(self, key: Text, node: Node) -> None:
        head = parse(key, "expression")
        name, *parameters = [head.parts[0], *arguments_of(head)] if head.kind == "call" else [head]
        words = tuple(parameter.word for parameter in parameters)
        if any(part.kind != "name" for part in (name, *parameters)) or len({*words}) < len(words):
            mend = "Write `name:` or `name(a, b):`, with a different name for each parameter."
            raise Problem(key, "name", f"`{key.text}` cannot head a definition", mend)
        procedure = isinstance(node, Entries) and not (
            node.flow and all(is_blank(value) for _, value in node.pairs.values())
        )
        definition = Definition(key, name.word, words, procedure)
        if not words and not procedure:
            self._add(definition, name.word)
        elif other := self.x.functions.get(name.word):
            message = f"`{name.word}` is already defined, on line {other.key.line + 1}"
            raise Problem(key, "repeated-name", message, "Rename one of them.")
        else:
            self.x.functions[name.word] = definition
        with self.report.recovering():
            if not procedure:
                definition.body = parse_expression(node, f"the definition `{name.word}`")
            elif "do" in (fields := Fields(node, PROCEDURE, "a procedure", self.report)):
                definition.body = parse_block(fields["do"], "`do`", self.report)


def _check_cells(count: int, at: Syntax | Node) -> None:
    if count > limits.VALUES:
        message = f"this board has more than {limits.VALUES} cells"
        raise Problem(at, "limit", message, "Make it smaller.")


def _completed(value: Value, type_: Type) -> Value:
    if value is MISSING:
        return kinds.first_value(type_)
    return tuple(_completed(v, type_.value) for v in value) if isinstance(type_, MapOf) else value
