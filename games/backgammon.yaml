name: Backgammon
about: >
  Race your fifteen men home and bear them off. Each side numbers the points from its own end: it
  enters from the bar at 25 and bears off to 0. A roll is written 31, and each die is a move of its
  own, such as 8/5, 25/22 or 3/0; a double is played four times. As much of the roll as possible
  must be played, and the higher die if only one can be. In the opening roll white's die comes
  first, and whoever has the higher one starts with both. There is no cube, and a gammon is an
  ordinary win. Unlike in OpenSpiel, the number of turns has no limit.
players: [white, black]
types:
  place: 0..25
data:
  bar: 25
  off: 0
state:
  men: player -> place -> 0..15
  dice: set of 1..6  # those still to be played
  repeats: 0..3      # of a double, after the next
  begun: bool        # whether the first turn is over
start:
  men:
    white: {24: 2, 13: 5, 8: 3, 6: 5}
    black: {24: 2, 13: 5, 8: 3, 6: 5}
define:
  held: place - men[mover].where(0) - {off}
  rearmost: max(held | {off})
  facing(at): men[opponent][25 - at]
  may_play(at, die): >
    facing(at - die) < 2 if at > die else rearmost <= 6 and (at == die or at == rearmost)
  starts(die): "{at for at in ({bar} if bar in held else held) if may_play(at, die)}"
  landing(at, die): max(at - die, off)
  hits(at, die): at > die and facing(at - die) == 1
  pips(p): sum(at * men[p][at] for at in place)
  # For the evaluation.
  blots(p): count(men[p].where(1) - {off, bar})
  home_points(p): count(at for at in 1..6 if men[p][at] >= 2)
  advance(at, die):
    do: |
      if hits(at, die):
        men[opponent][25 - (at - die)] = 0
        men[opponent][bar] += 1
      men[mover][at] -= 1
      men[mover][landing(at, die)] += 1
  end_turn():
    do: |
      dice = {}
      repeats = 0
      begun = true
chance:
  opening_roll:
    when: not dice and not begun and all(pips(p) == 167 for p in players)
    for: a in 1..6, b in 1..6 if a != b
    do: |
      dice = {a, b}
      next = white if a > b else black
    label: "{a}{b}"
  roll:
    when: not dice
    for: a in 1..6, b in 1..a
    weight: 1 if a == b else 2
    do: |
      dice = {a, b}
      repeats = 3 if a == b else 0
    label: "{a}{b}"
actions:
  first_of_two:
    when: count(dice) == 2
    # Where both dice would bear off the same man, the higher goes first.
    for: die in dice if die == max(dice) or die < rearmost, at in starts(die)
    do: |
      advance(at, die)
      dice -= {die}
      next = mover
    ensure: any(starts(other) for other in dice)
    label: "{at}/{landing(at, die)}"
    order: 1 if hits(at, die) else 0
  single:
    when: not can(first_of_two)
    for: die in dice if not any(starts(other) for other in dice if other > die), at in starts(die)
    do: |
      advance(at, die)
      if repeats > 0 and starts(die):
        repeats -= 1
        next = mover
      else:
        end_turn()
    label: "{at}/{landing(at, die)}"
    order: 1 if hits(at, die) else 0
  pass:
    when: not any(starts(die) for die in dice)
    do: end_turn()
terminal: men[opponent][off] == 15
utility:
  winner: opponent
evaluation:
  race: pips(after(me)) - pips(me)
  blots: blots(me) - blots(after(me))
  home_points: home_points(me) - home_points(after(me))
  borne_off: men[me][off] - men[after(me)][off]
weights: {race: 0.02, blots: -0.06, home_points: 0.1, borne_off: 0.04}
invariants:
  fifteen_men_each: all(sum(men[p]) == 15 for p in players)
  no_point_is_shared: all(men[mover][at] == 0 or facing(at) == 0 for at in 1..24)
examples:
  - {moves: "65", legal: [8/3, 13/8, 8/2, 13/7, 24/18]}
  - {moves: 31 8/5 6/5 66, legal: [8/2, 13/7, 24/18]}
  - position:  # either die can be played, but not both: it must be the higher
      men: {white: {24: 1, 0: 14, else: 0}, black: {12: 2, 0: 13, else: 0}}
      dice: [6, 5]
    legal: [24/18]
  - position:  # after 8/7 the six could not be played
      men: {white: {24: 1, 8: 1, 0: 13, else: 0}, black: {7: 2, 24: 2, 0: 11, else: 0}}
      dice: [6, 1]
    legal: [8/2, 24/23]
  - position:  # a die that is too high bears off only the rearmost man
      men: {white: {4: 1, 2: 1, 0: 13, else: 0}}
      dice: [6, 5]
    legal: [4/0]
display:
  marks:
    - {at: [0, 0], shape: square, size: [13.2, 11.3], colour: sand}
    - {at: [0, 0], shape: square, size: [0.9, 11.3], colour: brown, letter: "|"}
    - for: n in 1..24  # as white counts them; black's numbers are 25 - n
      at:
        - &x abs(n - 12.5) - (5.5 if abs(n - 12.5) > 6 else 6.5)
        - -6 if n <= 12 else 6
      size: 0.6
      text: "{n}"
    - for: n in 1..24
      at: [*x, -3.1 if n <= 12 else 3.1]
      shape: triangle
      size: [0.96, 5 if n <= 12 else -5]
      colour: "{n % 2}"
    - for: n in 1..24, p in players, height in [men[p][n if p == white else 25 - n]], i in 1..5
        if i <= height
      at: [*x, (6.04 - 0.94 * i) * (-1 if n <= 12 else 1)]
      shape: disc
      size: 0.92
      colour: "{p}"
    - for: n in 1..24, p in players, height in [men[p][n if p == white else 25 - n]] if height > 5
      at: [*x, 1.34 * (-1 if n <= 12 else 1)]
      shape: disc
      size: 0.92
      colour: "{p}"
      text: "{height}"
    - for: p in players if men[p][bar] > 0
      at: [0, 1.34 if p == white else -1.34]
      shape: disc
      colour: "{p}"
      text: "{men[p][bar]}"
      letter: "{p}{men[p][bar]}"
    - for: n in 1..24
      at: [*x, -3.1 if n <= 12 else 3.1]
      size: [1, 5]
      click: "{n if mover == white else 25 - n}"
    - {at: [0, 0], size: [0.9, 4], click: "25"}
    - for: p in players
      at: [7.3, &tray -3.1 if p == white else 3.1]
      shape: square
      size: [1, 5]
      colour: brown
      text: "{men[p][off]}"
      letter: " "
    - {for: p in players if p == mover, at: [7.3, *tray], size: [1, 5], click: "0"}
  glyphs: {white: w, black: b}
  colours: {0: "#b5523b", 1: "#6f8f72"}
  facts:
    dice: dice
    repeats: repeats
    white has borne off: men[white][off]
    black has borne off: men[black][off]
