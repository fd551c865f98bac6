"""Turns a scenario file into a verdict."""
