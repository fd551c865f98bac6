"""Irwin's (2014) estimator: the weighted mean of whatever says where the deck is (chapter 5)."""
