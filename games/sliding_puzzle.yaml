name: Sliding puzzle
about: >
  Slide a tile into the gap until the tiles read 1, 2, 3, … row by row, with the gap at the top
  left. Size 4 is the fifteen puzzle. The start is the goal, scrambled by legal moves, so it can be
  solved at every size.
params: {size: 4}
board: grid(size, size)
types:
  number: 0..size * size - 1
state:
  tile: cell -> number
setup: |
  for t in number: tile[home(t)] = t
  let dice = 1
  let last = none
  for _ in 1..3 * size * size - 6:
    let options = neighbors(gap) - last
    dice = dice * 75 % 65537
    let pick = first(c for c in options if count(o < c for o in options) == dice % count(options))
    last = gap
    slide(pick)
define:
  gap: first(tile.where(0))
  home(t): cell_at(t % size + 1, size - t // size)
  slide(c):
    do: |
      tile[gap] = tile[c]
      tile[c] = 0
actions:
  slide:
    for: c in neighbors(gap)
    do: slide(c)
    label: "{tile[c]}"
goal: all(tile[home(t)] == t for t in number)
heuristics:
  manhattan: sum(steps(c, home(tile[c])) for c in cells if tile[c] != 0)
  misplaced: count(t for t in number if t != 0 and tile[home(t)] != t)
invariants:
  each_tile_once: all(count(tile.where(t)) == 1 for t in number)
examples:
  - {moves: "", set: {size: 2}, cost: 6}
  - {position: {tile: "1 2 0\n3 4 5\n6 7 8"}, set: {size: 3}, legal: [2, 5], cost: 2}
display:
  marks:
    - {for: "c in cells - {gap}", at: c, shape: square, colour: blue, text: "{tile[c]}"}
