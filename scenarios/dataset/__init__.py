"""Labelled frames from many flights, for training and testing a detector."""
