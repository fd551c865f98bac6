"""Decides what the actuators do, from estimates alone."""
