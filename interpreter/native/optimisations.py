"""The compiler's optimisations. Each can be switched off, and none changes a result."""

from __future__ import annotations

from dataclasses import dataclass, fields


@dataclass(frozen=True)
class Optimisations:
    specialise_mover: bool = True  # one copy of the code for each player, with `mover` constant
    whole_regions: bool = True  # evaluate for every cell of a region at once: see `lanes`
    look_ahead: bool = True  # find the moves that win at once without making them
    unroll: bool = True  # loops over constants, so that directions and keys become constant
    speculate: bool = True  # compute both sides of a small `if` rather than branch
    inline: bool = True  # small `can`, `stuck` and terminal tests, rather than a call
    share: bool = True  # emit an instruction once, however often a definition repeats it
    cell_tables: bool = True  # look up where steps and rays lead from a single cell
    term_tables: bool = True  # look up the terms of a sum over the entries of one map
    vector_lines: bool = True  # `line` and `completing` along all axes at once
    host_instructions: bool = True  # whatever this processor has beyond the baseline

    @classmethod
    def none(cls) -> Optimisations:
        return cls(**{field.name: False for field in fields(cls)})
