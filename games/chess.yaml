name: Chess
about: >
  Chess with castling, en passant and promotion. Moves are written as in UCI: e2e4, e1g1, e7e8q.
  Mate wins. Stalemate is a draw, and so are fifty moves by each side with no capture or pawn move.
  Unlike in OpenSpiel, neither repetition nor a lack of mating material ends the game. A position
  needs only `board` and `mover`: a king and a rook on their first squares may then castle, unless
  `castling` leaves that rook out.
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
  castled_king: {a1: c1, h1: g1, a8: c8, h8: g8}  # where each goes, by the rook's corner
  castled_rook: {a1: d1, h1: f1, a8: d8, h8: f8}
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
  mine: owner.where(mover)
  men(p, k): owner.where(p) & kind.where(k)
  enemy(k): men(opponent, k)
  rank(n): in_row(n if mover == white else 9 - n)
  my_king: first(men(mover, king))
  # The enemy's pieces that attack `c`, once the squares `left` are empty.
  attackers(c, left): >
    shift(c, slants[mover]) & enemy(pawn) |
    shift(c, leaps) & enemy(knight) |
    shift(c, around) & enemy(king) |
    ray(c, diagonal, free | left) & (enemy(bishop) | enemy(queen)) |
    ray(c, orthogonal, free | left) & (enemy(rook) | enemy(queen))
  in_check: attackers(my_king, {})
  between(a, b): union(ray(a, d, cells) & ray(b, -d, cells) for d in around)
  # Checks and pins: a piece must take or block each attacker that no other piece holds off.
  unsafe(from): >
    union(cells - {c} - between(my_king, c)
          for c in attackers(my_king, mine) if not between(my_king, c) & mine - {from})
  step(c): shift(c, ahead[mover]) & free
  pawn_reach(c): step(c) | step(step(c) & rank(3)) | shift(c, slants[mover]) - free
  reach(c): >
    pawn_reach(c) if c in kind.where(pawn) else
    shift(c, leaps) if c in kind.where(knight) else
    ({} if c in kind.where(rook) else ray(c, diagonal, free)) |
    ({} if c in kind.where(bishop) else ray(c, orthogonal, free))
  promoting: men(mover, pawn) & rank(7)
  takes(to): to not in free
  # The most valuable victim first, and then the least valuable attacker.
  gain(from, to): 10 * worth[kind[to]] - worth[kind[from]] if takes(to) else 0
  put(c, p, k):
    do: |
      owner[c] = p
      kind[c] = k
  move(from, to, k):
    do: |
      clock = 0 if takes(to) or from in kind.where(pawn) else min(clock + 1, 100)
      castling -= {from, to} | (rank(1) if k == king else {})
      en_passant = none
      put(from, none, none)
      put(to, mover, k)
actions:
  piece:
    for: from in mine - kind.where(king) - promoting, to in reach(from) - mine - unsafe(from)
    do: |
      move(from, to, kind[from])
      if from in rank(2) and to in rank(4) & kind.where(pawn) & shift(enemy(pawn), [east, west]):
        en_passant = from + ahead[mover]
    label: "{from}{to}"
    order: gain(from, to)
    noisy: takes(to)
  king:
    for: to in shift(my_king, around) - mine if not attackers(to, my_king)
    do: move(my_king, to, king)
    label: "{my_king}{to}"
    order: gain(my_king, to)
    noisy: takes(to)
  promote:
    for: from in promoting, to in pawn_reach(from) - mine - unsafe(from), new in letter
    do: move(from, to, promoted[new])
    label: "{from}{to}{new}"
    order: gain(from, to) + 10 * worth[promoted[new]]
    noisy: new == q
  en_passant:
    for: from in shift(en_passant, slants[opponent]) & men(mover, pawn)
    do: |
      put(en_passant - ahead[mover], none, none)
      move(from, en_passant, pawn)
    ensure: not in_check
    label: "{from}{en_passant}"
    order: 9
    noisy: true
  castle:
    when: my_king in rank(1) & in_col(5)
    for: >
      corner in ray(my_king, [east, west], free) & castling & men(mover, rook)
      if not any(attackers(c, {}) for c in {my_king, castled_rook[corner], castled_king[corner]})
    do: |
      move(my_king, castled_king[corner], king)
      put(corner, none, none)
      put(castled_rook[corner], mover, rook)
    label: "{my_king}{castled_king[corner]}"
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
display:
  board: chequered
  glyphs: {pawn: ♟, knight: ♞, bishop: ♝, rook: ♜, queen: ♛, king: ♚}
  marks:
    - {for: c in cells - free, at: c, text: "{kind[c]}", colour: "{owner[c]}"}
