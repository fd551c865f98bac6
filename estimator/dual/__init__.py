"""Beechinor's (2020, chapter 3) filters: a dual quaternion, measured by the Plücker lines between lidar beacons."""
