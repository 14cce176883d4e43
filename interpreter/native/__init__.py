"""The native back end: typed rules to machine code, through LLVM."""

from gdl.interpreter.native.compiled import CompiledGame
from gdl.interpreter.native.machine import NativeMachine
from gdl.interpreter.native.optimisations import Optimisations

__all__ = ["CompiledGame", "NativeMachine", "Optimisations"]
