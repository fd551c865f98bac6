"""An estimator: repeat the camera's last pose, and let doubt grow with its age.

helideck run gnss-denied-landing --plugin examples/last_pose.py --set 'estimators.shadow=["last-pose"]'
"""

import numpy as np

import helideck

DRIFT = np.array([0.5, 0.5, 0.7, 0.1, 0.1, 0.03])  # 1σ of the unknown rates: m/s, then rad/s


@helideck.add_estimator("last-pose")
class LastPose:
    def __init__(self, sheets):
        self.pose = None

    def receive(self, reading):
        if reading.kind == "pose":
            self.pose = reading

    def estimate(self, t):
        if self.pose is None:
            return None
        position, attitude, covariance = np.split(self.pose.data, [3, 7])
        return position, attitude, covariance.reshape(6, 6) + np.diag((DRIFT * (t - self.pose.t)) ** 2)
