"""Expressions and statements as machine code.

This is a partial evaluator: whatever is constant where it is used, such as the mover or the
direction of an unrolled loop, is worked out here and leaves no instruction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

from gdl.interpreter.machine import CHANCE, NOBODY
from gdl.interpreter.native import folds, moves
from gdl.interpreter.native.arithmetic import as_double
from gdl.interpreter.native.digest import digest_of
from gdl.interpreter.native.flow import Code, Flow, Held, Join
from gdl.interpreter.native.geometry import geometry_of
from gdl.interpreter.native.layout import Layout
from gdl.interpreter.native.loops import each_binding
from gdl.interpreter.native.module import Module, Reg
from gdl.interpreter.native.primitives import apply
from gdl.interpreter.native.storage import Planes, from_number, storage_of, to_number
from gdl.interpreter.native.values import (
    Table,
    constant,
    fit,
    has_bit,
    index_in,
    locate,
    widen,
    zero,
)
from gdl.interpreter.native.walk import Node, assigned, parts, play_nodes
from gdl.interpreter.traits import loss
from gdl.lang.nodes import (
    Assign,
    Block,
    Branch,
    Can,
    Clause,
    Const,
    Expr,
    Fill,
    Fold,
    For,
    If,
    Let,
    Op,
    Read,
    Variable,
    Where,
)
from gdl.lang.rules import Rules
from gdl.lang.types import ListOf, MapOf, Maybe, SetOf, Type

_INLINED = 300  # instructions
_SPECIALISED = 4000  # nodes, over all copies, for more than two players


class Unit:
    """One module's worth of a game: an entry point and the functions it calls."""

    def __init__(self, rules: Rules, layout: Layout, module: Module) -> None:
        self.rules, self.layout, self.module = rules, layout, module
        self._reads: dict[int, tuple[object, frozenset[Variable]]] = {}
        self.look_ahead_is_exact = True

    @cached_property
    def specialises(self) -> bool:
        players = len(self.rules.players)
        small = players <= 4 and players * sum(1 for _ in play_nodes(self.rules)) < _SPECIALISED
        return self.module.optimisations.specialise_mover and (players <= 2 or small)

    @cached_property
    def shared_ensures(self) -> dict[int, str]:
        """A function's name for each `ensure`, by its id, that others repeat word for word."""
        state = self.rules.variables
        alike: dict[str, list[Expr]] = {}
        for action in self.rules.actions:
            if action.ensure is not None and self.reads(action.ensure) <= set(state):
                alike.setdefault(digest_of((action.ensure, state)), []).append(action.ensure)
        groups = enumerate(group for group in alike.values() if len(group) > 2)
        return {id(ensure): f"@ensure{number}" for number, group in groups for ensure in group}

    def reads(self, node: Node) -> frozenset[Variable]:
        """The variables whose values come from outside the node."""
        if id(node) not in self._reads:
            own = (node.variable,) if isinstance(node, Read | Where) else ()
            found = frozenset(self.rules.variables if isinstance(node, Can) else own)
            bound = [part.variable for part in parts(node) if isinstance(part, Clause)]
            bound += [node.variable] if isinstance(node, Let) else []
            found = found.union(*map(self.reads, parts(node))).difference(bound)
            self._reads[id(node)] = node, found
        return self._reads[id(node)][1]

    def outliving(self, block: Block) -> list[Variable]:
        """The variables that must exist ahead of the statement that first assigns them."""
        found: list[Variable] = []
        read_later: set[Variable] = set()
        for statement in reversed(block):
            if not isinstance(statement, Assign) or statement.keys:
                found += [
                    v
                    for v in assigned([statement])
                    if v in read_later or isinstance(statement, Assign | Fill)
                ]
            read_later |= self.reads(statement)
        return found

    def function(
        self, name: str, write: Callable[[Emitter], object], exported: bool = False
    ) -> str:
        """Define a function whose first argument is a state, unless it exists already."""
        if name not in self.module.definitions:
            emitter = Emitter(self, Flow(self.module))
            self.layout.load(emitter.code, emitter.code.first)
            write(emitter)
            self.module.define(name, emitter.code.blocks, exported)
        return name


