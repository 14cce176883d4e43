"""A state as numbers from 0 to 1, for learning algorithms."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from gdl.lang import limits
from gdl.lang.rules import Rules
from gdl.lang.types import (
    Bool,
    MapOf,
    Maybe,
    Number,
    SetOf,
    Type,
    Value,
    bits_of,
    index_of,
    size,
    split_map,
)

if TYPE_CHECKING:
    from gdl.openspiel.game import SpielState

_MOST_ONE_HOT = 32  # values of a range; a wider one is a quantity, and is scaled


def _is_scaled(type_: Type, most: int) -> bool:
    return isinstance(type_.inner if isinstance(type_, Maybe) else type_, Bool | Number) and (
        isinstance(type_, Bool) or size(type_) > most
    )


def _shape(type_: Type, most: int) -> tuple[int, ...]:
    keys, entry = split_map(type_)
    if isinstance(entry, SetOf):
        entry = entry.element
    elif _is_scaled(entry, most):
        return (*map(size, keys), 1)
    return *map(size, keys), size(entry)


class Observer:
    """OpenSpiel's interface: `tensor` is flat, and `dict` has a view of it for each variable."""

    def __init__(self, rules: Rules, is_tree: bool) -> None:
        self._types = [variable.type for variable in rules.variables]
        self._most = limits.VALUES if is_tree else _MOST_ONE_HOT  # a node's number is only a name
        shapes = [_shape(type_, self._most) for type_ in self._types]
        sizes = [math.prod(shape) for shape in shapes]
        self.tensor = np.zeros(sum(sizes), np.float32)
        views = np.split(self.tensor, np.cumsum(sizes)[:-1])
        self.dict = {
            variable.name: view.reshape(shape)
            for variable, view, shape in zip(rules.variables, views, shapes, strict=True)
        }

    def set_from(self, state: SpielState, player: int) -> None:
        self.tensor.fill(0)
        values = state.gdl_state.values
        for view, type_, value in zip(self.dict.values(), self._types, values, strict=True):
            self._write(view, type_, value)

    def string_from(self, state: SpielState, player: int) -> str:
        return state.gdl_state.position

    def _write(self, view: Any, type_: Type, value: Value) -> None:
        if isinstance(type_, MapOf):
            for row, entry in zip(view, value, strict=True):
                self._write(row, type_.value, entry)
        elif isinstance(type_, SetOf):
            view[bits_of(value)] = 1
        elif _is_scaled(type_, self._most):
            view[0] = index_of(type_, value) / (size(type_) - 1)
        else:
            view[index_of(type_, value)] = 1
