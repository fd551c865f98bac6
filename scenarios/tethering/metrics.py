"""The names of the metrics of a tethered flight. Those of the survey are taken from truth while it sweeps."""

TETHER_METRICS = {
    "tether.peak_tension_n": "The greatest tension at the vehicle.",
    "tether.broken": "1 if the tether broke, else 0.",
    "survey.arcs": "How many arcs of the plan had all their passes.",
    "survey.sweep_deg": "The least that any arc reached to either side of straight downwind.",
    "survey.height_rmse_m": "Error of the height over the reel, while sweeping.",
    "survey.nose_rms_deg": "The angle between the heading and the bearing of the reel, while sweeping.",
    "survey.pitch_offset_deg": "Mean pitch beyond that commanded, while sweeping on a taut tether.",
    "survey.slack_s": "How long the survey paused for a slack tether.",
    "map.cells": "How many cells of 1 m the map of the air wake has.",
    "map.flow_rmse_mps": "Length of the error of their mean flow.",
    "map.turbulence_rmse_mps": "Error of their turbulence.",
}