class Emitter:
    def __init__(self, unit: Unit, code: Flow) -> None:
        self.unit, self.code = unit, code
        self.rules, self.layout = unit.rules, unit.layout
        self.geometry = geometry_of(code, self.rules.board) if self.rules.board else None
        self._loop_exits: list[Join] = []

    def value(self, node: Expr) -> Held:
        code = self.code
        code.tick()
        match node:
            case Const():
                return constant(code, node.type, node.value)
            case Read(variable, ()):
                return widen(code, code.scope[variable], node.type)
            case Read(variable, keys):
                kept, values = storage_of(variable.type), [self.value(key) for key in keys]
                column = index_in(code, kept.keys[-1], values[-1])
                number = kept.read(code, code.scope[variable], kept.row_of(code, values), column)
                return from_number(code, kept.leaf, number)
            case Op("eq", (Read(_, (*_, _)) as entry, other) | (other, Read(_, (*_, _)) as entry)):
                return self._entry_equals(node, entry, other)
            case Op():
                return self.apply(node, [self.value(operand) for operand in node.operands])
            case Where(variable, keys, value):
                values = [self.value(key) for key in keys]
                return self.where(variable, values, self.value(value), value.type)
            case If():
                return self._if(node)
            case Let(variable, value, body):
                with self.binding(variable, self.value(value)):
                    return widen(code, self.value(body), node.type)
            case Fold():
                return folds.fold(self, node)
            case Can(actions):
                name = "@can" + "_".join(map(str, actions))
                return code.nonzero(self.inline_or_call(name, lambda e, _: moves.can(e, actions)))

    def fitted(self, node: Expr, type_: Type) -> Held:
        """A value in the one shape of a type that includes its own."""
        if isinstance(node, Const) and node.value is None and isinstance(type_, Maybe):
            node = Const(None, type_)
        return fit(self.code, self.value(node), type_)

    def apply(self, node: Op, operands: Sequence[Held]) -> Held:
        return apply(self.code, self.geometry, node, operands)

    @contextmanager
    def binding(self, variable: Variable, value: Held) -> Iterator[None]:
        self.code.scope[variable] = widen(self.code, value, variable.type)
        yield
        self.code.scope.pop(variable, None)

    def where(self, variable: Variable, keys: Sequence[Reg], value: Held, own_type: Type) -> Reg:
        code, kept = self.code, storage_of(variable.type)
        if isinstance(kept.leaf, SetOf):
            number, possible = value, code.true
        else:
            number, possible = locate(code, kept.leaf, value, own_type)
        found = kept.where(code, code.scope[variable], kept.row_of(code, keys), number)
        return code.select(possible, found, 0)

    def _entry_equals(self, node: Op, entry: Read, other: Expr) -> Held:
        """One bit of a region is cheaper to test than an entry is to gather from its planes."""
        kept = storage_of(entry.variable.type)
        if not isinstance(kept, Planes):
            return self.apply(node, [self.value(operand) for operand in node.operands])
        *outer, last = (self.value(key) for key in entry.keys)
        holding = self.where(entry.variable, outer, self.value(other), other.type)
        return has_bit(self.code, holding, index_in(self.code, kept.keys[-1], last))

    def _if(self, node: If) -> Held:
        code, type_ = self.code, node.type
        condition = self.value(node.condition)
        if isinstance(type_, ListOf | MapOf) and condition.const is not None:
            return self.value(node.then if condition.const else node.otherwise)
        if not (isinstance(type_, ListOf | MapOf) and _is_table(node)):
            sides = (lambda s=side: self.fitted(s, type_) for side in (node.then, node.otherwise))
            return code.choose(condition, *sides)
        choices: list[object] = []

        def among_choices(side: Expr) -> Reg:
            table = self.value(side)
            choices.extend(table.choices)
            return code.add(table.index, len(choices) - len(table.choices))

        sides = (lambda s=side: among_choices(s) for side in (node.then, node.otherwise))
        return Table(choices, code.choose(condition, *sides), type_)

    def run(self, block: Block) -> None:
        code = self.code
        for variable in self.unit.outliving(block):
            if variable not in code.scope:
                type_ = variable.type
                is_map = isinstance(type_, MapOf)
                code.scope[variable] = (
                    storage_of(type_).empty(code) if is_map else zero(code, type_)
                )
        for statement in block:
            if not code.reachable:
                return
            match statement:
                case Assign(variable, (), value):
                    stored = self.fitted(value, variable.type)
                    code.scope[variable] = stored
                case Assign() | Fill():
                    self._store(statement)
                case Branch(condition, then, otherwise):
                    sides = (lambda s=side: self.run(s) for side in (then, otherwise))
                    code.when(self.value(condition), *sides)
                case For():
                    self._for(statement)
                case _:
                    code.jump(self._loop_exits[-1])

    def _store(self, statement: Assign | Fill) -> None:
        code, variable = self.code, statement.variable
        kept = storage_of(variable.type)
        keys = [self.value(key) for key in statement.keys]
        if isinstance(statement, Fill):
            target = self.value(statement.region)
        else:
            target = index_in(code, kept.keys[-1], keys[-1])
        write = kept.fill if isinstance(statement, Fill) else kept.write
        number = to_number(code, kept.leaf, self.fitted(statement.value, kept.leaf))
        changed = write(code, code.scope[variable], kept.row_of(code, keys), target, number)
        code.scope[variable] = changed

    def _for(self, loop: For) -> None:
        done = self.code.join()
        self._loop_exits.append(done)
        try:
            each_binding(self, loop.clauses, lambda: self.run(loop.body), assigned(loop.body))
        finally:
            self._loop_exits.pop()
        if done.edges:
            self.code.land(done)

    def for_each_mover(self, write: Code) -> None:
        """Write code once for each player, with `mover` constant, where that is worth its size."""
        code, mover = self.code, self.code.scope[self.rules.mover]
        if mover.const is not None or not self.unit.specialises:
            write()
            return
        done, last = code.join(), len(self.rules.players) - 1
        for player in range(last + 1):
            this, others = code.join(), code.join()
            if player < last:
                code.branch(code.equal(mover, player), this, others)
                code.land(this)
            code.scope[self.rules.mover] = code.const(player)
            write()
            code.jump(done)
            code.land(others)
        code.land(done)

    def inline_or_call(
        self,
        name: str,
        compute: Callable[[Emitter, Reg], Reg],
        second: Reg | None = None,
        room: int = _INLINED,
    ) -> Reg:
        """A word computed from the state in scope: here if that is short, else by a function."""
        code, result = self.code, []
        second = second or code.second
        known_to_be_long = name in self.unit.module.definitions
        if code.optimisations.inline and not known_to_be_long:
            if code.attempt(lambda: result.append(compute(self, second)), room):
                return result[-1]
            code.require_room(room)
        self.layout.store(code, self._spare_state)
        function = self.unit.function(name, lambda e: e.return_for_each_mover(compute))
        return code.call(function, self._spare_state, second)

    def ensured(self, ensure: Expr) -> Reg:
        """A long `ensure` that several actions share is written once."""
        name = self.unit.shared_ensures.get(id(ensure))
        if name is None:
            holds: Reg = self.value(ensure)
            return holds
        word = self.inline_or_call(name, lambda e, _: e.code.resize(e.value(ensure), 64), room=60)
        return self.code.nonzero(word)

    def return_for_each_mover(self, compute: Callable[[Emitter, Reg], Reg]) -> None:
        self.for_each_mover(lambda: self.code.return_(compute(self, self.code.second)))

    @cached_property
    def _spare_state(self) -> Reg:
        return self.code.allocate(self.layout.words)

    def turn(self, utilities: Reg) -> Reg:
        """Whose turn it is. At the end, the utilities are stored too."""
        code = self.code

        def at_the_end() -> Reg:
            for player, utility in enumerate(self.utilities()):
                code.store(utilities, player, utility)
            return code.const(NOBODY)

        def in_play(event: int = 0) -> Held:
            if event == len(self.rules.events):
                return code.scope[self.rules.mover]
            due = self.value(self.rules.events[event].when)
            return code.choose(due, lambda: code.const(CHANCE), lambda: in_play(event + 1))

        turn: Reg = code.choose(self.value(self.rules.terminal), at_the_end, in_play)
        return turn

    def utilities(self) -> list[Reg]:
        code, utility, players = self.code, self.rules.utility, len(self.rules.players)
        nothing = code.double(0)
        if utility is None:
            return [nothing] * players
        if utility.kind == "winner":
            winner = self.fitted(utility.values[0], Maybe(self.rules.player))
            other = code.select(code.equal(winner, -1), nothing, code.double(float(loss(players))))
            return [
                code.select(code.equal(winner, p), code.double(1), other) for p in range(players)
            ]
        values = [as_double(code, self.value(value)) for value in utility.values]
        return (
            values if utility.kind == "each" else [*values, code.binary("fsub", nothing, values[0])]
        )


def _is_table(node: Expr) -> bool:
    """Whether a list or map is always one of some constants."""
    if isinstance(node, If):
        return _is_table(node.then) and _is_table(node.otherwise)
    if isinstance(node, Op) and node.name == "item":
        return _is_table(node.operands[0])
    return isinstance(node, Const)
