name: "2048"
about: >
  Push all the tiles up, right, down or left. Two equal tiles that meet become their sum, which is
  added to the score. After each push, and twice at the start, a new tile appears on a free cell:
  a 2 nine times in ten, else a 4. The game ends at `max_tile`, or when nothing can move.
  A push that only merges a tile made by the last one is legal, though OpenSpiel leaves it out.
params: {size: 4, max_tile: 2048}
players: [player]
board: grid(size, size)
types:
  way: [up, right, down, left]
data:
  step: {up: north, right: east, down: south, left: west}
state:
  tile: cell -> 0..max(4, 2 * max_tile - 1)
  score: 0..16 * size * size * max_tile
  due: 0..2 = 2  # tiles still to appear
define:
  free: tile.where(0)
  edge(d): cells - shift(cells, -d)
  can_push(d): any(tile[c + d] == 0 or tile[c + d] == tile[c] for c in cells - free - edge(d))
actions:
  push:
    for: w in way if can_push(step[w])
    do: |
      let d = step[w]
      for end in edge(d):
        let to = end  # where the next tile of this line comes to rest
        for i in 1..size - 1:
          let c = end + d * -i
          let moving = tile[c]
          tile[c] = 0
          if moving > 0:
            if tile[to] != 0 and tile[to] != moving: to = to + -d
            tile[to] += moving
            if tile[to] > moving:
              score += tile[to]
              to = to + -d
      due = 1
    label: "{w}"
chance:
  appear:
    when: due > 0
    for: c in free, value in [2, 4]
    weight: 9 if value == 2 else 1
    do: |
      tile[c] = value
      due -= 1
    label: "{c}={value}"
terminal: max(tile) >= max_tile or stuck
utility:
  each: score
evaluation:
  score: score
  room: count(free)
  cornered: max(tile[c] for c in cells if count(neighbors(c)) <= 2)
  roughness: sum(abs(tile[c] - tile[n]) for c in cells - free, n in shift(c, [north, east]) - free)
weights: {score: 1, room: 10, cornered: 1, roughness: -0.25}
symmetry: [mirror_cols, mirror_rows, transpose]
invariants:
  tiles_are_even: all(tile[c] % 2 == 0 for c in cells)
examples:
  - {moves: "", perft: [32, 960]}
  - {moves: a1=2 b1=4, legal: [up, right]}
  - {moves: a1=4 b1=4 left, set: {max_tile: 8}, terminal: true, value: 8}
display:
  marks:
    - for: c in cells - free
      at: c
      shape: square
      text: "{tile[c]}"
      colour: "{min(tile[c], 2048)}"
  colours:
    {2: "#fffaf0", 4: "#f3dfa9", 8: "#f5b971", 16: "#f09552", 32: "#e9714f", 64: "#d6452f",
     128: "#ecd05e", 256: "#b5c94f", 512: "#5fae6b", 1024: "#2f8fa3", 2048: "#5b4bb0"}
  facts: [score]
