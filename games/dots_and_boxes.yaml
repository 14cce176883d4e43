name: Dots and boxes
about: >
  Take turns to join two dots. Whoever draws the fourth side of a box owns it and moves again, and
  the most boxes win. Dots, lines and boxes are all cells of one grid, so `b1` is the line under
  the first box, `b2`.
params: {cols: 2, rows: 2}
players: [blue, red]
board: grid(2 * cols + 1, 2 * rows + 1)
data:
  boxes: "{c for c in cells if col(c) % 2 == 0 and row(c) % 2 == 0}"
  lines: neighbors(boxes)
state:
  drawn: set of cell
  owner: cell -> player?
define:
  missing(box): count(neighbors(box) - drawn)
  beside(c, n): "{box for box in neighbors(c) & boxes if missing(box) == n}"
  lead(p): count(owner.where(p)) - count(owner.where(after(p)))
actions:
  draw:
    for: c in lines - drawn
    do: |
      let closed = beside(c, 1)
      drawn |= {c}
      owner[closed] = mover
      if closed: next = mover
    label: "{c}"
    order: 2 * count(beside(c, 1)) - count(beside(c, 2))
    noisy: beside(c, 1)
terminal: drawn == lines
utility:
  winner: first(p for p in players if lead(p) > 0)
evaluation:
  boxes: lead(me)
  on_offer: count(box for box in boxes if missing(box) == 1) * (1 if me == mover else -1)
symmetry: [mirror_cols, mirror_rows]
invariants:
  closed_boxes_are_owned: all((owner[box] != none) == (missing(box) == 0) for box in boxes)
examples:
  - {moves: "", perft: [12, 132, 1320], value: 1}
  - {moves: "", set: {cols: 1, rows: 1}, legal: [a2, b1, b3, c2], value: -1}
display:
  board: blank
  marks:
    - {for: c in cells, at: c, letter: " "}
    - {for: "c in boxes if owner[c]", at: c, shape: square, size: 1.6, colour: "{owner[c]}"}
    - {for: c in drawn if col(c) % 2 == 0, at: c, shape: square, size: [2, 0.14], letter: "-"}
    - {for: c in drawn if col(c) % 2 == 1, at: c, shape: square, size: [0.14, 2], letter: "|"}
    - {for: c in cells - lines - boxes, at: c, shape: disc, size: 0.35, letter: +}
  facts: []
