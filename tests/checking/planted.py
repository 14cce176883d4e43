"""Small games with one rule bug each, and the length of the shortest line that shows it."""

from dataclasses import dataclass

import gdl

NOUGHTS = """\
name: Noughts
params: {cols: 3, rows: 3}
players: [x, o]
board: grid(cols, rows)
state:
  mark: cell -> player?
define:
  won: line(mark.where(opponent), 3)
actions:
  place:
    for: c in mark.where(none)
    do: mark[c] = mover
    label: "{c}"
terminal: won or stuck
utility:
  winner: opponent if won else none
"""

DICE = """\
name: Dice
players: [ann, bob]
board: grid(3, 1)
state:
  pot: 0..12
  at: cell = b1
  rolling: bool
actions:
  roll:
    do: rolling = true
chance:
  die:
    when: rolling
    for: c in cells
    weight: 1
    do: |
      rolling = false
      at = c
      pot += 3
    label: "{c}"
terminal: pot >= 12
utility:
  winner: mover if at == b1 else opponent
"""

WALK = """\
name: Walk
board: grid(3, 3)
state:
  at: cell = b1
actions:
  step:
    for: c in neighbors(at)
    cost: 1
    do: at = c
    label: "{c}"
goal: at == b3
"""

# Of its 3^12 lines of twelve moves, one overflows `alarm`. Any wrong digit is remembered.
LOCK = """\
name: Lock
players: [a, b]
data:
  code: [2, 1, 3, 3, 1, 2, 2, 3, 1, 1, 3, 2]
state:
  typed: 0..12
  wrong: set of 1..12
  alarm: 0..1 = 1
actions:
  press:
    for: d in 1..3
    do: |
      typed += 1
      if d != code[typed]:
        wrong |= {typed}
      if typed == 12 and not wrong:
        alarm += 1
    label: "{d}"
terminal: typed == 12
utility:
  winner: a if 1 in wrong else b
"""


@dataclass(frozen=True)
class Bug:
    game: str
    old: str
    new: str
    code: str
    shortest: int
    on: str  # the start of the line that the finding points at

    @property
    def text(self):
        assert self.old in self.game
        return self.game.replace(self.old, self.new, 1) if self.old else self.game + self.new

    def line_of(self, finding):
        return self.text.split("\n")[finding.line - 1].strip()


MIRROR = "symmetry: [mirror_cols]\n"
FREE = "count(mark.where(none))"
BUGS = {
    "stuck": Bug(NOUGHTS, "won or stuck", "won", "stuck", 9, "place:"),
    "label": Bug(NOUGHTS, '"{c}"', f'"{{c if {FREE} > 6 else a1}}"', "duplicate-label", 3, "place"),
    "invariant": Bug(NOUGHTS, "", f"invariants:\n  room: {FREE} > 4", "invariant", 5, "room"),
    "invariant fails": Bug(
        NOUGHTS, "", f"invariants:\n  odd: 1 // ({FREE} - 7) < 9", "rule-error", 2, "odd"
    ),
    "estimate": Bug(NOUGHTS, "", f"evaluation:\n  f: 1 / ({FREE} - 5)", "rule-error", 4, "f:"),
    "order": Bug(
        NOUGHTS, "    do:", f"    order: 1 // ({FREE} - 6)\n    do:", "rule-error", 3, "ord"
    ),
    "utility": Bug(
        NOUGHTS, "winner: opponent if won else none", f"margin: 1 / {FREE}", "rule-error", 9, "mar"
    ),
    "lopsided moves": Bug(
        NOUGHTS + MIRROR,
        "where(none)",
        f"where(none) if c != a1 or {FREE} != 7",
        "symmetry",
        2,
        "sym",
    ),
    "lopsided end": Bug(
        NOUGHTS + MIRROR, "won or", "won or mark[a1] == o or", "symmetry", 2, "sym"
    ),
    "lopsided utility": Bug(
        NOUGHTS + MIRROR, "if won else", "if won and not mark[a1] else", "symmetry", 5, "sym"
    ),
    "lopsided odds": Bug(DICE + MIRROR, "weight: 1", "weight: col(c)", "symmetry", 1, "sym"),
    "lopsided cost": Bug(WALK + MIRROR, "cost: 1", "cost: col(c)", "symmetry", 0, "sym"),
    "overflow": Bug(DICE, "pot += 3", "pot += 2 + col(c)", "rule-error", 6, "pot +="),
    "no outcome": Bug(DICE, "weight: 1", "weight: 6 - pot", "no-outcome", 5, "die"),
    "negative weight": Bug(DICE, "weight: 1", "weight: 5 - pot", "negative-weight", 5, "die"),
    "negative cost": Bug(WALK, "cost: 1", "cost: 2 - row(c)", "negative-cost", 1, "step"),
    "heuristic": Bug(WALK, "", "heuristics:\n  h: 1 // (3 - row(at))", "rule-error", 2, "h:"),
}


def codes(text, **options):
    return [finding.code for finding in gdl.check(gdl.loads(text), **options).findings]
