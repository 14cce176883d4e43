"""`gdl serve`: a page for playing a game, and the local server behind it."""
