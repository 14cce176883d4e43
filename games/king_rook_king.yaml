name: King and rook against king
about: >
  The chess ending, with moves written as in chess (a1a2). White wins by mate. Stalemate and the
  loss of the rook are draws, and so is play that never ends: there is no fifty-move rule. The game
  starts from one of the hardest positions, where mate takes 16 moves.
players: [white, black]
board: grid(8, 8)
state:
  white_king: cell = a1
  rook: cell? = b2
  black_king: cell = c3
legend:
  K: {white_king: true}
  R: {rook: true}
  k: {black_king: true}
define:
  # The black king does not block the rook: it cannot escape by stepping back along the line.
  guarded: shift(white_king, around) | ray(rook, orthogonal, cells - {white_king})
  from_the_centre(c): abs(2 * col(c) - 9) + abs(2 * row(c) - 9)
  for_white(p, x): x if p == white else -x
actions:
  king:
    when: mover == white
    for: to in shift(white_king, around) - shift(black_king, around) - rook
    do: white_king = to
    label: "{white_king}{to}"
  rook:
    when: mover == white
    for: to in ray(rook, orthogonal, cells - {white_king, black_king}) - {white_king, black_king}
    do: rook = to
    label: "{rook}{to}"
  lone_king:
    when: mover == black
    for: to in shift(black_king, around) - guarded
    do: |
      black_king = to
      if to == rook: rook = none
    label: "{black_king}{to}"
    noisy: to == rook
terminal: not rook or stuck
utility:
  winner: white if black_king in guarded else none
evaluation:
  cornered: for_white(me, from_the_centre(black_king))
  closeness: for_white(me, 14 - steps(white_king, black_king))
symmetry: [mirror_cols, mirror_rows, transpose]
invariants:
  the_kings_keep_apart: black_king not in shift(white_king, around)
  black_is_never_left_in_check: mover == black or black_king not in guarded
examples:
  - {moves: "", legal: [a1a2, a1b1, b2a2, b2b1, b2b3, b2b4, b2b5, b2b6, b2b7, b2b8,
                        b2c2, b2d2, b2e2, b2f2, b2g2, b2h2]}
  - {position: {white_king: e6, rook: a8, black_king: e8, mover: black}, terminal: true, value: 1}
  - {position: {white_king: c6, rook: b7, black_king: a8, mover: black}, terminal: true, value: 0}
display:
  board: chequered
  marks:
    - {at: white_king, text: ♚, colour: white}
    - {at: rook, text: ♜, colour: white}
    - {at: black_king, text: ♚, colour: black}
