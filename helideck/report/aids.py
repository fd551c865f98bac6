"""Which sensors held the estimate at each moment, under the distance from the spot and the estimate's error."""

import numpy as np
from matplotlib.figure import Figure

from estimator.aids import AIDS
from helideck.report.page import plots
from scenarios.recording.flight import Flight
from sensors.topics import vec3
from simulator.vectors import Array


def timeline(flight: Flight, relative: Array) -> Figure:
    figure, (lengths, bars) = plots(2, 1, 4.6, share_x=True)
    lengths.plot(
        relative[:, 0], np.linalg.norm(relative[:, 1:4], axis=1), color="#555f6b", label="distance from the spot"
    )
    for topic, colour, label in (("position", "#174a7c", "error of the estimate"), ("sigma", "#8db8e0", "its own 1σ")):
        rows = [(t, np.linalg.norm(vec3(message.vector))) for t, message in flight.messages(f"/error/{topic}")]
        lengths.plot(*np.array(rows).reshape(-1, 2).T, color=colour, lw=0.9, label=label)
    lengths.set(yscale="log", ylabel="m")
    lengths.set_ylim(bottom=3e-3)
    lengths.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=3, frameon=False)

    changes = [(t, message.data.split(", ")) for t, message in flight.messages("/aids")]
    ends = [t for t, _ in changes[1:]] + [relative[-1, 0]]
    used = [aid for aid in AIDS if any(aid in held for _, held in changes)]
    for row, aid in enumerate(used):
        spans = [(t, end - t) for (t, held), end in zip(changes, ends, strict=True) if aid in held]
        bars.broken_barh(spans, (row - 0.35, 0.7), color="#174a7c", lw=0, antialiased=False)
    bars.set(yticks=range(len(used)), yticklabels=used, ylim=(len(used) - 0.4, -0.6), xlabel="time (s)")
    return figure
