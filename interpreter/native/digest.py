"""Hashes that say when compiled code can be used again."""

from __future__ import annotations

import dataclasses
import hashlib
from functools import cache
from pathlib import Path

from gdl.lang import nodes
from gdl.lang.nodes import Const, Variable
from gdl.lang.types import Enum


def digest_of(root: object) -> str:
    """Equal for typed rules, or parts of them, that differ only in places and variables' names."""
    digest, pending = hashlib.sha256(), [root]
    numbers: dict[Variable, int] = {}
    enums: dict[Enum, int] = {}
    while pending:
        item = pending.pop()
        if isinstance(item, Variable):
            if item not in numbers:
                pending.append(item.type)
            text = f"v{numbers.setdefault(item, len(numbers))}"
        elif isinstance(item, Const):
            text = repr(item.value)
            pending.append(item.type)
        elif isinstance(item, tuple):
            text = str(len(item))
            pending += item
        elif isinstance(item, Enum):  # it can be long, and is met often
            text = f"e{enums[item]}" if item in enums else repr(item)
            enums.setdefault(item, len(enums))
        elif dataclasses.is_dataclass(item):
            text = type(item).__name__
            pending += [getattr(item, f.name) for f in dataclasses.fields(item) if f.compare]
        else:
            text = repr(item)
        digest.update(text.encode(errors="backslashreplace") + b"\0")
    return digest.hexdigest()


@cache
def compiler_digest() -> str:
    """Changes with every source file that has a say in the code."""
    digest, here = hashlib.sha256(), Path(__file__).parent
    for folder in (here, here.parent, Path(nodes.__file__).parent):
        for path in sorted(folder.glob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
