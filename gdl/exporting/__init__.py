"""The whole tree of a small game, for other programs."""
