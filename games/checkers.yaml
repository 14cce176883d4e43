name: Checkers
about: >
  English draughts. Black starts on rows 1 to 3 and moves first. Men step diagonally forwards, and
  kings both ways. A player who can jump must. Each jump is a move of its own, such as c3e5, and
  the same piece goes on while it can. A man that reaches the far row is crowned, which ends the
  turn. A player with no move loses, and 40 plies without a capture are a draw.
players: [black, white]
board: grid(8, 8)
state:
  owner: cell -> player?
  kings: set of cell
  jumper: cell?  # the piece that is in the middle of its jumps
  clock: 0..40   # plies since a capture
legend:
  b: {owner: black}
  B: {owner: black, kings: true}
  w: {owner: white}
  W: {owner: white, kings: true}
start:
  board: |
    . w . w . w . w
    w . w . w . w .
    . w . w . w . w
    . . . . . . . .
    . . . . . . . .
    b . b . b . b .
    . b . b . b . b
    b . b . b . b .
define:
  free: owner.where(none)
  mine: owner.where(mover)
  rank(p, n): in_row(n if p == black else 9 - n)
  may_go(a, d): row(d) == (1 if mover == black else -1) or a in kings
  crowns(a, b): a not in kings and b in rank(mover, 8)
  guards(p): count(owner.where(p) & rank(p, 1) - kings)
  lead(p, region): count(owner.where(p) & region) - count(owner.where(after(p)) & region)
  move(a, b):
    do: |
      if a in kings or b in rank(mover, 8): kings = kings - {a} | {b}
      owner[a] = none
      owner[b] = mover
actions:
  jump:
    for: >
      a in (mine & jumper if jumper else mine), d in diagonal if may_go(a, d),
      over in shift(a, d) & owner.where(opponent), b in shift(over, d) & free
    do: |
      let crowned = crowns(a, b)
      move(a, b)
      owner[over] = none
      kings -= {over}
      clock = 0
      jumper = b
      if can(jump) and not crowned:
        next = mover
      else:
        jumper = none
    label: "{a}{b}"
    order: 1 if over in kings else 0
    noisy: true
  step:
    when: not can(jump)
    for: a in mine, d in diagonal if may_go(a, d), b in shift(a, d) & free
    do: |
      move(a, b)
      clock += 1
    label: "{a}{b}"
    order: 1 if crowns(a, b) else 0
    noisy: crowns(a, b)
terminal: clock == 40 or stuck
utility:
  winner: none if clock == 40 else opponent
evaluation:
  pieces: lead(me, cells)
  kings: lead(me, kings)
  home_row: guards(me) - guards(after(me))
weights: {pieces: 1, kings: 0.5, home_row: 0.1}
invariants:
  kings_are_pieces: not kings & free
  no_man_on_the_far_row: all(owner.where(p) & rank(p, 8) <= kings for p in players)
  the_jumper_can_jump: not jumper or can(jump)
examples:
  - {moves: "", perft: [7, 49, 302, 1469]}
  - {moves: c3d4 f6e5, legal: [d4f6]}
display:
  board: chequered
  marks:
    - {for: c in cells - free, at: c, shape: disc, colour: "{owner[c]}"}
    - {for: c in kings, at: c, text: ♛, size: 0.5, colour: yellow}
    - {at: jumper, shape: ring, size: 0.8, colour: red}
  facts: [clock]
