"""Solve a growing pose graph in bounded time: only its newest poses are free to move."""

import gtsam
import numpy as np

from estimator.drpgo.graph import ORIGIN, Edge, Factor, Graph, Pose, hold
from simulator.vectors import Array

WINDOW = 25
"""How many poses stay free. An anchor's lap fits within it, so its first closure straightens the whole lap."""


class Smoother:
    """iSAM2 over a window. A pose that leaves it is marginalised, and kept as a fixed place in the map."""

    def __init__(self) -> None:
        settings = gtsam.ISAM2Params()
        settings.findUnusedFactorSlots = True  # or the list of factors would grow for ever
        settings.relinearizeSkip = 1
        settings.setFactorization("QR")  # the weights span too many decades for Cholesky
        self._isam = gtsam.IncrementalFixedLagSmoother(WINDOW - 0.5, settings)
        self._free: list[int] = []
        self._map: dict[int, Pose] = {}
        self._covariances: dict[int, Array] = {}

    def __contains__(self, key: int) -> bool:
        return key in self._covariances

    def extend(self, piece: Graph) -> tuple[Pose, Array]:
        """Add one pose and its measurements. Returns where it is now, and its covariance in its own frame."""
        ((key, guess),) = piece.poses.items()
        factors, values = gtsam.NonlinearFactorGraph(), gtsam.Values()
        values.insert(key, guess)
        if piece.fixed:
            values.insert(ORIGIN, gtsam.Pose3())
            factors.add(hold(ORIGIN, gtsam.Pose3()))
            factors.add(hold(key, guess))
        self._free.append(key)
        if len(self._free) > WINDOW:
            leaving = self._free.pop(0)
            self._map[leaving] = self._isam.calculateEstimatePose3(leaving)
        for each in piece.measurements:
            factors.add(self._from_map(each) if isinstance(each, Edge) and each.start in self._map else each.factor())
        age = float(len(self._covariances))
        self._isam.update(factors, values, {key: age, ORIGIN: age})
        self._covariances[key] = self._isam.marginalCovariance(key)
        return self._isam.calculateEstimatePose3(key), self._covariances[key]

    def _from_map(self, edge: Edge) -> Factor:
        """An edge from a fixed place says where its end is, as surely as that place was known when it was new."""
        carry = edge.pose.inverse().AdjointMap()
        covariance = carry @ self._covariances[edge.start] @ carry.T + np.linalg.inv(edge.information)
        noise = gtsam.noiseModel.Gaussian.Covariance(covariance)
        return gtsam.PriorFactorPose3(edge.end, self._map[edge.start].compose(edge.pose), noise)
