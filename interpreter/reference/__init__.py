"""The reference back end: plain Python that defines the language and explains rule errors."""

from gdl.interpreter.reference.machine import ReferenceMachine

__all__ = ["ReferenceMachine"]
