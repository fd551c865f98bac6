"""How the ship looks, to the viewer and to the cameras. Nothing collides with any of it."""
