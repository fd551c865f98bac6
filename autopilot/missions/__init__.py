"""Missions: from an estimate to the velocity that the vehicle should have. Any autopilot can fly them."""
