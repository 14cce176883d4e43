"""Looking over a game natively: breadth first, then at random if states remain.

Native code points out suspects, and the reference back end says what is wrong with them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from time import perf_counter

from gdl.checking.allowances import seconds_per_state, share_of
from gdl.checking.findings import Finding, Findings, Labels, finding
from gdl.checking.profile import LONGEST_GAME, Profile
from gdl.checking.shrinking import shorten
from gdl.checking.states import examine
from gdl.game import State
from gdl.interpreter import machine as machines
from gdl.interpreter.errors import RuleError
from gdl.interpreter.machine import Move
from gdl.interpreter.native.proofs import is_symmetric
from gdl.interpreter.native.records import binding_words
from gdl.lang.nodes import Const
from gdl.lang.rules import Action
from gdl.search.errors import Fault
from gdl.search.native.graph import StateGraph
from gdl.search.native.graph_layouts import BAD_GUESS, BAD_PLAY, NEVER
from gdl.search.native.inspection import PATIENCE, Inspector
from gdl.search.native.memory import budget
from gdl.search.options import Options
from gdl.wording import counted

DEFAULT_WORDS = 5_000_000  # of states, so that a game with large states gets fewer of them
_SAMPLE = 1 / 3  # of them are looked over by default, once it is clear that they are not all
_RANDOM_STATES = 1_000_000
# These seconds are estimated, not measured: see `allowances`.
_RANDOM_SECONDS = 1.0
_SHRINKING_SECONDS = 1.0
# These are measured, and only stop a game whose estimate is far too low.
_BACKSTOP_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How far to look."""

    states: int | None = None
    allowance: float = 4.0  # estimated seconds breadth first, unless `states` says how far to go
    seconds: float | None = None  # on the clock, for everything but compiling
    memory: int | None = None
    depth: int | None = None
    seed: int | None = 0  # `None` for no random play


