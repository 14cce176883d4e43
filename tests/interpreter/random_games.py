"""Random well-typed games, as text. They use every kind of rule, and often go wrong in play."""

import random

COMPASS = ["north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest"]

STATE = """
types:
  kind: [ant, bee, cow]
data:
  worth: {ant: 1, bee: 3, cow: -2}
  rows_of: [[1, 2], [3], [0, 5, 2]]
  shares: [1/2, 2/3, 0.25]
  ways: {ant: [north], bee: [east, west], cow: ["(1, 2)", "(-1, 0)", south]}
state:
  owner: cell -> player?
  beast: cell -> kind?
  height: cell -> -2..9
  lit: cell -> bool
  zone: set of cell
  spot: cell?
  n: -20..20 = 1
  maybe: (3..6)?
  flag: bool
  bag: set of 0..5
  purse: player -> kind -> 0..7
  seen: player -> set of cell
  clock: 0..40
"""


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.names = 0
        self.scope = []
        self.may_ask = []

    def pick(self, *choices):
        return self.random.choice(choices)

    def of(self, kind, depth):
        """An expression of one kind. A template's `<kind>` stands for another expression."""
        leaves, branches = TEMPLATES[kind]
        bound = [name for name, own in self.scope if own == kind]
        if depth <= 0 or self.random.random() < 0.15:
            asking = self.may_ask if kind == "bool" else []
            return self.fill(self.pick(*leaves, *bound * 4, *asking), 0)
        return self.fill(self.pick(*branches), depth - 1)

    def fill(self, template, depth):
        if "@" in template:  # `<@kind>` is clauses, and `$` their first variable
            kind = self.pick("cell", "cell", "int", "kind", "dir", "player")
            wanted = template.split("@")[1].split(">")[0]
            kind = kind if wanted == "any" else wanted
            outer = list(self.scope)
            clauses = self.clauses(kind, depth)
            name = self.scope[len(outer)][0]
            text = self.fill(template.replace(f"<@{wanted}>", "\0").replace("$", name), depth)
            self.scope = outer
            return text.replace("\0", clauses)
        head, *rest = template.split("<")
        for part in rest:
            kind, closed, tail = part.partition(">")
            head += self.of(kind, depth) + tail if closed and kind in TEMPLATES else "<" + part
        return head

    def new(self, kind):
        self.names += 1
        self.scope.append((f"v{self.names}", kind))
        return f"v{self.names}"

    def clauses(self, kind, depth):
        found = []
        while not found or (len(found) < 3 and self.random.random() < 0.3):
            source = self.fill(self.pick(*SOURCES[kind]), min(depth, 2))
            text = f"{self.new(kind)} in {source}"
            found.append(text + self.pick("", f" if {self.of('bool', min(depth, 2))}"))
            kind = self.pick("cell", "dir", "int")
            if kind == "cell" and self.scope[-1][1] == "cell":
                step = f"shift({self.scope[-1][0]}, {self.of('dirs', 1)})"
                source = self.fill(step + self.pick("", " & <region>", " - <region>"), 1)
                found.append(f"{self.new('cell')} in {source}")
                break
        return ", ".join(found)

    def block(self, depth, in_loop=False):
        outer, lines = list(self.scope), []
        for _ in range(self.random.randint(1, 3)):
            form = self.pick("plain", "plain", "plain", "let", "if", "for") if depth else "plain"
            if form == "plain":
                lines.append(self.fill(self.pick(*STATEMENTS), 2))
            elif form == "let":
                kind = self.pick("int", "region", "dir", "number", "bool", "cell")
                first, second, test = self.of(kind, 2), self.of(kind, 2), self.of("bool", 1)
                name = self.new(kind)
                lines += [f"let {name} = {first}", f"if {test}: {name} = {second}"]
            elif form == "if":
                lines.append(f"if {self.of('bool', 2)}:")
                lines += ["  " + line for line in self.block(depth - 1, in_loop)]
                lines += ["  break"] * (in_loop and self.pick(0, 1))
                if self.pick(0, 1):
                    lines += ["else:", *("  " + line for line in self.block(depth - 1, in_loop))]
            else:
                before = list(self.scope)
                lines.append(f"for {self.clauses(self.pick('cell', 'int', 'kind', 'dir'), 1)}:")
                lines += ["  " + line for line in self.block(depth - 1, True)]
                self.scope = before
        self.scope = outer
        return lines

    def action(self, name, event=False):
        keys = {"when": "flag" if event else self.pick("true", self.of("bool", 2))}
        if self.pick(1, 1, 1, 0):
            keys["for"] = self.clauses(self.pick("cell", "cell", "int", "dir"), 2)
        keys["label"] = "_".join([name, *(f"{{{variable}}}" for variable, _ in self.scope)])
        if event:
            keys["weight"] = self.pick("1", self.fill("abs(<number>)", 2))
        else:
            keys |= {"order": self.of("number", 2), "noisy": self.of("bool", 2)}
            if self.pick(1, 0, 0):
                keys["ensure"] = self.of("bool", 2)
        lines = [*self.block(self.pick(0, 1, 2)), "clock += 1", *["flag = false"] * event]
        self.scope = []
        text = "".join(f'    {key}: "{value}"\n' for key, value in keys.items())
        return f"  {name}:\n{text}    do: |\n" + "".join(f"      {line}\n" for line in lines)

    def game(self):
        players = self.pick(1, 2, 2, 2, 3, 4)
        cols, rows = self.pick((2, 2), (3, 3), (4, 3), (2, 5), (5, 5), (8, 8), (9, 8))
        text = f"name: Random\nplayers: {players}\n"
        text += f"board: {self.pick('grid', 'grid', 'hexgrid')}({cols}, {rows})" + STATE
        text += "setup: |\n  owner[in_row(1)] = p1\n  beast[in_col(2)] = bee\n  zone = in_col(1)\n"
        text += "  spot = b2\n  bag = {1, 4}\n  height[in_row(2)] = 3\nactions:\n"
        for name in ("one", "two"):
            text += self.action(name)
            self.may_ask.append(f"can({name})")
        self.may_ask = []
        text += "  wait: {when: not can(one), do: clock += 1}\n" * self.pick(0, 1)
        text += "chance:\n" + self.action("luck", event=True) if self.pick(0, 1) else ""
        text += f'terminal: "clock > 8 or (clock > 1 and {self.of("bool", 3)}) or stuck"\n'
        kind = self.pick("winner", "each", "margin" if players == 2 else "winner")
        value = self.of("player?" if kind == "winner" else "number", 3)
        text += f'utility: {{{kind}: "{value}"}}\n'
        text += f'evaluation: {{a: "{self.of("number", 3)}", b: "count(owner.where(me))"}}\n'
        text += f'invariants: {{c: "{self.of("bool", 3)}"}}\n'
        return text + "symmetry: [half_turn]\n"


