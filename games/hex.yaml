name: Hex
about: >
  Take turns to place a stone. Black wins by joining the first row to the last, and white by
  joining the first column to the last. There is no swap rule, and there can be no draw.
params: {size: 11}
players: [black, white]
board: hexgrid(size, size)
state:
  stone: cell -> player?
legend:
  b: {stone: black}
  w: {stone: white}
define:
  lane(p, n): in_row(n) if p == black else in_col(n)
  joined(p): flood(lane(p, 1), stone.where(p)) & lane(p, size)
  # For the evaluation and the order of moves.
  reach(p): stone.where(p) | (neighbors(stone.where(p)) & stone.where(none))
  span(p, n): count(i for i in 1..size if flood(lane(p, n), reach(p)) & lane(p, i))
  progress(p): span(p, 1) + span(p, size)
  off_centre(c): abs(2 * col(c) - size - 1) + abs(2 * row(c) - size - 1)
actions:
  place:
    for: c in stone.where(none)
    do: stone[c] = mover
    label: "{c}"
    order: -off_centre(c)
terminal: joined(opponent)
utility:
  winner: opponent
evaluation:
  progress: progress(me) - progress(after(me))
  influence: count(reach(me)) - count(reach(after(me)))
weights: {progress: 1, influence: 0.25}
symmetry: [half_turn]
invariants:
  a_full_board_is_won: stone.where(none) or joined(opponent)
examples:
  - {moves: "", set: {size: 3}, perft: [9, 72, 504], value: 1}
  - {moves: a1, set: {size: 3}, value: -1}
  - {moves: c1 a1 b2 b1 a3, set: {size: 3}, terminal: true, value: 1}
display:
  marks:
    - {for: "y in [0.2, size + 0.8]", shape: line, at: [1, y], to: [size, y], size: 0.14}
    - {for: "x in [0.2, size + 0.8]", shape: line, at: [x, 1], to: [x, size], size: 0.14}
    - {for: "x in [0.2, size + 0.8]", shape: line, at: [x, 1], to: [x, size], size: 0.1,
       colour: white}
    - {for: "c in cells if stone[c]", at: c, shape: disc, size: 0.75, colour: "{stone[c]}"}
