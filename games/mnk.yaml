name: m,n,k-game
about: >
  Take turns to mark a cell of a board m wide and n high. The first with k or more in a row,
  column or diagonal wins. 3,3,3 is tic-tac-toe, and 15,15,5 is free-style gomoku.
params: {m: 15, n: 15, k: 5}
players: [x, o]
board: grid(m, n)
state:
  mark: cell -> player?
define:
  free: mark.where(none)
  won: line(mark.where(opponent), k)
  threats(p): completing(mark.where(p), k) & free
  chances(p): completing(mark.where(p), max(1, k - 1)) & free
  company(c, p): count(shift(c, around) & mark.where(p))
actions:
  place:
    for: c in free
    do: mark[c] = mover
    label: "{c}"
    order: >
      100 if c in threats(mover) else 50 if c in threats(opponent)
      else 2 * company(c, mover) + company(c, opponent) + count(shift(c, around))
    noisy: c in threats(mover) | threats(opponent)
terminal: won or stuck
utility:
  winner: opponent if won else none
evaluation:
  threats: count(threats(me)) - count(threats(after(me)))
  chances: count(chances(me)) - count(chances(after(me)))
  room: >
    count(shift(mark.where(me), around) & free) - count(shift(mark.where(after(me)), around) & free)
weights: {threats: 1, chances: 0.3, room: 0.02}
symmetry: [mirror_cols, mirror_rows]
invariants:
  turns_alternate: count(mark.where(x)) - count(mark.where(o)) == (0 if mover == x else 1)
examples:
  - {moves: "", perft: [225]}
  - {moves: h8 a1 i9 a2 j10 a3 k11 a4 l12, terminal: true, value: 1}
  - {moves: "", set: {m: 3, n: 3, k: 3}, value: 0, perft: [9, 72, 504]}
  - {moves: "", set: {m: 4, n: 3, k: 3}, value: 1}
display:
  marks:
    - {for: c in mark.where(x), at: c, shape: cross, colour: x}
    - {for: c in mark.where(o), at: c, shape: ring, colour: o}
