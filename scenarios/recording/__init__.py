"""A run as run.mcap, and back again. docs/outputs.md lists the topics."""
