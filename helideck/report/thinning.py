"""Keep only as much of a log as a plot can show, so that a long run's report takes no more memory than another's."""

import math

from simulator.log import Entry

_POINTS, _PICTURES = 3000, 12
_PICTURE_BYTES = 20_000
_KEPT_WHOLE = ("/events", "/aids", "/prediction/")


class Thinning:
    """Keeps each topic's first moment in each slot of time, and all that arrived with a picture that was kept."""

    def __init__(self, duration: float) -> None:
        self._duration = max(duration, 1e-9)
        self._kept: dict[str, tuple[int, float]] = {}  # each topic's latest slot, and the moment kept in it
        self._picture_times: dict[str, float] = {}

    def __call__(self, entry: Entry) -> bool:
        is_picture, source = len(entry.data) > _PICTURE_BYTES, entry.topic.rpartition("/")[0]
        slot = math.floor(entry.t / self._duration * (_PICTURES if is_picture else _POINTS) + 1e-6)
        if self._kept.get(entry.topic, (-1,))[0] != slot:
            self._kept[entry.topic] = (slot, entry.t)
            if is_picture:
                self._picture_times[source] = entry.t
        moments = (self._kept[entry.topic][1], self._picture_times.get(source))
        return entry.t in moments or entry.topic.startswith(_KEPT_WHOLE)
