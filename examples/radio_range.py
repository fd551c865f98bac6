"""A sensor: a radio that measures the distance to the spot, to 10 cm and out to 60 m.

    helideck run landing --plugin examples/radio_range.py

Its readings go to every estimator, and into the log as /sensors/radio_range/values.
"""

import math

import helideck


@helideck.add_sensor("radio_range", rate_hz=20, latency_s=0.01)
def radio_range(t, vehicle, deck, random):
    distance = math.dist(vehicle.position, deck.position)
    return [distance + random.normal(0.0, 0.1)] if distance < 60.0 else None
