"""Puzzles: the cheapest way from a state to a goal.

The algorithms themselves are `best_first` and `depth_first`, in `textbook` and in `native`.
"""
