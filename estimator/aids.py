"""What can tell an estimator where the vehicle is."""

AIDS = ("briefing", "drag", "GNSS", "RTK", "bearing", "single beacons", "beacons' pose", "paint", "lasers", "lidar")
"""Roughly from far to near. `Estimate.aids` has a bit for each, in this order."""
BRIEFING, DRAG, GNSS, RTK, BEARING, LIGHTS, BEACONS, PAINT, LASERS, LIDAR = range(len(AIDS))


def names_of(bits: int) -> list[str]:
    return [name for place, name in enumerate(AIDS) if bits >> place & 1]
