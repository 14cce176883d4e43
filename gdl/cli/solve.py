"""`gdl solve`."""

from functools import partial
from operator import methodcaller
from typing import TYPE_CHECKING, Annotated

import typer

from gdl.cli import completion, options
from gdl.cli.question import Form, Update, answer, open_state
from gdl.game import State
from gdl.results import Result
from gdl.search import Options, algorithm_names
from gdl.solving import SolveOptions, Solver
from gdl.wording import counted, number_text

if TYPE_CHECKING:
    from gdl.spreading.solving import LongSolver


def command(
    game: options.GameArgument,
    settings: options.SetOption = None,
    moves: options.MovesOption = "",
    position: options.PositionOption = None,
    batch: options.BatchOption = None,
    algorithm: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help=f"One of: {', '.join(algorithm_names())}.",
            autocompletion=completion.algorithms,
        ),
    ] = "auto",
    textbook: Annotated[
        bool, typer.Option("--textbook", help="No table, no reordering, an infinite first window.")
    ] = False,
    depth: options.DepthOption = None,
    time: options.TimeOption = None,
    quiescence: Annotated[
        bool, typer.Option(help="Follow noisy moves past the depth limit.")
    ] = True,
    simulations: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Run mcts for this many random games.")
    ] = None,
    shortest: Annotated[
        bool, typer.Option("--shortest", help="The quickest win and the longest defence.")
    ] = False,
    all_moves: Annotated[bool, typer.Option("--all-moves", help="Every move's value.")] = False,
    heuristic: options.HeuristicOption = None,
    weight: options.WeightOption = None,
    dynamic: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="The weight fades to 0.5 in N moves.")
    ] = None,
    tree_search: options.TreeSearchOption = False,
    table: options.TableOption = None,
    engine: options.EngineOption = options.Engine.auto,
    threads: options.ThreadsOption = None,
    memory: options.MemoryOption = None,
    seed: options.SeedOption = None,
    checkpoint: options.CheckpointOption = None,
    cluster: options.ClusterOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Find who wins and how, or a puzzle's cheapest solution."""
    start = open_state(game, settings, position, moves)
    asked = SolveOptions(
        algorithm=algorithm,
        engine=engine.value,
        textbook=textbook,
        depth=depth,
        time=time,
        quiescence=quiescence,
        simulations=simulations,
        shortest=shortest,
        all_moves=all_moves,
        threads=threads,
        memory=memory,
        seed=seed,
        heuristic=heuristic,
        weight=weight,
        dynamic=dynamic,
        tree_search=tree_search,
    )

    def solve(solver: "Solver | LongSolver", state: State, update: Update) -> Result:
        return solver.solve(state, lambda so_far: update(_progress_text(so_far)))

    form = Form(methodcaller("to_dict"), lambda result: f"{result.state}\n\n{result}")
    show = partial(answer, start=start, form=form, doing="solving", batch=batch, as_json=as_json)
    if checkpoint is None and cluster is None:
        return show(partial(solve, Solver(start.game, table=table, **asked)))
    from gdl.spreading import solving

    with solving.LongSolver(start, Options(**asked), table, checkpoint, cluster) as solver:
        return show(partial(solve, solver), expect=solver.expect)


def _progress_text(so_far: Result) -> str:
    parts = [counted(so_far.nodes, "node")]
    if so_far.bounds:
        parts.append("value from {} to {}".format(*map(number_text, so_far.bounds)))
    if so_far.depth:
        parts.append(f"depth {so_far.depth}")
    if at_least := getattr(so_far, "at_least", None):
        parts.append(f"cost at least {number_text(at_least)}")
    if so_far.best_move:
        parts.append(f"best so far {so_far.best_move}")
    if so_far.jobs:
        parts.append("{:,} jobs done, {:,} open".format(*so_far.jobs))
    return ", ".join(parts)
