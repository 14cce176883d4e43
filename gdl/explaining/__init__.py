"""Traces of the textbook algorithms, and their pictures."""
