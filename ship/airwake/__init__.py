"""`helideck airwake`: a ship's air wake from its shape, by large-eddy simulation. See docs/airwake.md.

Everything here is in a mesh's axes M: x forward, y to port and z up from the water.
"""
