name: Trails
about: >
  Three players each step to a free cell beside their own, and every cell that has been stood on
  stays blocked. A player who cannot step says `out` and takes no more turns. The last one in wins.
params: {size: 5}
players: [red, green, blue]
board: grid(size, size)
state:
  at: player -> cell
  trail: cell -> player?
  playing: set of player = players
setup: |
  at[red] = a1
  at[green] = cell_at(size, 1)
  at[blue] = cell_at((size + 1) // 2, size)
  for p in players: trail[at[p]] = p
define:
  free: trail.where(none)
  exits(c): neighbors(c) & free
  room(p): count(flood(exits(at[p]), free)) if p in playing else -1
  pass_on:
    do: next = after(mover) if after(mover) in playing else before(mover)
actions:
  step:
    for: c in exits(at[mover])
    do: |
      at[mover] = c
      trail[c] = mover
      pass_on()
    label: "{c}"
    order: count(exits(c))
    noisy: count(exits(at[mover])) == 1
  out:
    when: not can(step)
    do: |
      playing -= {mover}
      pass_on()
terminal: count(playing) == 1
utility:
  winner: first(playing)
evaluation:
  room: 3 * room(me) - sum(room(p) for p in players)
  exits: 3 * count(exits(at[me])) - sum(count(exits(at[p])) for p in players)
weights: {room: 0.1, exits: 0.05}
invariants:
  the_mover_is_in: mover in playing
examples:
  - {moves: "", legal: [a2, b1], perft: [2, 4, 12]}
  - {moves: b1 c2 a3 b2 c3 a2, set: {size: 3}, legal: [out]}
display:
  marks:
    - {for: c in cells - free, at: c, shape: square, size: 0.45, colour: "{trail[c]}", letter: "#"}
    - {for: p in playing, at: "at[p]", shape: disc, colour: "{p}"}
  facts: [playing]
