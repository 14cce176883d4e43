import random

import chess
import pytest

import gdl
from tests.games.peers import Amended, native, open_spiel, play_in_step

# The six positions and their counts are from the Chess Programming Wiki's "Perft Results".
PERFT = {
    chess.STARTING_FEN: [20, 400, 8902, 197281, 4865609],
    "r3k2r/p1ppqpb1/bn2pnp1/3PN3/1p2P3/2N2Q1p/PPPBBPPP/R3K2R w KQkq -": [48, 2039, 97862, 4085603],
    "8/2p5/3p4/KP5r/1R3p1k/8/4P1P1/8 w - -": [14, 191, 2812, 43238, 674624, 11030083],
    "r3k2r/Pppp1ppp/1b3nbN/nP6/BBP1P3/q4N2/Pp1P2PP/R2Q1RK1 w kq -": [6, 264, 9467, 422333],
    "rnbq1k1r/pp1Pbppp/2p5/8/2B5/8/PPP1NnPP/RNBQK2R w KQ - 1 8": [44, 1486, 62379, 2103487],
    "r4rk1/1pp1qppp/p1np1n2/2b1p1B1/2B1P1b1/P1NP1N2/1PP1QPPP/R4RK1 w - -": [
        *(46, 2079, 89890, 3894594)
    ],
}


@pytest.fixture(scope="module")
def game():
    return native("chess")


def position(game, board, more=""):
    picture = "".join(f"  {line}\n" for line in str(board).splitlines())
    return game.position(f"board: |\n{picture}mover: {chess.COLOR_NAMES[board.turn]}\n{more}")


class PythonChess:
    """A python-chess board in the shape of an OpenSpiel state, with only our kinds of draw."""

    def __init__(self, board):
        self.board = board

    def clone(self):
        return PythonChess(self.board.copy())

    def current_player(self):
        return int(self.board.turn == chess.BLACK)

    def legal_actions(self):
        return list(self.board.legal_moves)

    def action_to_string(self, player, move):
        return move.uci()

    def apply_action(self, move):
        self.board.push(move)

    def is_terminal(self):
        return self.board.halfmove_clock >= 100 or not any(self.board.legal_moves)

    def returns(self):
        white = self.board.is_checkmate() * (1 if self.board.turn == chess.BLACK else -1)
        return [white, -white]


class WhiteFirst(Amended):
    """A state of OpenSpiel's chess, whose first player is black, with the seats changed."""

    def current_player(self):
        return 1 - self.state.current_player()

    def returns(self):
        return self.state.returns()[::-1]


@pytest.mark.parametrize("fen", PERFT)
def test_standard_perft_positions_need_only_a_board_and_a_mover(game, fen):
    start = position(game, chess.Board(fen))
    assert gdl.perft(start, len(PERFT[fen]), engine="native") == PERFT[fen]


@pytest.mark.parametrize("fen", PERFT)
def test_in_step_with_python_chess(game, fen):
    board = chess.Board(fen)
    start = position(game, board, f"clock: {board.halfmove_clock}")
    play_in_step(start, PythonChess(board), games=2)


def test_in_step_with_open_spiel(game):
    def uci(theirs, action):
        return chess.Board(str(theirs)).parse_san(theirs.action_to_string(action)).uci()

    def further_draw(theirs):
        if not theirs.is_terminal():
            return False
        board, replay = chess.Board(), open_spiel("chess")
        for action in theirs.history():
            board.push_uci(uci(replay, action))
            replay.apply_action(action)
        return board.is_insufficient_material() or board.is_repetition()

    ends = play_in_step(
        game.initial, WhiteFirst(open_spiel("chess")), uci, games=2, leave=further_draw
    )
    assert all(len(end.history) > 20 for end in ends)


@pytest.mark.parametrize(
    ("fen", "more", "moves", "castles"),
    [
        ("4k3/8/8/8/8/8/8/R3K2R w", "", "", {"e1c1", "e1g1"}),
        ("4k3/8/8/8/8/8/8/R3K2R w", "castling: [a1]", "", {"e1c1"}),
        ("4k3/8/8/8/8/8/8/N3K2r w", "", "", set()),
        ("4k3/8/8/8/8/8/4K3/R6R w", "", "e2e1 e8e7", set()),
        ("4k3/8/8/8/8/8/7R/R3K3 w", "", "h2h1 e8e7", {"e1c1"}),
        ("1r2kr2/8/8/8/8/8/8/R3K2R w", "", "", {"e1c1"}),
    ],
)
def test_castling_in_a_given_position(game, fen, more, moves, castles):
    state = position(game, chess.Board(fen), more).play(moves)
    assert {"e1c1", "e1g1"} & set(state.legal) == castles


def test_mate_on_the_fiftieth_move_wins(game):
    start = position(game, chess.Board("7k/8/6K1/8/8/8/8/R7 w"), "clock: 99")
    assert start.play("a1a8").utility == {"white": 1, "black": -1}
    assert start.play("a1a7").utility == {"white": 0, "black": 0}


def test_captures_are_noisy_and_ordered_by_victim_then_attacker(game):
    state = position(game, chess.Board("4k3/8/2q1r3/3P4/4n3/8/8/2Q4K w")).values
    noisy = [move for move in game.machine.moves(state) if game.machine.noisy(state, move)]
    noisy.sort(key=lambda move: -game.machine.order(state, move))
    assert [move.label for move in noisy] == ["d5c6", "c1c6", "d5e6"]


def test_king_rook_king_in_step_with_python_chess():
    class Ending(PythonChess):
        def clone(self):
            return Ending(self.board.copy())

        def is_terminal(self):
            return not self.board.rooks or not any(self.board.legal_moves)

    ending, dice, results = native("king_rook_king"), random.Random(0), set()
    for seed in range(300):
        board = chess.Board(None)
        board.turn = dice.random() < 0.5
        # In and near a corner, so that mates and stalemates happen.
        squares = dice.sample([chess.square(c, r) for c in range(4) for r in range(3)], 3)
        board.set_piece_map(dict(zip(squares, map(chess.Piece.from_symbol, "KRk"), strict=True)))
        if board.is_valid():
            start = position(ending, board)
            (last,) = play_in_step(start, Ending(board), games=1, seed=seed, longest=12)
            if last.terminal:
                results.add((last.utility["white"], last["rook"] is None))
    assert results == {(1, False), (0, False), (0, True)}
