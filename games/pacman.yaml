name: Pac-Man
about: >
  Pac-Man steps through a maze, and then each ghost does. A step costs him 1 point and a pellet
  earns 10. Eating the last pellet earns 500 and being caught costs 500; either ends the game, as
  does his step number `limit`. The ghosts play as one team against his score, or wander at random
  if `random_ghosts` is true.
params: {ghosts: 2, random_ghosts: false, limit: 60}
players: [pacman, ghost_team]
board: grid(11, 7)
types:
  way: [north, south, east, west]
data:
  step: {north: "(0, 1)", south: "(0, -1)", east: "(1, 0)", west: "(-1, 0)"}
  lair: [j6, b6, j2, f6]
state:
  walls: set of cell
  pellets: set of cell
  hero: cell
  ghost: 1..max(1, ghosts) -> cell?
  turn: 0..ghosts  # the ghost to move, or 0 for Pac-Man
  moves: 0..limit
  score: -500 - limit..500 + 10 * count(cells) = 0
legend:
  "#": {walls: true}
  o: {pellets: true}
  P: {hero: true}
start:
  board: |
    ###########
    #.o.....o.#
    #.##.#.##.#
    #o...o...o#
    #.##.#.##.#
    #.o..P..o.#
    ###########
setup: |
  for g in 1..ghosts: ghost[g] = lair[(g - 1) % count(lair) + 1]
define:
  open(c, w): c + step[w] not in walls
  caught: any(ghost[g] == hero for g in 1..ghosts)
  end_turn:
    do: |
      if caught:
        score -= 500
      elif not pellets:
        score += 500
      turn = (turn + 1) % (ghosts + 1)
      next = pacman if turn == 0 else ghost_team
  haunt(w):
    do: |
      ghost[turn] = ghost[turn] + step[w]
      end_turn()
actions:
  run:
    when: turn == 0
    for: w in way if open(hero, w)
    do: |
      hero = hero + step[w]
      score += 9 if hero in pellets else -1
      pellets -= {hero}
      moves += 1
      end_turn()
    label: "{w}"
    order: 1 if hero + step[w] in pellets else 0
    noisy: hero + step[w] in pellets
  chase:
    when: turn > 0
    for: w in way if open(ghost[turn], w)
    do: haunt(w)
    label: "{w}"
    order: -steps(ghost[turn] + step[w], hero)
    noisy: ghost[turn] + step[w] == hero
chance:
  wander:
    when: random_ghosts and turn > 0
    for: w in way if open(ghost[turn], w)
    do: haunt(w)
    label: "{w}"
terminal: caught or not pellets or moves == limit
utility:
  margin: score
evaluation:
  score: score
  hunger: min(steps(hero, c) for c in pellets) if pellets else 0
  danger: count(steps(hero, ghost[g]) <= 2 for g in 1..ghosts)
weights: {score: 1, hunger: -0.5, danger: -5}
invariants:
  nobody_is_in_a_wall: hero not in walls and all(ghost[g] not in walls for g in 1..ghosts)
examples:
  - {moves: "", legal: [east, west]}
  - {moves: east, legal: [south, west]}
  - {moves: "", set: {ghosts: 0, limit: 6}, value: 14}
display:
  board: blank
  marks:
    - {at: [6, 4], shape: square, size: [11, 7], colour: black}
    - {for: c in walls, at: c, shape: square, colour: blue}
    - {for: c in pellets, at: c, shape: disc, size: 0.25, colour: white}
    - {at: hero, shape: disc, colour: yellow}
    - {for: g in 1..ghosts, at: "ghost[g]", shape: disc, colour: red, text: "{g}", letter: "{g}"}
    - {for: w in way, at: "(ghost[turn] if turn > 0 else hero) + step[w]", click: "{w}"}
  colours: {pacman: yellow, ghost_team: red}
  facts: [score, moves]
