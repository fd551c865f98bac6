"""Predict the deck's motion from the estimates alone, and say when it will be quiet."""
