name: Nim
about: >
  The piles hold 1, 3, 5, … stones. Take as many as you like from one pile: `3-2` takes two from
  the third. Whoever takes the last stone loses, or wins if `misere` is false.
params: {piles: 4, misere: true}
players: 2
state:
  pile: 1..piles -> 0..2 * piles - 1
setup: |
  for i in pile: pile[i] = 2 * i - 1
actions:
  take:
    for: i in pile, n in 1..pile[i]
    do: pile[i] -= n
    label: "{i}-{n}"
terminal: sum(pile) == 0
utility:
  winner: mover if misere else opponent
examples:
  - {moves: "", set: {piles: 2}, legal: [1-1, 2-1, 2-2, 2-3]}
  - {moves: "", value: -1}
  - {position: {pile: [1, 1, 1, 0]}, value: -1}
  - {position: {pile: [1, 1, 1, 0]}, set: {misere: false}, value: 1}
display:
  marks:
    - {for: i in pile, at: [0, -i], text: "{i}:"}
    - for: i in pile, n in 1..pile[i]
      at: [n, -i]
      shape: disc
      colour: grey
      letter: o
      click: "{i}-{pile[i] - n + 1}"
  facts: []
