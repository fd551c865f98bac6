"""The sea, the hull, its motion, its air wake and the fixtures on its deck."""
