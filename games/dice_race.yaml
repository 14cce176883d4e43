name: Dice race
about: >
  Two to four players each race two tokens along one track. Roll the die, then move a token that
  far; the move is named by the square it leaves, and 0 is the start. If `bumping` is true, other
  players' tokens on the square where it lands go back to the start. The first to bring both
  tokens to the end, or past it, wins.
params: {seats: 2, length: 12, sides: 4, bumping: true}
players: seats
types:
  square: 0..length
state:
  tokens: player -> square -> 0..2
  roll: 0..sides  # 0 until the die is cast
setup: |
  for p in players: tokens[p][0] = 2
define:
  landing(s): min(s + roll, length)
  victims(s): "{p for p in players - {mover} if bumping and s < length and tokens[p][s] > 0}"
  progress(p): sum(s * tokens[p][s] for s in square)
chance:
  die:
    when: roll == 0
    for: face in 1..sides
    do: roll = face
    label: "{face}"
actions:
  run:
    for: s in 0..length - 1 if tokens[mover][s] > 0
    do: |
      let to = landing(s)
      tokens[mover][s] -= 1
      tokens[mover][to] += 1
      for p in victims(to):
        tokens[p][0] += tokens[p][to]
        tokens[p][to] = 0
      roll = 0
    label: "{s}"
    order: s + (length if victims(landing(s)) else 0)
    noisy: victims(landing(s))
terminal: any(tokens[p][length] == 2 for p in players)
utility:
  winner: first(p for p in players if tokens[p][length] == 2)
evaluation:
  lead: seats * progress(me) - sum(progress(p) for p in players)
  safe: seats * tokens[me][length] - sum(tokens[p][length] for p in players)
weights: {lead: 0.05, safe: 0.1}
invariants:
  two_tokens_each: all(sum(tokens[p]) == 2 for p in players)
examples:
  - {moves: "", legal: [1, 2, 3, 4]}
  - {moves: 3 0 2 0 1, legal: [0, 3]}
  - {moves: 3 0 3 0 1, legal: [0]}
  - {moves: "", set: {length: 2, sides: 2, bumping: false}, value: 15/32}
display:
  marks:
    - {for: s in square, at: [s, 0], text: "{s}"}
    - {for: p in players, at: [-1, -count(q <= p for q in players)], text: "{p}"}
    - for: p in players, s in square
      at: [s, -count(q <= p for q in players)]
      shape: square
      colour: sand
      letter: .
    - for: p in players, s in square if tokens[p][s] > 0
      at: [s, -count(q <= p for q in players)]
      shape: disc
      size: 0.7
      colour: "{p}"
      text: "{tokens[p][s]}"
    - {for: s in square, at: [s, -count(q <= mover for q in players)], click: "{s}"}
  facts: [roll]
