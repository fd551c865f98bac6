"""The engine: frames, clock, random streams, rigid bodies, rays, wind and the log. It knows no ship or aircraft."""
