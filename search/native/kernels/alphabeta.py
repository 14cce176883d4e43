"""Alpha-beta with a null window: can the player to move get a score of at least `goal`?

The answer is a bound. One that reaches the goal is at most the true score, and one that falls
short is at least the true score. A frame's `best` is the highest such bound among its moves.
"""

from __future__ import annotations

import ctypes

from gdl.interpreter.abi import FAULT, FLAGS, STATE, TURN, WINS_NEXT
from gdl.interpreter.machine import NOBODY
from gdl.search.native.kernels.bounds import (
    earlier,
    final_score,
    goal_for,
    is_dear,
    limits,
    recall,
    remember,
    seen_from,
    table_for,
)
from gdl.search.native.kernels.intrinsics import (
    address_of,
    call,
    inline,
    prefetch,
    viewer,
    words_at,
)
from gdl.search.native.kernels.ordering import (
    CANDIDATE_BYTES,
    assign,
    candidate,
    hint_of,
    learn,
    merit_of,
    take_likeliest,
)
from gdl.search.native.kernels.stack import begin, join_path, key_of, leave_path
from gdl.search.native.kernels.table import bucket_of, hash_of, split, table_at
from gdl.search.native.kernels.teamwork import (
    LOOK_UP_EVERY,
    drop_what_is_settled,
    heed_marks,
    is_shared,
    mark,
    unmark,
)
from gdl.search.native.layouts import (
    CYCLE,
    DONE,
    OVERFLOW,
    PAUSED,
    WORD,
    AlphaBetaFrame,
    AlphaBetaTask,
    Candidate,
)

task_at, frame_at = viewer(AlphaBetaTask), viewer(AlphaBetaFrame)
FRAME_BYTES = ctypes.sizeof(AlphaBetaFrame)


def search(address: int) -> int:
    """Find the root's `bound`, and if that reaches the goal, the `choice` that does."""
    task = task_at(address)
    if task.top == 0:
        _push_root(task)
    while True:
        if task.marks and task.nodes % LOOK_UP_EVERY == 0 and frame_at(task.top).count == 0:
            drop_what_is_settled(task)
        frame = frame_at(task.top)
        if frame.count == 0:
            status = _open(task, frame)
            if status != DONE:
                return status
        if frame.best < frame.goal and frame.waiting:
            if is_shared(task, frame):
                heed_marks(task, frame)
            _descend(task, frame, take_likeliest(frame))
            continue
        leave_path(task, frame)
        remember(task, frame)
        unmark(task, frame)
        if frame.best >= frame.goal:
            learn(task, frame)
        task.top = frame.parent
        if task.top == 0:
            task.bound, task.choice = frame.best, frame.choice
            return DONE
        parent = frame_at(task.top)
        _offer(parent, frame.state - WORD * STATE, seen_from(task, parent, frame.turn, frame.best))


@inline
def _push_root(task: AlphaBetaTask) -> None:
    root = frame_at(task.stack)
    begin(task, root, 0, task.root, FRAME_BYTES)
    _identify(task, root, task.root, task.root_turn, task.root + WORD * task.words, True)
    root.turn, root.left, root.goal = task.root_turn, task.horizon, task.goal
    root.table, root.marked, widest = task.table, 0, task.extreme
    root.lower, root.upper = recall(task, root.table, root, -widest, widest)


@inline
def _identify(
    task: AlphaBetaTask,
    target: Candidate | AlphaBetaFrame,
    state: int,
    turn: int,
    room: int,
    by_image: bool,
) -> None:
    """Work out a state's key. One that is not the state itself is written in `room`."""
    target.offset = 0
    if task.scoreless:
        points = call(task.scoreless, state, room) * int(task.scale)
        target.offset, state = -points if turn else points, room
    target.key = key_of(task, state, room) if by_image else state
    target.hash = hash_of(table_at(task.table), target.key)


