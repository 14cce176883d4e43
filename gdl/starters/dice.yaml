# A dice game. `gdl check` this file after each change.
name: Starter
about: >
  Each player in turn rolls a die as often as they dare, and adds up the faces. A total above the
  limit counts as nothing. The higher total wins.

# Numbers that `--set limit=21` can change.
params: {limit: 10, sides: 6}

players: [ann, bob]

# All that changes in play, besides whose turn it is. A number that leaves its range is an error.
state:
  total: player -> 0..limit
  done: player -> bool
  rolling: bool

# The turn passes on after an action, unless it sets `next`.
actions:
  roll:
    do: |
      rolling = true
      next = mover
  stand:
    when: total[mover] > 0
    do: done[mover] = true

# While its `when` holds, a chance event happens before anyone moves. Each binding of `for` is an
# outcome; they are equally likely unless a `weight` says otherwise.
chance:
  die:
    when: rolling
    for: face in 1..sides
    do: |
      rolling = false
      if total[mover] + face <= limit:
        total[mover] += face
      else:
        total[mover] = 0
        done[mover] = true
        next = opponent
    label: "{face}"

terminal: all(done[p] for p in players)
utility:
  winner: first(p for p in players if total[p] > total[after(p)])

# `gdl check` holds the rules to all that follows. Change it when you change them.
invariants:
  ann_finishes_first: done[ann] or not done[bob]
examples:
  - {moves: roll 6, legal: [roll, stand]}
  - {moves: roll 6 roll 5 roll 1 stand, terminal: true, value: -1}
