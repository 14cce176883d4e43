"""The text of an LLVM module: registers, blocks, constant tables and functions.

The text is written directly. `llvmlite.ir` takes several times as long, and cannot take back code
that turns out too big, which the optimisations rely on.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from gdl.interpreter.native.optimisations import Optimisations


class Reg:
    """A constant, or the result of an instruction."""

    __slots__ = ("args", "bit", "bits", "cell", "const", "inside", "op", "text", "type")

    def __init__(self, type_: str, text: str, const: int | None = None) -> None:
        self.type = type_
        self.text = text
        self.bits = int(type_[1:]) if type_[0] == "i" else 0
        self.const = const  # unsigned
        self.op = ""
        self.args: tuple[Reg, ...] = ()
        self.bit: Reg | None = None  # of a cell: the region of it alone
        self.cell: Reg | None = None  # of such a region: the cell, or -1 when it is empty
        self.inside: Reg | None = None  # of such a region: one that contains it

    @property
    def signed(self) -> int | None:
        if self.const is None or self.bits == 1:
            return self.const
        return self.const - (self.const >> self.bits - 1 << self.bits)

    def __str__(self) -> str:
        return f"{self.type} {self.text}"


@dataclass(eq=False)
class Block:
    label: str
    dominator: Block | None = None
    depth: int = 0
    phis: list[str] = field(default_factory=list)  # of a loop; written after its body
    lines: list[str] = field(default_factory=list)
    ending: str = "unreachable"


class Module:
    def __init__(self, optimisations: Optimisations, has_bit_deposit: bool) -> None:
        self.optimisations = optimisations
        self.has_bit_deposit = has_bit_deposit
        self.definitions: dict[str, str] = {}
        self._tables: dict[tuple[int, tuple[int, ...]], str] = {}

    def table(self, bits: int, entries: Sequence[int]) -> str:
        """The name of a constant array of integers."""
        key = (bits, tuple(entries))
        if key not in self._tables:
            self._tables[key] = name = f"@table{len(self._tables)}"
            if bits > 64:  # as words, because LLVM would pad some widths
                entries = [e >> at & 2**64 - 1 for e in entries for at in range(0, bits, 64)]
                bits = 64
            kind = f"[{len(entries)} x i{bits}]"
            items = ", ".join(f"i{bits} {entry}" for entry in entries)
            self.definitions[name] = f"{name} = private constant {kind} [{items}], align 64"
        return self._tables[key]

    def declare(self, name: str, result: str, parameters: Sequence[str]) -> None:
        self.definitions.setdefault(name, f"declare {result} {name}({', '.join(parameters)})")

    def define(self, name: str, blocks: Sequence[Block], exported: bool) -> None:
        body = "\n".join(
            "\n  ".join((f"{block.label}:", *block.phis, *block.lines, block.ending))
            for block in blocks
        )
        linkage, attributes = ("", "") if exported else ("internal ", "noinline ")
        self.definitions[name] = (
            f"define {linkage}i64 {name}(ptr %first, ptr %second) {attributes}nounwind "
            f"{{\n{body}\n}}"
        )

    def __str__(self) -> str:
        return "\n".join(self.definitions.values())