@inline
def _open(task: AlphaBetaTask, frame: AlphaBetaFrame) -> int:
    """Generate the moves, and settle all that can be settled without a search."""
    if task.nodes >= task.budget:
        return PAUSED
    if task.top > task.stack_limit:
        return OVERFLOW
    if not join_path(task, frame):
        return CYCLE
    task.nodes += 1
    frame.count = call(task.survey, frame.state, frame.records)
    if frame.count <= 0:
        return FAULT
    frame.best, frame.waiting = -task.extreme - 1, 0
    _list_candidates(task, frame)
    # The root's move is shown, so it should not give up at once where another holds out.
    if frame.best < frame.goal or (frame.parent == 0 and frame.best < 0):
        _sift_candidates(task, frame)
    frame.listed = frame.waiting
    frame.end = frame.candidates + frame.listed * CANDIDATE_BYTES
    return DONE


@inline
def _list_candidates(task: AlphaBetaTask, frame: AlphaBetaFrame) -> None:
    """Score the moves that end the game or let the next one win it. List the others.

    Where one move alone averts a loss, it is therefore the only one that is searched.
    """
    frame.child_table = table_for(task, frame.left - 1)
    table = table_at(frame.child_table)
    room = frame.records + frame.count * task.record_bytes
    # Images of a state meet early in a game, if at all. Any state will do as its own key.
    by_image = task.canonical != 0 and is_dear(task, frame.left - 1)
    frame.candidates = room + (frame.count * WORD * task.words if by_image or task.scoreless else 0)
    for index in range(frame.count):
        record = frame.records + index * task.record_bytes
        turn = words_at(record)[TURN]
        if turn == NOBODY:
            task.leaves += 1
            _offer(frame, record, seen_from(task, frame, 0, final_score(task, record)))
        elif words_at(record)[FLAGS] & WINS_NEXT:
            task.leaves += 1
            _offer(frame, record, seen_from(task, frame, turn, earlier(task, task.win)))
        else:
            move, state = candidate(frame, frame.waiting), record + WORD * STATE
            _identify(task, move, state, turn, room + index * WORD * task.words, by_image)
            prefetch(bucket_of(table, move.hash))
            move.record = record
            frame.waiting += 1


@inline
def _sift_candidates(task: AlphaBetaTask, frame: AlphaBetaFrame) -> None:
    """Keep the candidates that the table leaves open, unless one of the others reaches the goal."""
    listed, frame.waiting = frame.waiting, 0
    for index in range(listed):
        move = candidate(frame, index)
        record = move.record
        lower, upper = _known(task, frame, move)
        if not _settles(task, frame, record, lower, upper):
            hint, merit = hint_of(task, frame, record), merit_of(task, frame, record)
            assign(candidate(frame, frame.waiting), move, hint, merit)
            frame.waiting += 1
        elif frame.best >= frame.goal:
            break


@inline
def _descend(task: AlphaBetaTask, frame: AlphaBetaFrame, move: Candidate) -> None:
    """Push a candidate, unless the search of an earlier one has settled it on the way."""
    lower, upper = _known(task, frame, move)
    if _settles(task, frame, move.record, lower, upper):
        return
    child = frame_at(frame.end)
    begin(task, child, address_of(frame), move.record + WORD * STATE, FRAME_BYTES)
    child.key, child.hash, child.lower, child.upper = move.key, move.hash, lower, upper
    child.turn, child.left = words_at(move.record)[TURN], frame.left - 1
    child.goal, child.table = goal_for(task, frame, child.turn), frame.child_table
    child.offset, child.marked = move.offset, 0
    if is_shared(task, frame):
        mark(task, frame, child)


@inline
def _known(task: AlphaBetaTask, frame: AlphaBetaFrame, move: Candidate) -> tuple[int, int]:
    """Bounds on the score after a move, for whoever moves then."""
    lower, upper = limits(task, words_at(move.record)[TURN], frame.left - 1)
    return recall(task, frame.child_table, move, lower, upper)


@inline
def _settles(
    task: AlphaBetaTask, frame: AlphaBetaFrame, record: int, lower: int, upper: int
) -> bool:
    """If these bounds say whether the move reaches the goal, offer the one that does."""
    turn = words_at(record)[TURN]
    goal = goal_for(task, frame, turn)
    if lower < goal <= upper:
        return False
    _offer(frame, record, seen_from(task, frame, turn, lower if lower >= goal else upper))
    return True


@inline
def _offer(frame: AlphaBetaFrame, record: int, score: int) -> None:
    if score >= frame.best:
        frame.best, frame.choice = score, record


ENTRIES = (search, split)
