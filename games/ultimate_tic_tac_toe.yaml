name: Ultimate tic-tac-toe
about: >
  Nine small boards make one large one, and three small boards won in a row win the game. Where
  you play within a small board picks the small board on which the other must reply. If that one
  is won or full, any open board will do. Picking a board and a cell on it is one move, where
  OpenSpiel has two.
players: [x, o]
board: grid(9, 9)
state:
  mark: cell -> player?
  won: player -> set of cell  # all nine cells of each small board won
  sent: cell?  # the centre of the small board to play on
define:
  small(centre): "{centre} | shift(centre, around)"
  holding(c): small(cell_at((col(c) - 1) // 3 * 3 + 2, (row(c) - 1) // 3 * 3 + 2))
  pointed_at(c): cell_at((col(c) - 1) % 3 * 3 + 2, (row(c) - 1) % 3 * 3 + 2)
  open: mark.where(none) - won[x] - won[o]
  allowed: open & small(sent) if sent else open
  takes(c): line((mark.where(mover) | {c}) & holding(c), 3)
  over: line(won[opponent], 9)
  centres: "{b2, b5, b8, e2, e5, e8, h2, h5, h8}"
  lead(region): count(won[me] & region) - count(won[after(me)] & region)
actions:
  place:
    for: c in allowed
    do: |
      if takes(c): won[mover] |= holding(c)
      mark[c] = mover
      sent = pointed_at(c) if small(pointed_at(c)) & open else none
    label: "{c}"
    order: (2 if takes(c) else 0) + (1 if small(pointed_at(c)) & open else 0)
    noisy: takes(c)
terminal: over or not open
utility:
  winner: opponent if over else none
evaluation:
  boards: lead(centres)
  middle_board: lead({e5})
  centre_cells: count(mark.where(me) & centres) - count(mark.where(after(me)) & centres)
weights: {boards: 0.5, middle_board: 0.25, centre_cells: 0.05}
symmetry: [mirror_cols, mirror_rows, transpose]
invariants:
  no_board_is_won_twice: not (won[x] & won[o])
examples:
  - {moves: "", perft: [81, 720, 6336]}
  - {moves: d4, legal: [a1, a2, a3, b1, b2, b3, c1, c2, c3]}
display:
  marks:
    - {when: not over, for: c in allowed, at: c, shape: square, size: 1, colour: "#fdf0a6",
       letter: _}
    - {for: "c in won[x]", at: c, shape: square, size: 1, colour: "#bcd2f2", letter: X}
    - {for: "c in won[o]", at: c, shape: square, size: 1, colour: "#fbd9ae", letter: O}
    - {for: c in mark.where(x), at: c, shape: cross, colour: x, letter: "{mark[c]}"}
    - {for: c in mark.where(o), at: c, shape: ring, colour: o, letter: "{mark[c]}"}
    - {for: i in 0..3, at: [3 * i + 0.5, 5], shape: square, size: [0.08, 9.08]}
    - {for: i in 0..3, at: [5, 3 * i + 0.5], shape: square, size: [9.08, 0.08]}
  facts: []
