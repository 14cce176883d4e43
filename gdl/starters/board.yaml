# A board game. `gdl check` this file after each change.
name: Starter
about: Take turns to put a stone on an empty cell. The first to have k in a row wins.

# Numbers that `--set cols=4` can change.
params: {cols: 3, rows: 3, k: 3}

players: [black, white]

# The cells are a1 (bottom left), a2, ..., b1, ...
board: grid(cols, rows)

# All that changes in play, besides whose turn it is. `player?` is a player or none.
state:
  stone: cell -> player?

# Names for expressions. Once a move is made, `opponent` is the player who made it.
define:
  empty: stone.where(none)
  won: line(stone.where(opponent), k)

# `for` gives one move for each binding, `do` makes it, and `label` names it.
actions:
  place:
    for: c in empty
    do: stone[c] = mover
    label: "{c}"

# `stuck` is true when the mover has no move.
terminal: won or stuck
utility:
  winner: opponent if won else none

# `gdl check` holds the rules to all that follows. Change it when you change them.
symmetry: [mirror_cols, mirror_rows]
invariants:
  black_is_never_behind: count(stone.where(black)) >= count(stone.where(white))
examples:
  - {moves: a1 b1 a2 b2 a3, terminal: true, value: 1}
  - {moves: b2 a1 a3 c1 b1 b3, legal: [a2, c2, c3]}