def either(kind):
    return f"(<{kind}> if <bool> else <{kind}>)"


TEMPLATES = {
    "int": (
        ["0", "1", "2", "3", "-1", "7", "n", "clock", "height[<cell>]", "worth[<kind>]"],
        [
            *("(<int> + <int>)", "(<int> - <int>)", "(<int> * <int>)", "(<int> // 3)"),
            *("(<int> % (abs(<int>) + 1))", "(<int> // (<int> * 2 + 1))", "(<int> % -4)"),
            *("abs(<int>)", "min(<int>, <int>)", "max(<int>, <int>)", either("int")),
            *("count(<region>)", "count(<ints>)", "count($ for <@any>)", "col(<cell>)"),
            *("row(<cell>)", "steps(<cell>, <cell>)", "purse[<player>][<kind>]", "row(<dir>)"),
            *("sum(<int> for <@any>)", "max(<int> for v0 in kind)", "(<number> // 1)"),
            *("(maybe if maybe else 0)", "count(rows_of[<int> % 3 + 1])", "[4, <int>][n % 2 + 1]"),
            "sum(worth[beast[$]] for <@cell> if beast[$])",
            "sum(worth[beast[w]] * row(w) for w in in_col(2) if beast[w] and col(w) != 3)",
        ],
    ),
    "number": (
        ["<int>", "1/2", "0.3", "shares[n % 3 + 1]"],
        [
            *("<int>", "(<number> + <number>)", "(<number> - <number>)", "(<number> * <number>)"),
            *("(<int> / (abs(<int>) + 1))", "(<number> / -3)", "abs(<number>)", either("number")),
            *("min(<number>, <number>)", "sum(<int> / 4 for <@any>)", "(<number> % (2/3))"),
        ],
    ),
    "bool": (
        ["flag", "lit[<cell>]", "(owner[<cell>] == <player?>)", "(<cell> in <region>)"],
        [
            *("(<bool> and <bool>)", "(<bool> or <bool>)", "(not <bool>)", "(<int> < <int>)"),
            *("(<int> == <int>)", "(<number> <= <number>)", "(not <region>)", "(<int> in <ints>)"),
            *("any(<bool> for <@any>)", "all(<bool> for <@any>)", "(<cell> == <cell?>)"),
            *("line(<region>, 2)", "line(<region>, <int>)", "(<region> == <region>)"),
            *("(beast[<cell>] == <kind>)", "(row(<cell>) > <int>)", "(maybe == <int>)"),
            *("(<dir> == <dir>)", "(<cell?> in <region>)", "(<player?> != <player?>)"),
            *("(<kind> < <kind>)", "(not shift(<cell>, <dirs>) & <region>)", either("bool")),
        ],
    ),
    "region": (
        ["zone", "cells", "owner.where(<player?>)", "lit.where(true)", "seen[<player>]"],
        [
            *("(<region> | <region>)", "(<region> & <region>)", "(<region> - <region>)"),
            *("(<region> ^ <region>)", "shift(<region>, <dirs>)", "shift(<cell?>, <dirs>)"),
            *("ray(<cell>, <dirs>, <region>)", "ray(<region>, <dirs>, <region>)", "{<cell>}"),
            *("neighbors(<region>)", "flood(<region>, <region>)", "completing(<region>, <int>)"),
            *("completing(<region>, 3)", "in_row(<int>)", "in_col(<int>)", "height.where(<int>)"),
            *("beast.where(<kind>)", "{$ for <@cell>}", "union(<region> for <@any>)"),
            *("neighbors(<cell>)", "flood(<region>, <region>, <dirs>)", either("region")),
        ],
    ),
    "ints": (
        ["bag", "{1, 2}"],
        ["(<ints> | <ints>)", "(<ints> - <ints>)", "{<int> % 9 - 2}", "{$ % 5 for <@int>}"],
    ),
    "cell": (["a1", "b2", "a2"], [either("cell"), "(spot if spot else b1)", "max(<cell>, <cell>)"]),
    "cell?": (
        ["spot", "<cell>"],
        ["first(<region>)", "cell_at(<int>, <int>)", "first($ for <@cell>)", either("cell?")],
    ),
    "kind": (["ant", "bee", "cow"], [either("kind"), "after(<kind>)"]),
    "player": (["mover", "p1"], ["after(<player>)", "before(<player>)", either("player")]),
    "player?": (
        ["none", "<player>", "<player>", "owner[<cell>]"],
        ["first($ for <@player>)", "(<player> if <bool> else none)", "owner[<cell>]"],
    ),
    "dir": (COMPASS, ["(<int> % 3, <int> % 5 - 2)", "(2, -1)", either("dir"), "(-<dir>)"]),
    "dirs": (
        ["<dir>", "orthogonal", "around", "diagonal"],
        ["[<dir>, <dir>]", "ways[<kind>]", "([north] if <bool> else [south, <dir>])", "<dir>"],
    ),
}

