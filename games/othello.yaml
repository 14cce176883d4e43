name: Othello
about: >
  Place a disc so that it closes a line of the other side's discs between two of yours, and turn
  them over. A player who cannot do so passes. When neither can, whoever has more discs wins.
params: {size: 8}
players: [black, white]
board: grid(size, size)
data:
  half: size // 2
state:
  disc: cell -> player?
legend:
  b: {disc: black}
  w: {disc: white}
setup: |
  disc[{cell_at(half, half), cell_at(half + 1, half + 1)}] = white
  disc[{cell_at(half, half + 1), cell_at(half + 1, half)}] = black
define:
  free: disc.where(none)
  of(p): disc.where(p)
  places(p): free & union(ray(shift(of(p), d) & of(after(p)), d, of(after(p))) for d in around)
  run(c, d): ray(c, d, of(opponent))
  turned(c): union(run(c, d) for d in around if run(c, d) & of(mover))
  lead(p, region): count(of(p) & region) - count(of(after(p)) & region)
  # For the evaluation and the order of moves.
  corners: (in_col(1) | in_col(size)) & (in_row(1) | in_row(size))
  rim: in_col(1) | in_col(size) | in_row(1) | in_row(size)
  risky: shift(corners & free, around)
actions:
  place:
    for: c in places(mover)
    do: disc[turned(c) | {c}] = mover
    label: "{c}"
    order: 2 if c in corners else 0 if c in risky else 1
    noisy: c in corners
  pass:
    when: not can(place)
terminal: not places(mover) and not places(opponent)
utility:
  winner: first(p for p in players if lead(p, cells) > 0)
evaluation:  # each weighs 1; `gdl tune othello` finds better weights
  discs: lead(me, cells)
  corners: lead(me, corners)
  edges: lead(me, rim - corners)
  beside_free_corners: -lead(me, risky)
  frontier: -lead(me, shift(free, around))
  mobility: count(places(me)) - count(places(after(me)))
symmetry: [mirror_cols, mirror_rows, transpose]
invariants:
  the_discs_touch: count(cells - free) >= 4 and cells - free <= shift(cells - free, around)
examples:
  - {moves: "", legal: [c4, d3, e6, f5], perft: [4, 12, 56, 244]}
  - {moves: d3 c3 b3 d2 e1 d6 d7 e3 f4, terminal: true, value: 1}
  - {moves: "", set: {size: 4}, value: -1}
display:
  marks:
    - {at: [(size + 1) / 2, (size + 1) / 2], shape: square, size: size + 0.1, colour: "#14502f"}
    - {for: c in cells, at: c, shape: square, size: 0.97, colour: green}
    - {for: c in cells - free, at: c, shape: disc, colour: "{disc[c]}"}
  facts: {black: count(of(black)), white: count(of(white))}
