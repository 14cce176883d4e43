name: Go
about: >
  Place a stone or pass. Stones whose group has no free neighbour are captured. Suicide is not
  allowed, nor is retaking a ko at once. Two passes in a row end the game. Each side scores its
  stones and the free points that reach only them; no stone is taken off as dead. `komi` is a whole
  number of points added to white's score, and equal scores are a draw. OpenSpiel differs in that
  its komi is 7.5 unless set, and in ending a game at a repeated position or after 2 * size * size
  moves. Here play may go on for ever, which is a draw.
params: {size: 9, komi: 7}
players: [black, white]
board: grid(size, size)
state:
  stone: cell -> player?
  ko: set of cell  # the point, if any, where the mover may not play
  passes: 0..2     # in a row
legend:
  b: {stone: black}
  w: {stone: white}
define:
  free: stone.where(none)
  breathing(p): flood(neighbors(free), stone.where(p))
  # Free points that reach both colours count for both, and so for neither.
  area(p): count(stone.where(p) | flood(neighbors(stone.where(p)), free))
  lead: area(black) - area(white) - komi
  # For the evaluation and the order of moves.
  liberties(p): neighbors(stone.where(p)) & free
  last_liberty(c, p): >
    any(neighbors(flood(s, stone.where(p))) & free == {c} for s in neighbors(c) & stone.where(p))
actions:
  place:
    for: c in free - ko
    do: |
      let in_an_eye = neighbors(c) <= stone.where(opponent)
      stone[c] = mover
      let captured = stone.where(opponent) - breathing(opponent)
      stone[captured] = none
      ko = captured if in_an_eye and count(captured) == 1 else {}
      passes = 0
    ensure: neighbors(c) & free or c in breathing(mover)
    label: "{c}"
    order: 5 if last_liberty(c, opponent) else count(neighbors(c) & free)
    noisy: last_liberty(c, opponent)
  pass:
    do: |
      ko = {}
      passes += 1
terminal: passes == 2
utility:
  winner: black if lead > 0 else white if lead < 0 else none
evaluation:
  stones: count(stone.where(me)) - count(stone.where(after(me)))
  liberties: count(liberties(me)) - count(liberties(after(me)))
  komi: komi if me == white else -komi
weights: {stones: 1, liberties: 0.5, komi: 1}
symmetry: [mirror_cols, mirror_rows, transpose]
invariants:
  every_group_breathes: all(breathing(p) == stone.where(p) for p in players)
  the_ko_is_free: ko <= free
examples:
  - {moves: a2 pass b1, set: {size: 2}, legal: [pass]}  # both points are suicide
  - {moves: a2 a3 b1 b2 pass a1, set: {size: 3}, legal: [b3, c1, c2, c3, pass]}  # a2 is a ko
  - {moves: b2 pass pass, set: {size: 3}, terminal: true, value: 1}
  - {moves: b2 pass pass, set: {size: 3, komi: 9}, terminal: true, value: 0}
display:
  board: lines
  marks:
    - {for: c in cells - free, at: c, shape: disc, size: 0.94, colour: "{stone[c]}"}
    - {for: c in ko, at: c, shape: ring, size: 0.4, colour: red}
