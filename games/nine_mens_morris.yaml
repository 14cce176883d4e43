name: Nine men's morris
about: >
  Each side places nine men on the points (d2), and then slides them along the lines (d2d3). A side
  with three men left may fly to any free point. Three in a line are a mill: whoever makes one
  moves again, to remove an enemy man (xa7), from a mill only if all are in mills. A side with two
  men or no move loses. After 200 turns the game is a draw, as in OpenSpiel.
players: [white, black]
board: grid(7, 7)
data:
  points:
    [a7, d7, g7, b6, d6, f6, c5, d5, e5, a4, b4, c4, e4, f4, g4, c3, d3, e3, b2, d2, f2, a1, d1, g1]
state:
  man: cell -> player?
  hand: player -> 0..9 = 9
  removing: bool
  turns: 0..200
legend:
  b: {man: black}
  w: {man: white}
define:
  free: man.where(none) & points
  gaps: cells - points - {d4}  # lines run over these, and stop at the middle of the board
  along(region, directions): ray(region, directions, gaps)
  men(p): man.where(p)
  strength(p): count(men(p)) + hand[p]
  middles(p, d): men(p) & along(men(p), d) & along(men(p), -d)
  mills(p): men(p) & union(middles(p, d) | along(middles(p, d), d) for d in orthogonal)
  exposed(p): men(p) if men(p) == mills(p) else men(p) - mills(p)
  reach(a): free if strength(mover) == 3 else free & along(a, orthogonal)
  mobility(p): sum(count(along(men(p), d) & free) for d in orthogonal)
  put(c):
    do: |
      man[c] = mover
      removing = c in mills(mover) and men(opponent)
      if removing:
        next = mover
      else:
        turns += 1
actions:
  place:
    when: not removing and hand[mover] > 0
    for: c in free
    do: |
      hand[mover] -= 1
      put(c)
    label: "{c}"
    order: count(along(c, orthogonal) & points)
  slide:
    when: not removing and hand[mover] == 0
    for: a in men(mover), b in reach(a)
    do: |
      man[a] = none
      put(b)
    label: "{a}{b}"
    order: count(along(b, orthogonal) & men(mover))
  remove:
    when: removing
    for: c in exposed(opponent)
    do: |
      man[c] = none
      removing = false
      turns += 1
    label: "x{c}"
    noisy: true
terminal: strength(mover) < 3 or turns == 200 or stuck
utility:
  winner: opponent if strength(mover) < 3 or stuck else none
evaluation:
  men: strength(me) - strength(after(me))
  removal: 0 if not removing else 1 if mover == me else -1
  mobility: mobility(me) - mobility(after(me))
weights: {men: 1, removal: 1, mobility: 0.1}
symmetry: [mirror_cols, mirror_rows, transpose]
invariants:
  men_stand_on_points: not (men(white) | men(black)) - points
  nine_at_most: all(strength(p) <= 9 for p in players)
examples:
  - {moves: "", perft: [24, 552, 12144]}
  - {moves: a1 b2 d1 d2 g1, legal: [xb2, xd2]}
display:
  board: blank
  marks:
    - {at: d4, shape: square, size: 7, colour: sand, letter: " "}
    - {for: "c in along(points, east) & gaps & along(points, west)", at: c, letter: "-"}
    - {for: "c in along(points, north) & gaps & along(points, south)", at: c, letter: "|"}
    - {for: "a in points, b in along(a, [north, east]) & points", shape: line, at: a, to: b}
    - {for: c in points, at: c, shape: disc, size: 0.25}
    - {for: "c in points if man[c]", at: c, shape: disc, size: 0.75, colour: "{man[c]}"}
  facts: [hand, removing]
