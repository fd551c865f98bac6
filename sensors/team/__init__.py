"""The sensors that a member of a team carries in place of GNSS."""
