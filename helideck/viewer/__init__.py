"""The window: fly by hand, watch a run, or play a log. docs/viewer.md is its manual.

All three draw a `Snapshot`. Modules that import `pyglet.gl` are imported only after `display.open_window`.
"""
