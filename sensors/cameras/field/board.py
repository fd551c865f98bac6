"""A board of ArUco or AprilTag markers, as paint on the deck."""

import numpy as np

from sensors.cameras.field.lanes import Grid, Lanes, floor, grid_of, larger, new_grid, sampled, smaller, smoothed
from ship.fixtures import MarkerBoard
from ship.looks.model import markers_of
from simulator.kernel import inner
from simulator.state import Struct


class Board(Struct):
    fore: float
    """The corner of the first marker."""
    port: float
    rows: int
    columns: int
    pitch: float
    gap: float
    cell: float
    cells: Grid
    """The markers as they lie, each with a border of one white cell. 1 is white."""
    side: int
    """Of each there."""

    def __init__(self, board: MarkerBoard | None) -> None:
        if board is None:
            super().__init__(cells=new_grid(2, 2))
            return
        markers = [np.pad(each, 1, constant_values=1.0) for each in markers_of(board)]
        cells = np.block([markers[first : first + board.count[0]] for first in range(0, len(markers), board.count[0])])
        (fore, port), *_ = board.corners()[board.first_id]
        super().__init__(
            fore=fore,
            port=port,
            rows=board.count[1],
            columns=board.count[0],
            pitch=board.marker_m + board.gap_m,
            gap=board.gap_m,
            cell=board.marker_m / (len(markers[0]) - 2),
            cells=grid_of(np.dstack([cells] * 4)),
            side=len(markers[0]),
        )


@inner
def to_board(board: Board, x: Lanes, y: Lanes) -> Lanes:
    """The distance to the board, with its white margin."""
    down, across = board.fore - x, y - board.port
    beyond = larger(down - board.rows * board.pitch, across - board.columns * board.pitch)
    return larger(beyond, -smaller(down, across) - board.gap)


@inner
def board_white(board: Board, x: Lanes, y: Lanes, edge_x: Lanes, edge_y: Lanes) -> Lanes:
    """How white the board is at some points, where edges are blurred so widely."""
    row, down = _place(board, board.fore - x, board.rows, edge_x)
    column, across = _place(board, y - board.port, board.columns, edge_y)
    return sampled(board.cells, down + row * board.side, across + column * board.side)[0]


@inner
def _place(board: Board, offset: Lanes, markers: int, edge: Lanes) -> tuple[Lanes, Lanes]:
    """Along one axis: the nearest marker, and where in its cells interpolation gives the blur of the nearest edge."""
    marker = smaller(larger(floor((offset + board.gap / 2.0) / board.pitch), 0.0), markers - 1.0)
    place = (offset - marker * board.pitch) / board.cell
    cell = smaller(larger(floor(place + 0.5), 0.0), board.side - 2.0)
    return marker, cell + smoothed(0.5 + (place - cell) * board.cell / smaller(edge, board.cell))
