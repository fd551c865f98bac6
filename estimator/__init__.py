"""Readings in, estimates out. Nothing here can see the truth."""
