"""A board of ArUco or AprilTag markers, as paint on the deck."""

import math

import numpy as np

from ship.fixtures import MarkerBoard
from simulator.kernel import inner
from simulator.state import Matrix, Struct
from simulator.vectors import Array, smoothstep


class Board(Struct):
    fore: float
    """The corner of the first marker."""
    port: float
    rows: int
    columns: int
    pitch: float
    gap: float
    cell: float
    cells: Matrix
    """Each marker in turn, downward, with a white border: 1 is white."""

    def __init__(self, board: MarkerBoard | None) -> None:
        if board is None:
            super().__init__(cells=np.empty((0, 0)))
            return
        markers = [np.pad(each, 1, constant_values=1.0) for each in _markers(board)]
        (fore, port), *_ = board.corners()[board.first_id]
        super().__init__(
            fore=fore,
            port=port,
            rows=board.count[1],
            columns=board.count[0],
            pitch=board.marker_m + board.gap_m,
            gap=board.gap_m,
            cell=board.marker_m / (len(markers[0]) - 2),
            cells=np.vstack(markers),
        )


def _markers(board: MarkerBoard) -> list[Array]:
    import cv2  # slow to import

    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, f"DICT_{board.dictionary.upper()}"))
    return [dictionary.generateImageMarker(number, dictionary.markerSize + 2) / 255.0 for number in board.corners()]


@inner
def to_board(board: Board, x: float, y: float) -> float:
    """The distance to the board, with its white margin."""
    if not board.rows:
        return math.inf
    down, across = board.fore - x, y - board.port
    beyond = max(down - board.rows * board.pitch, across - board.columns * board.pitch)
    return max(beyond, -min(down, across) - board.gap)


@inner
def board_white(board: Board, x: float, y: float, edge_x: float, edge_y: float) -> float:
    """How white a point of the board is, where edges are blurred so widely."""
    row, top, down = _cell_of(board, board.fore - x, board.rows, edge_x)
    column, left, across = _cell_of(board, y - board.port, board.columns, edge_y)
    cells, top = board.cells, top + (row * board.columns + column) * board.cells.shape[1]
    upper = cells[top, left] + (cells[top, left + 1] - cells[top, left]) * across
    lower = cells[top + 1, left] + (cells[top + 1, left + 1] - cells[top + 1, left]) * across
    return float(upper + (lower - upper) * down)


@inner
def _cell_of(board: Board, offset: float, markers: int, edge: float) -> tuple[int, int, float]:
    """Along one axis: the nearest marker, the cell before the nearest edge, and the share of the cell after it."""
    marker = min(max(int((offset + board.gap / 2.0) / board.pitch), 0), markers - 1)
    place = (offset - marker * board.pitch) / board.cell
    cell = min(max(int(place + 0.5), 0), board.cells.shape[1] - 2)
    return marker, cell, smoothstep(0.5 + (place - cell) * board.cell / min(edge, board.cell))
