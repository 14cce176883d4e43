name: Open whist
about: >
  Whist for two, with few cards and all of them face up. Each is dealt `tricks` cards from two
  suits of `ranks` cards; `h3` is the 3 of hearts. Follow suit if you can. The higher card of the
  suit led takes the trick and leads next. The game is worth your tricks less the other's.
params: {ranks: 4, tricks: 3}
players: [west, east]
types:
  suit: [h, s]
  rank: 1..ranks
data:
  held: min(tricks, ranks)  # a small deck gives fewer
state:
  hand: player -> suit -> set of rank
  dealt: 0..2 * held
  led: suit?
  to_beat: rank?
  taken: player -> 0..held
define:
  deck(u): "{r for r in rank} - hand[west][u] - hand[east][u]"
  may_play(u): not led or u == led or not hand[mover][led]
chance:
  deal:
    when: dealt < 2 * held
    for: u in suit, r in deck(u)
    do: |
      hand[mover][u] |= {r}
      dealt += 1
      next = opponent
    label: "{u}{r}"
actions:
  play:
    for: u in suit if may_play(u), r in hand[mover][u]
    do: |
      hand[mover][u] -= {r}
      if not led:
        led = u
        to_beat = r
      else:
        next = mover if u == led and r > to_beat else opponent
        taken[next] += 1
        led = none
        to_beat = none
    label: "{u}{r}"
terminal: sum(taken) == held
utility:
  margin: taken[west] - taken[east]
invariants:
  no_card_is_held_twice: all(not (hand[west][u] & hand[east][u]) for u in suit)
examples:
  - {moves: "", perft: [8, 56, 336]}
  - {moves: h1 h2 h3 s1 s4 s2 h3, legal: [h2]}
  - {moves: h4 h1 h3 s1 s4 s2, value: 3}
  - {moves: "", set: {ranks: 2, tricks: 1}, value: 2/3}
display:
  marks:
    - {for: p in players, at: [-0.5, 0 if p == west else 3], text: "{p}"}
    - for: p in players, u in suit, r in hand[p][u]
      at: ["count(x <= r for x in hand[p][u]) + (count(hand[p][h]) if u == s else 0)",
           0 if p == west else 3]
      shape: square
      size: [0.9, 1.25]
      colour: "{u}"
      text: "{u}{r}"
      click: "{u}{r}"
    - {when: led, at: [2, 1.5], shape: square, size: [0.9, 1.25], colour: "{led}",
       text: "{led}{to_beat}"}
  glyphs: {h: ♥, s: ♠}
  colours: {h: red, s: black}
  facts: [taken]
