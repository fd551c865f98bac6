"""Distributed range-enhanced pose graph optimisation, after Torgesen (2021), chapter 4."""
