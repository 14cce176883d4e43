# A game given as its tree. `gdl check` this file after each change.
name: Starter

# They take turns, from the first.
players: [max, min]

tree:
  # A choice whose moves have names.
  moves:
    # A list is a choice too, with moves 1, 2, ... A number is a leaf: what the first player gets.
    left: [3, 12, 8]
    middle: [[2, 9], [4, 6]]
    # Chance uses no turn. Its probabilities must add up to 1.
    right:
      chance:
        - {p: 1/2, then: [14, 5]}
        - {p: 1/2, then: [2, 7]}

# `gdl check` holds the tree to these. Change them when you change it.
examples:
  - {moves: "", value: 6}
  - {moves: right, value: 3.5}
