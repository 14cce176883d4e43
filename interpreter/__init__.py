"""Typed rules to a state machine: `reference` in Python, `native` in machine code."""
