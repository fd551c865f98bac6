"""The companion computer that stands beside PX4 or ArduPilot, and talks to it over MAVLink."""