class Exploration:
    """One look over the states that follow `start`, from which the findings' moves lead."""

    def __init__(self, start: State, limits: Limits, progress: Callable[[str], None]) -> None:
        self._game = game = start.game
        self._start, self._limits, self._progress = State(game, start.values), limits, progress
        self._whole_game = start == game.initial
        self._rules = rules = game.description.rules
        self.findings = Findings()
        machine = game.reference

        def waiting() -> None:
            progress("compiling, for the first run only")

        self._cost = seconds_per_state(start)
        affordable = min(DEFAULT_WORDS / machine.compiled().words, limits.allowance / self._cost)
        self._most_states = limits.states or math.ceil(affordable)
        self._graph = StateGraph(
            machine,
            most_states=self._most_states,
            memory=budget(Options(memory=limits.memory))[1],
            edges=True,
            tolerant=True,
            waiting=waiting,
        )
        self._graph.add(start.values)
        self._inspector = Inspector(
            machine,
            actions=len(rules.actions + rules.events),
            binding_words=binding_words(rules),
            invariants=len(rules.invariants),
            symmetries=len(rules.symmetries),
            waiting=waiting,
        )
        self._seen = self._inspector.task
        self._stopped_by: str | None = None
        self._ends = self._dead_ends = self._unfinished = 0
        self._lengths: list[int] = []
        self._cycles = False if machine.compiled().facts.bounded else None
        seconds = limits.seconds or (math.inf if limits.states else _BACKSTOP_SECONDS)
        self._deadline = perf_counter() + seconds

    def run(self) -> None:
        """Fill `findings`. After Ctrl-C they and the `profile` hold what is known."""
        self._stopped_by = "interrupt"
        try:
            stopped_by = self._breadth_first()
        finally:
            self._ends, self._dead_ends = self._seen.ends, self._seen.dead_ends
            if self._seen.at < len(self._graph):  # numbering them has shown some to be faulty
                for faulty in islice(self._graph.faulty(), PATIENCE):
                    self._look_into(faulty)
        self._stopped_by = stopped_by
        self._progress("looking for cycles")
        self.findings.add(self._measure(), {})
        if stopped_by is None and self._whole_game:
            self.findings.add(self._absences(), {})
        elif self._limits.seed is not None and stopped_by not in (None, "errors"):
            self._play_at_random(self._limits.seed)

    def profile(self) -> Profile:
        """What has been learnt of the game."""
        seen, traits, exhaustive = self._seen, self._game.reference.traits, not self._stopped_by
        lengths = self._lengths + (
            [seen.shortest, seen.longest] if seen.games and seen.longest >= 0 else []
        )
        balanced = True if traits.zero_sum or exhaustive else None
        return Profile(
            players=traits.players,
            puzzle=traits.puzzle,
            chance=traits.has_chance and (seen.chances > 0 or not exhaustive),
            zero_sum=False if seen.unbalanced or len(traits.players) < 2 else balanced,
            cycles=self._cycles,
            states=seen.at,
            exhaustive=exhaustive,
            stopped_by=self._stopped_by,
            depth=self._depth(),
            terminal_states=self._ends,
            dead_ends=self._dead_ends,
            random_games=seen.games,
            random_states=seen.visits - seen.at,
            random_dead_ends=seen.dead_ends - self._dead_ends,
            random_unfinished=self._unfinished,
            mean_branching=seen.moves / seen.choices if seen.choices else None,
            most_branching=seen.widest,
            shortest=min(lengths, default=None),
            longest=None if exhaustive and self._cycles else max(lengths, default=None),
            unseen_actions=tuple(action.name for action in self._unseen()),
            symmetries={name: is_symmetric(self._rules, name) for name in self._rules.symmetries},
        )

    def _breadth_first(self) -> str | None:
        """Gives the reason why it was not exhaustive."""
        graph, stopped_by = self._graph, self._enumerate(share_of(0.4, self._deadline))
        until = share_of(0.7, self._deadline)
        sampling = stopped_by == "states" and not (self._limits.states or self._limits.seconds)
        count = math.ceil(len(graph) * _SAMPLE) if sampling else len(graph)
        for suspect in self._inspector.sweep(graph, count):
            if suspect is not None:
                self._look_into(suspect)
            elif self._seen.at < count:
                self._progress(f"{self._seen.at:,} of {count:,} states")
                if perf_counter() > until:
                    return "time"
        return stopped_by or ("errors" if graph.task.faults else None)

    def _enumerate(self, until: float) -> str | None:
        graph, depth = self._graph, self._limits.depth
        for _ in graph.growing():
            if graph.complete:
                return None
            self._progress(f"{len(graph):,} states found")
            if perf_counter() > until:
                return "time"
            if depth is not None and len(graph.ancestry(graph.task.expanded)) > depth:
                return "depth"
        return "states" if len(graph) == self._most_states else "memory"

    def _look_into(self, suspect: int) -> None:
        """Breadth first, no later case of a mistake is shorter than the first."""
        found, known = self._confirm(self._graph.state(suspect)), {f.cause for f in self.findings}
        if any(each.code in ("invariant", "symmetry") for each in found):
            self._inspector.dismiss()
        if any(each.cause not in known for each in found):
            moves, state = self._line_to(suspect)
            self.findings.add((each.after(moves) for each in self._confirm(state)), {})

    def _depth(self) -> int:
        return len(self._graph.ancestry(max(0, self._seen.at - 1))) - 1

    def _line_to(self, number: int) -> tuple[Labels, machines.State]:
        moves: Sequence[Move]
        try:
            moves, state = self._graph.line_to(number)
        except Fault as fault:  # an earlier mistake, in a label, bars the way
            moves, state = fault.path, fault.state
        return tuple(move.label for move in moves), state

    def _confirm(self, state: machines.State) -> list[Finding]:
        found = examine(self._game, state)
        if not found and self._seen.reason in (BAD_PLAY, BAD_GUESS):
            message = "a fraction here is too large for the native engine's 64 bits"
            found = [finding(self._game, "native-limit", message, "actions")]
        return found

    def _play_at_random(self, seed: int) -> None:
        game, start, met = self._game, self._start, Findings()
        visits = min(_RANDOM_STATES, max(self._most_states, _RANDOM_STATES // 10))
        visits = min(visits, math.ceil(_RANDOM_SECONDS / self._cost))
        until = share_of(0.7, self._deadline)
        for trail in self._inspector.wander(start.values, visits, LONGEST_GAME, seed):
            if trail is not None:
                moves, state = self._follow(trail)
                met.add((each.after(moves) for each in self._confirm(state)), {})
            self._progress(f"{self._seen.games:,} random games")
            if perf_counter() > until:
                break
        if not list(met):  # a mistake cuts games short too
            seen = self._seen
            ended = seen.ends - self._ends + seen.dead_ends - self._dead_ends
            self._unfinished = seen.games - ended - (seen.count > 0)  # the last may be under way
        known = {found.cause for found in self.findings}
        new = [found for found in met if found.cause not in known]
        self.findings.add(new, {})
        for found in new:
            shorter = shorten(
                start,
                found,
                lambda state: examine(game, state.values),
                _SHRINKING_SECONDS / len(new),
                self._deadline,
            )
            self.findings.add([shorter], {})

    def _follow(self, trail: list[int]) -> tuple[Labels, machines.State]:
        machine, labels = self._game.reference, []
        state = self._start.values
        with suppress(RuleError):  # an earlier mistake, in a label, bars the way
            for number in trail:
                move = machine.moves(state)[number]
                state = machine.result(state, move)
                labels.append(move.label)
        return tuple(labels), state

    def _measure(self) -> Iterator[Finding]:
        """Learn the lengths and cycles, and find the states from which the game cannot end."""
        graph, exhaustive = self._graph, self._stopped_by is None
        if self._ends:
            self._lengths.append(len(graph.ancestry(self._seen.first_end)) - 1)
        if self._cycles is None or exhaustive:
            longest = graph.longest_lines()
            self._cycles = True if longest.missing else False if exhaustive else None
            if exhaustive and self._ends and not self._cycles:
                self._lengths.append(longest.of[0])
        puzzle = self._rules.utility is None
        terminal = self._rules.terminal
        endless = exhaustive and not self._ends and (puzzle or self._whole_game)
        if endless or (isinstance(terminal, Const) and not terminal.value):
            if puzzle:
                message = "no sequence of moves reaches the goal"
                yield finding(self._game, "unreachable-goal", message, "goal", None, "warning")
            else:
                message = "the game cannot end: no state that play reaches is terminal"
                yield finding(self._game, "no-end", message, "terminal", None)
        elif self._cycles and not puzzle and (nearest := graph.nearest_ends()).missing:
            first = next(number for number, moves in enumerate(nearest.of) if moves == NEVER)
            count = ("" if exhaustive else "at least ") + counted(nearest.missing, "state")
            message = f"from {count} the game cannot end, whatever is played"
            moves = self._line_to(first)[0]
            yield finding(self._game, "cannot-end", message, "terminal", moves, "warning")

    def _unseen(self) -> list[Action]:
        if "tree" in self._game.description.places:  # its author wrote no actions
            return []
        actions = self._rules.actions + self._rules.events
        return [action for number, action in enumerate(actions) if not self._inspector.seen[number]]

    def _absences(self) -> Iterator[Finding]:
        """What never happens. Only an exhaustive search can tell."""
        game, utility = self._game, self._rules.utility
        for action in self._unseen():
            message = f"the action `{action.name}` is never legal"
            if any(action is event for event in self._rules.events):
                message = f"the chance event `{action.name}` never happens"
            yield finding(game, "never-legal", message, action.place, None, "warning")
        if "utility" in game.description.places and utility and utility.kind != "each":
            for player, best in zip(game.players, self._inspector.best, strict=True):
                if best <= 0 and self._ends:
                    message = f"{player} can never win, however the game is played"
                    yield finding(game, "never-wins", message, "utility", None, "warning")
