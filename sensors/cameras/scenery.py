"""The keys of `[scenery]`."""

from pydantic import Field

from simulator.settings import Settings


class Scenery(Settings):
    """What the field renderer draws. Each key takes one thing out of its pictures, or scales it."""

    waves: bool = True
    """The waves that move the ship. Without them the sea is a rippled plane."""
    whitecaps: float = Field(1.0, ge=0, le=10)
    """Scales how much of the sea is breaking."""
    wake: bool = True
    """The foam round the ship and astern of her."""
    smooth_outlines: bool = True
    """Four samples of each pixel, in place of one."""
    fittings: bool = True
    """Rails, nets, doors, windows and aerials. Nothing collides with them, and the lidar does not see them."""
    wear: float = Field(1.0, ge=0, le=3)
    """Scales the deck's grit, stains and worn paint, and the hull's rust."""
    reflections: bool = True
    """Whether a wet deck mirrors the sky and the lights. `weather.wet_share` says how much of it is wet."""
    ship_shadow: bool = True
    """The shadow of the ship, on herself and on the sea."""
    vehicle_shadow: bool = True
    """The shadow of the aircraft."""
    airframe: bool = True
    """The aircraft's own legs, arms and rotors, where a colour camera has them in view."""
    ship_lights: bool = True
    """Navigation lights, floodlamps and the lights round the deck's edge, at night and in rain or fog."""