SOURCES = {
    "cell": ["<region>", "owner.where(none)", "owner.where(mover)"],
    "int": ["1..3", "<int> % 4..<int> % 6", "<ints>", "rows_of[<int> % 3 + 1]"],
    "kind": ["kind"],
    "player": ["players"],
    "dir": ["orthogonal", "[north, southeast]", "ways[<kind>]"],
}

STATEMENTS = [
    *("owner[<cell>] = <player?>", "owner[<cell>] = mover", "owner[<region>] = <player?>"),
    *("beast[<cell>] = <kind>", "beast[<cell>] = beast[<cell>]", "height[<cell>] += 1"),
    *("height[<region>] = <int> % 5", "lit[<cell>] = <bool>", "zone = <region>", "n = <int>"),
    *("zone |= <region>", "spot = <cell?>", "n = <number> // 1 % 11 - 5", "flag = <bool>"),
    *("maybe = <int> % 4 + 3 if <bool> else none", "bag = <ints>", "next = <player>"),
    *("purse[<player>][<kind>] = <int> % 8", "purse[mover] = purse[<player>]"),
    *("seen[<player>] = <region>", "owner[spot] = none"),
]


def random_game(seed):
    return Writer(seed).game()


def region_game(seed):
    """A small board game in the idioms that are compiled a whole region at a time."""
    dice = random.Random(seed)

    def pick(*choices):
        return dice.choice(choices)

    def ways():
        one, other = dice.sample(COMPASS, 2)
        return pick(
            one, f"[{one}, {other}]", "diagonal", "(2, -1)", f"{one} if mover == p1 else {other}"
        )

    def region():
        owner = f"m.where({pick('none', 'none', 'mover', 'after(mover)', 'p1')})"
        return pick(
            owner, owner, "zone", "in_row(1)", f"(cells - {owner})", f"shift({owner}, {ways()})"
        )

    def beside(cell):
        step = pick(*COMPASS, "(2, -1)", "(0, 0)", "(0, 9)", "north + south")
        return pick(f"({cell} + {step})", f"first(shift({cell}, {ways()}) & {region()})")

    def test(cell):
        simple = pick(
            f"m[{cell}] {pick('==', '!=')} {pick('none', 'mover', 'p2')}",
            f"{cell} {pick('in', 'not in')} {region()}",
            f"{pick('row', 'col')}({cell}) {pick('<', '==', '% 2 ==')} {dice.randint(1, 3)}",
            f"{pick('', 'not ')}shift({cell}, {ways()}) {pick('&', '-')} {region()}",
            f"{pick('any', 'all')}(m[y] != mover for y in neighbors({cell}))",
            f"{cell} != b2",
            f"{beside(cell)} {pick('in', 'not in')} {region()}",
            f"{beside(cell)} {pick('==', '!=')} {pick('none', 'b2', 'first(zone - in_col(1))')}",
            f"{beside(cell)} == {beside(cell)}",
            f"count(shift({cell}, {ways()}) & {region()}) {pick('<', '==')} {dice.randint(0, 2)}",
            f"count(y for y in neighbors({cell}) if m[y] != none) % 2 == 0",
            f"line({region()} | {{{cell}}}, {dice.randint(2, 3)})",
        )
        return simple if pick(1, 1, 0) else f"({simple} {pick('and', 'or')} {test(cell)})"

    def reach(cell):
        near = f"(shift({cell}, {ways()}) {pick('&', '-')} {region()})"
        more = (
            f"({near} | shift({near}, {ways()}))",
            f"({near} if {test(cell)} else neighbors({cell}))",
        )
        return pick(near, near, *more)

    def action(name):
        clauses, last = f"a in {region()}" + pick("", f" if {test('a')}"), "a"
        if pick(0, 1):
            clauses, last = clauses + f", b in {reach('a')}" + pick("", f" if {test('b')}"), "b"
        extras = ["m[a] = none", f"zone ^= {{{last}}}", f"if {test(last)}: next = mover"]
        lines = [*dice.sample(extras, pick(0, 0, 1)), f"m[{last}] = {pick('mover', 'mover', 'p1')}"]
        body = "".join(f"      {line}\n" for line in lines)
        return f'  {name}:\n    for: "{clauses}"\n    do: |\n{body}'

    won = pick("line(theirs, 3)", "line(theirs, 2)", "theirs & in_col(3)", "not zone - theirs")
    return f"""
name: Regions
players: {pick(2, 2, 3)}
board: {pick("grid", "hexgrid")}({pick("3, 3", "4, 3", "3, 6", "8, 8", "9, 8")})
state: {{m: "cell -> player?", zone: set of cell}}
setup: |
  m[{{a1, b3}}] = p1
  m[{{c1, a3}}] = p2
  zone = in_row(2)
define:
  theirs: m.where(before(mover))
  won: {won}
actions:
{action("one")}{action("two") * pick(0, 1)}
terminal: won or stuck
utility:
  winner: {pick(*["before(mover) if won else none"] * 2, "before(mover)", "mover")}
evaluation:
  near: "count(union({reach("x")} for x in {region()})) + count(x for x in cells if {test("x")})"
"""
