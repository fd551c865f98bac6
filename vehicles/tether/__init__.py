"""A line from a reel on the deck to the vehicle."""
