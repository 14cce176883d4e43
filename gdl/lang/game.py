"""Putting a whole game together from the keys of its file."""

from __future__ import annotations

import gc
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePath

from gdl.lang import limits
from gdl.lang.actions import Actions, block_of, condition_of, number_of
from gdl.lang.board import SYMMETRIES, Grid
from gdl.lang.declarations import Declarations
from gdl.lang.description import Description, Legend, Params
from gdl.lang.diagnostics import Fatal, Problem, Report, Source, listed, printable, suggest
from gdl.lang.display import read_display
from gdl.lang.examples import read_examples
from gdl.lang.expressions import Expressions
from gdl.lang.keys import BESIDE_A_TREE, FORMAT, GAME, UTILITY, Fields
from gdl.lang.literals import read_whole
from gdl.lang.names import Declared, Definition, Scope, check_word
from gdl.lang.nodes import FALSE, Const, Expr, Place
from gdl.lang.outline import Entries, Items, Node, Text, pairs_of, read_outline, source_of, text_of
from gdl.lang.positions import PositionReader
from gdl.lang.rules import Feature, Named, Rules, Utility
from gdl.lang.statements import Statements
from gdl.lang.syntax import Syntax, parse, parse_expression
from gdl.lang.trees import players_of, tree_rules
from gdl.lang.types import Exact, Maybe

_FRAMES_A_LEVEL = 25  # of Python's stack, for each level of nesting in the rules
_TOP = Place(1, 1)
_GAMBIT = re.compile(r"(?:\s++|#.*+)*+[EN]FG\s+\d+\s+[RD]\s")


def parse_game(text: str, filename: str = "<game>", params: Params | None = None) -> Description:
    """Load a game from the text of its file. Raises `GameError` with every mistake found."""
    report = Report(source_of(text, filename))
    description = None
    with _room_to_load(), report.recovering():
        try:
            if _is_gambit(report.source):
                from gdl.lang.efg import read_efg

                description = read_efg(report, params or {})
            else:
                description = _Loader(_fields(report), report).describe(params or {})
        except RecursionError:
            message = "too many names are defined in terms of one another"
            raise Fatal(None, "limit", message, "Shorten the chain.") from None
    report.finish()
    assert description is not None
    return description


def _is_gambit(source: Source) -> bool:
    return source.filename.lower().endswith(".efg") or bool(_GAMBIT.match(source.text))


@contextmanager
def _room_to_load() -> Iterator[None]:
    """A stack for deep rules, and no collector: it would go over a large tree again and again."""
    limit, collecting = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(max(limit, _FRAMES_A_LEVEL * limits.NESTING))
    gc.disable()
    try:
        yield
    finally:
        sys.setrecursionlimit(limit)
        if collecting:
            gc.enable()


def _fields(report: Report) -> Fields:
    root = read_outline(report)
    if not isinstance(root, Entries):
        message = "this file is empty" if root is None else "this file is not a game"
        mend = "A game is a mapping with keys such as `name:`, `state:` and `actions:`."
        raise Fatal(root or _TOP, "shape", message, mend)
    if (node := root.get("format")) and (version := read_whole(node, "`format`")) != FORMAT:
        mend = "Install a newer release of gdl." if version > FORMAT else f"Write `{FORMAT}`."
        message = f"this file is in format {version}, and this release reads format {FORMAT}"
        raise Fatal(node, "format", message, mend)
    return Fields(root, GAME, "a game", report)


