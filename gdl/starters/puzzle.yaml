# A puzzle. `gdl check` this file after each change.
name: Starter
about: Walk from the bottom left corner to the top right one. Mud is slow, and walls bar the way.

# The cells are a1 (bottom left), a2, ..., b1, ...
board: grid(4, 4)

# All that changes in play.
state:
  at: cell = a1

# Names for expressions. Quote one that starts with a brace.
define:
  home: d4
  walls: "{b2, b3, c3}"
  mud: "{a3, c1}"

# `for` gives one move for each binding, `do` makes it, and `label` names it.
actions:
  walk:
    for: c in neighbors(at) - walls
    cost: 3 if c in mud else 1
    do: at = c
    label: "{c}"

goal: at == home

# Guesses at the cost that is left. A* finds the cheapest way if its guess is never too high.
heuristics:
  distance: steps(at, home)

# `gdl check` holds the rules to all that follows. Change it when you change them.
invariants:
  never_in_a_wall: at not in walls
examples:
  - {moves: "", cost: 8, legal: [a2, b1]}
