"""Truth in, readings out."""
