name: Takeaway
players: 2
state:
  left: 0..21 = 21
actions:
  take:
    for: n in 1..3 if n <= left
    do: left -= n
    label: "{n}"
terminal: left == 0
utility:
  winner: opponent
