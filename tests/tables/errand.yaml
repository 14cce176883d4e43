# The game of format_1.table. It has a variable of each kind, a fraction and a cycle.
name: Errand
params: {last: 3}
players: [runner, keeper]
types: {gait: [walk, ride]}
state:
  way: gait?
  place: player -> 1..last
  seen: set of 1..last
  late: bool
define:
  here: place[mover]
actions:
  go:
    for: how in gait
    do: |
      if how == ride: late = not late
      else:
        seen |= {here}
        place[mover] += 1
      way = how
    label: "{how}"
terminal: any(place[p] == last for p in players)
utility:
  margin: (place[runner] - place[keeper]) / 3 + (1 if late else 0)
