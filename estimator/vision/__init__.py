"""The front end of the colour cameras: the painted squares, and the coloured lamps."""