class _Loader:
    def __init__(self, fields: Fields, report: Report) -> None:
        self.fields, self.report = fields, report
        self.x = Expressions(report)
        self.x.incomplete = fields.dropped
        self.declarations = Declarations(self.x, fields)
        self.legend: Legend = {}

    def describe(self, overrides: Params) -> Description:
        fields, report = self.fields, self.report
        name, about = PurePath(report.source.filename).stem, ""
        with report.recovering():
            name = " ".join(self._prose("name").split()) or printable(name)
        with report.recovering():
            about = self._prose("about")
        tree = fields.get("tree")
        self._check_keys()
        self.declarations.read(
            overrides, players_of(tree) if tree and "players" not in fields else 1
        )
        params = self.declarations.params
        examples = read_examples(fields.get("examples"), params, report)
        rules = tree_rules(self.x, tree) if tree else self._rules()
        display = read_display(self.x, fields.get("display"))
        self._check_unused()
        warnings = tuple(sorted(report.warnings, key=lambda warning: warning.line or 0))
        places = {key: written.place for key, written in fields.written.items()}
        return Description(
            rules,
            name,
            about,
            params,
            self.legend,
            examples,
            display,
            warnings,
            report.source,
            places,
        )

    def _prose(self, key: str) -> str:
        if key not in self.fields:
            return ""
        text = text_of(self.fields[key], f"`{key}`")
        if any((c < " " and c not in "\n\t") or "\x7f" <= c <= "\x9f" for c in text.text):
            raise Problem(text, "character", f"`{key}` holds a control character", "Remove it.")
        return text.text.strip()

    def _refuse(self, keys: tuple[str, ...], reason: str, mend: str) -> None:
        for key in keys:
            if self.fields.pop(key, None) is not None:
                message = f"`{key}` has no meaning {reason}"
                self.report.add(Problem(self.fields.written[key], "conflict", message, mend))

    def _check_keys(self) -> None:
        fields = self.fields
        if "tree" in fields:
            others = tuple(key for key in fields if key not in BESIDE_A_TREE)
            self._refuse(others, "beside `tree`", "Give either a tree or rules.")
            return
        needed = {} if "chance" in fields else {"actions": "Add `actions:` with the moves."}
        if "goal" in fields:
            mend = "A puzzle has `goal` and `heuristics`; a game has `terminal` and `utility`."
            self._refuse(("terminal", "utility"), "beside `goal`", mend)
        else:
            self._refuse(("heuristics",), "without `goal`", "In a game, use `evaluation`.")
            needed["terminal"] = "Add `terminal:` with when it ends, or for a puzzle `goal:`."
            needed["utility"] = "Add `utility:` with `winner`, `margin` or `each` under it."
            utility = fields.get("utility")
            if isinstance(utility, Entries) and "each" not in utility.pairs:
                needed["players"] = "Add `players: [first, second]`, or a count."
        missing = [key for key in needed if key not in fields]
        for key in missing if not fields.dropped else ():
            self.report.add(Problem(_TOP, "missing-key", f"the game has no `{key}`", needed[key]))
        self.x.incomplete |= "players" in missing

    def _rules(self) -> Rules:
        x, fields = self.x, self.fields
        moves = Actions(x, fields)
        initial = self.declarations.initial
        start = dict(zip((variable.name for variable in initial), initial.values(), strict=True))
        if self.declarations.has_all_variables:
            with self.report.recovering():
                start |= self._start()
        ending = "goal" if "goal" in fields else "terminal"
        if ending == "goal" and len(x.player.values) > 1:
            mend = "Remove `players`, or give `terminal` and `utility` in place of `goal`."
            self.report.add(Problem(fields["players"], "players", "a puzzle has one player", mend))
        rules = Rules(
            x.player,
            x.board,
            tuple(initial),
            x.next,
            tuple(start.values()),
            block_of(x, fields.get("setup"), "`setup`", Scope()),
            moves.actions(),
            moves.events(),
            condition_of(x, fields[ending], f"`{ending}`", Scope()) if ending in fields else FALSE,
            self._utility(),
            self._features(),
            self._named("heuristics", number_of),
            self._named("invariants", condition_of),
            self._symmetries(),
        )
        with self.report.recovering():
            moves.check_questions()
        return rules

    def _start(self) -> dict[str, object]:
        declarations = self.declarations
        reader = PositionReader(
            tuple(declarations.initial),
            tuple(declarations.initial.values()),
            self.x.board,
            self.report,
            lambda text, type_: declarations.fitted(parse(text, "expression"), type_),
        )
        self.legend = reader.legend(self.fields.get("legend"))
        return dict(reader.position(self.fields.get("start"), self.legend))

    def _for_each_player(self, node: Node, what: str) -> tuple[Expr, ...]:
        seats = range(len(self.x.player.values))
        scopes = (Scope(me=Const(seat, self.x.player)) for seat in seats)
        return tuple(number_of(self.x, node, what, scope) for scope in scopes)

    def _utility(self) -> Utility | None:
        x, node = self.x, self.fields.get("utility")
        if node is None:
            return None
        with self.report.recovering():
            mend = f"Under `utility:`, give exactly one of {listed(UTILITY)}."
            if not isinstance(node, Entries):
                raise Problem(node, "shape", "`utility` does not say what kind it is", mend)
            fields = Fields(node, UTILITY, "`utility`", self.report)
            if len(fields) > 1 or (not fields and fields.sound):
                at = fields.written[list(fields)[-1]] if fields else node
                raise Problem(at, "conflict", f"`utility` has {len(fields)} keys", mend)
            if "each" in fields:
                return Utility("each", self._for_each_player(fields["each"], "`each`"))
            if "margin" in fields:
                if len(x.player.values) != 2 and not x.incomplete:
                    message = (
                        f"`margin` needs two players, and this game has {len(x.player.values)}"
                    )
                    raise Problem(fields.written["margin"], "players", message, "Use `each`.")
                return Utility("margin", (number_of(x, fields["margin"], "`margin`", Scope()),))
            if "winner" in fields:
                winner = parse_expression(fields["winner"], "`winner`")
                value = x.value(winner, Scope())
                return Utility("winner", (x.coerce(value, Maybe(x.player), winner),))
        return None

    def _section(self, key: str) -> list[tuple[Text, Node]]:
        with self.report.recovering():
            pairs = pairs_of(self.fields.get(key), f"`{key}`")
            for name, _ in pairs:
                check_word(name, name.text.replace(" ", "_").replace(",", "_"), "a name")
            return pairs
        return []

    def _features(self) -> tuple[Feature, ...]:
        features = self._section("evaluation")
        weights: dict[str, Exact] = {key.text: 1 for key, _ in features}
        for key, node in self._section("weights"):
            with self.report.recovering():
                if key.text not in weights:
                    mend = suggest(key.text, weights, "Add the feature under `evaluation`.")
                    raise Problem(key, "unknown-name", f"`{key.text}` is not a feature", mend)
                weights[key.text] = self.x.constant_number(node, "a weight")
        return tuple(
            Feature(key.text, weights[key.text], self._for_each_player(node, "a feature"))
            for key, node in features
        )

    def _named(self, section: str, kind: Callable[..., Expr]) -> tuple[Named, ...]:
        return tuple(
            Named(key.text, kind(self.x, node, f"`{key.text}`", Scope()), key.place)
            for key, node in self._section(section)
        )

    def _symmetries(self) -> tuple[str, ...]:
        node, board, names = self.fields.get("symmetry"), self.x.board, []
        for item in node.items if isinstance(node, Items) else [node] if node else []:
            with self.report.recovering():
                name = text_of(item, "a symmetry").text
                if name not in SYMMETRIES:
                    mend = suggest(name, SYMMETRIES, f"The symmetries are {listed(SYMMETRIES)}.")
                    raise Problem(item, "unknown-name", f"`{name}` is not a symmetry", mend)
                if not isinstance(board, Grid):
                    if self.x.incomplete:
                        continue
                    raise Problem(item, "board", "a symmetry needs a grid", "Remove it.")
                if board.permutation(name) is not None:
                    names.append(name)
                else:  # params may give a square game another shape
                    message = f"`{name}` needs a square board, and is left out"
                    self.report.warn(item, "symmetry", message, "Remove it, or square the board.")
        return tuple(dict.fromkeys(names))

    def _check_unused(self) -> None:
        """Warn of names that nothing uses, and look for mistakes in such definitions too."""
        x = self.x
        names: list[Declared | Definition] = [*x.types.values(), *x.values.values()]
        unused = [name for name in (*names, *x.functions.values()) if not name.used]
        for name in unused:
            title = name.name if isinstance(name, Definition) else name.key.text
            message = f"the {name.what} `{title}` is never used"
            self.report.warn(name.key, "unused", message, "Use it, or remove it.")
            if isinstance(name, Definition) and name.body is not None:
                with self.report.recovering():
                    self._check_definition(name)

    def _check_definition(self, definition: Definition) -> None:
        """Parameters have no types without a call, so what depends on them is passed over."""
        scope = Scope(dict.fromkeys(definition.parameters), Const(0, self.x.player), in_move=True)
        definition.busy = True
        try:
            if isinstance(definition.body, Syntax):
                self.x.value(definition.body, scope)
            else:
                Statements(self.x).block(definition.body or [], scope)
        finally:
            definition.busy = False
