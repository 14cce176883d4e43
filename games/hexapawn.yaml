name: Hexapawn
about: >
  Martin Gardner's game of pawns, which step forward and capture diagonally. You win by reaching
  the far row, or by leaving the other side without a move.
params: {cols: 3, rows: 3}
players: [white, black]
board: grid(cols, rows)
data:
  ahead: {white: north, black: south}
  home: {white: 1, black: rows}
state:
  pawn: cell -> player?
setup: |
  for p in players: pawn[in_row(home[p])] = p
define:
  front(a): shift(a, ahead[mover])
  reach(a): (front(a) & pawn.where(none)) | (shift(front(a), [west, east]) & pawn.where(opponent))
actions:
  advance:
    for: a in pawn.where(mover), b in reach(a)
    do: |
      pawn[a] = none
      pawn[b] = mover
    label: "{a}{b}"
terminal: pawn.where(opponent) & in_row(home[mover]) or stuck
utility:
  winner: opponent
symmetry: [mirror_cols]
invariants:
  no_pawn_is_born: all(count(pawn.where(p)) <= cols for p in players)
examples:
  - {moves: "", legal: [a1a2, b1b2, c1c2], value: -1}
  - {moves: b1b2, legal: [a3a2, a3b2, c3b2, c3c2]}
display:
  board: chequered
  marks:
    - {for: "c in cells if pawn[c]", at: c, text: ♟, colour: "{pawn[c]}", letter: "{pawn[c]}"}
  glyphs: {white: w, black: b}
