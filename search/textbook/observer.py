"""A way to watch a textbook algorithm work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from gdl.interpreter.machine import Move
from gdl.search.textbook.result import Result, Score

if TYPE_CHECKING:
    from gdl.search.textbook.tree import Node


class Observer:
    """Hears each step of a search, and ignores it. Override the steps that matter."""

    def enter(self, node: Node, alpha: Score | None, beta: Score | None) -> None:
        """The search reaches `node`, with this window if the algorithm has one."""

    def leaf(self, node: Node, result: Result) -> None:
        """It reads the utilities of `node`, or at the depth limit its estimate."""

    def cut(self, node: Node, skipped: Sequence[Move], alpha: Score, beta: Score) -> None:
        """It skips the remaining moves of `node`, because `alpha` has reached `beta`.

        In max-n both are the mover's win. At a chance node they are what the window has become.
        """

    def leave(self, node: Node, result: Result) -> None:
        """It returns from `node`."""
