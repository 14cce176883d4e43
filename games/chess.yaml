name: Chess
about: >
  Chess with castling, en passant and promotion. Moves are written as in UCI: e2e4, e1g1, e7e8q.
  Mate wins. Stalemate is a draw, and so are fifty moves by each side with no capture or pawn move.
  Unlike in OpenSpiel, neither repetition nor a lack of mating material ends the game, and a mate
  on the fiftieth move counts. A position needs only `board` and `mover`: a king and rook that
  stand on their first squares may then castle, unless `castling` leaves that rook out.
players: [white, black]
board: grid(8, 8)
types:
  piece: [pawn, knight, bishop, rook, queen, king]
  letter: [q, r, b, n]
data:
  ahead: {white: north, black: south}
  slants: {white: [northwest, northeast], black: [southwest, southeast]}
  leaps: [(1, 2), (2, 1), (2, -1), (1, -2), (-1, -2), (-2, -1), (-2, 1), (-1, 2)]
  promoted: {q: queen, r: rook, b: bishop, n: knight}
  worth: {pawn: 1, knight: 3, bishop: 3, rook: 5, queen: 9, king: 0}
  centre: [c4, c5, d3, d4, d5, d6, e3, e4, e5, e6, f4, f5]
state:
  owner: cell -> player?
  kind: cell -> piece?
  castling: set of cell = {a1, h1, a8, h8}  # the rooks that may still castle
  en_passant: cell?                         # the square that a pawn has just skipped
  clock: 0..100                             # plies since a capture or a pawn's move
legend:
  P: {owner: white, kind: pawn}
  N: {owner: white, kind: knight}
  B: {owner: white, kind: bishop}
  R: {owner: white, kind: rook}
  Q: {owner: white, kind: queen}
  K: {owner: white, kind: king}
  p: {owner: black, kind: pawn}
  n: {owner: black, kind: knight}
  b: {owner: black, kind: bishop}
  r: {owner: black, kind: rook}
  q: {owner: black, kind: queen}
  k: {owner: black, kind: king}
start:
  board: |
    r n b q k b n r
    p p p p p p p p
    . . . . . . . .
    . . . . . . . .
    . . . . . . . .
    . . . . . . . .
    P P P P P P P P
    R N B Q K B N R
define:
  free: owner.where(none)
  men(p, k): owner.where(p) & kind.where(k)
  own(k): men(mover, k)
  enemy(k): men(opponent, k)
  rank(p, n): in_row(n if p == white else 9 - n)
  attacked(c): >
    shift(c, slants[mover]) & enemy(pawn)
    or shift(c, leaps) & enemy(knight)
    or shift(c, around) & enemy(king)
    or ray(c, diagonal, free) & (enemy(bishop) | enemy(queen))
    or ray(c, orthogonal, free) & (enemy(rook) | enemy(queen))
  in_check: any(attacked(c) for c in own(king))
  pawn_reach(c): (shift(c, ahead[mover]) & free) | (shift(c, slants[mover]) & owner.where(opponent))
  takes(to): owner[to] == opponent
  # The most valuable victim first, and then the least valuable attacker.
  gain(from, to): 10 * worth[kind[to]] - worth[kind[from]] if takes(to) else 0
  lift(c):
    do: |
      owner[c] = none
      kind[c] = none
  move(from, to, k):
    do: |
      clock = 0 if takes(to) or kind[from] == pawn else min(clock + 1, 100)
      castling -= rank(mover, 1) if k == king else {from}
      castling -= {to}
      en_passant = none
      lift(from)
      owner[to] = mover
      kind[to] = k
actions:
  pawn: &common
    for: from in own(pawn) - rank(mover, 7), to in pawn_reach(from)
    do: move(from, to, kind[from])
    ensure: not in_check
    label: "{from}{to}"
    order: gain(from, to)
    noisy: takes(to)
  knight:
    <<: *common
    for: from in own(knight), to in shift(from, leaps) - owner.where(mover)
  diagonally:
    <<: *common
    for: from in own(bishop) | own(queen), to in ray(from, diagonal, free) - owner.where(mover)
  straight:
    <<: *common
    for: from in own(rook) | own(queen), to in ray(from, orthogonal, free) - owner.where(mover)
  king:
    <<: *common
    for: from in own(king), to in shift(from, around) - owner.where(mover)
  double_step:
    <<: *common
    for: >
      from in own(pawn) & rank(mover, 2),
      skipped in shift(from, ahead[mover]) & free, to in shift(skipped, ahead[mover]) & free
    do: |
      move(from, to, pawn)
      if shift(to, [east, west]) & enemy(pawn): en_passant = skipped
  en_passant:
    <<: *common
    when: en_passant
    for: from in own(pawn), to in shift(from, slants[mover]) & en_passant
    do: |
      lift(to - ahead[mover])
      move(from, to, pawn)
    order: 9
    noisy: true
  promote:
    <<: *common
    for: from in own(pawn) & rank(mover, 7), to in pawn_reach(from), new in letter
    do: move(from, to, promoted[new])
    label: "{from}{to}{new}"
    order: gain(from, to) + 10 * worth[promoted[new]]
    noisy: new == q
  castle:
    <<: *common
    for: >
      from in own(king) & rank(mover, 1) & in_col(5), side in [east, west],
      corner in ray(from, side, free) & castling & own(rook),
      to in shift(from, 2 * side) if not attacked(from) and not attacked(from + side)
    do: |
      move(from, to, king)
      lift(corner)
      owner[from + side] = mover
      kind[from + side] = rook
terminal: clock == 100 or stuck
utility:
  winner: opponent if in_check and stuck else none
evaluation:
  material: sum(worth[k] * (count(men(me, k)) - count(men(after(me), k))) for k in piece)
  centre: count(owner.where(me) & centre) - count(owner.where(after(me)) & centre)
weights: {material: 1, centre: 0.1}
invariants:
  one_king_each: all(count(men(p, king)) == 1 for p in players)
  every_piece_has_an_owner: kind.where(none) == free
  no_pawn_on_an_end_rank: not kind.where(pawn) & (in_row(1) | in_row(8))
examples:
  - {moves: "", perft: [20, 400, 8902]}
  - {moves: f2f3 e7e5 g2g4 d8h4, terminal: true, value: -1}
