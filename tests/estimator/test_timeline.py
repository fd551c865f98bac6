import numpy as np

from estimator.maths.timeline import MEMORY_S, Timeline


def new_timeline():
    applied = []
    return Timeline(applied.copy, lambda saved: applied.__setitem__(slice(None), saved)), applied


def test_steps_take_effect_in_the_order_of_their_times_however_they_arrive():
    random, (timeline, applied) = np.random.default_rng(0), new_timeline()
    times = np.arange(1500) * 0.007
    for t in times[np.argsort(times + random.uniform(0.0, 1.2, len(times)) * (random.random(len(times)) < 0.2))]:
        timeline.add(t, applied.append, t)
        if random.random() < 0.5:
            timeline.catch_up()
    timeline.catch_up()
    assert applied == list(times)
    assert len(timeline._steps) < 3.0 * MEMORY_S / 0.007


def test_a_step_from_before_its_memory_is_dropped():
    timeline, applied = new_timeline()
    for t in (5.0, 5.0 - MEMORY_S - 0.1, 4.0):
        timeline.add(t, applied.append, t)
    timeline.catch_up()
    assert applied == [4.0, 5.0]


def test_while_it_keeps_all_it_can_go_back_to_its_start():
    (timeline, applied), times = new_timeline(), list(np.arange(100) * 0.1)
    timeline.keeps_all = True
    for t in times[1:] + times[:1]:
        timeline.add(t, applied.append, t)
        timeline.catch_up()
    assert applied == times
