"""Puzzles as users see them: their results, and deriving and testing heuristics."""
