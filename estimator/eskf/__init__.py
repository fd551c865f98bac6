"""Torgesen's (2021) absolute and relative error-state filters, sections 2.4 and 2.5, in one state vector.

The paper runs the two side by side on the same IMU. Here the vehicle's states are the absolute filter, and
their difference from the deck's is the relative one, so each reading is counted once.
"""
