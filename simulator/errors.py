"""The two ways in which Helideck refuses or fails. Each message names the cause."""


class InputError(Exception):
    """A file, key or argument is wrong, and nothing was run. The command line exits 2."""


class RunError(Exception):
    """A run broke: a link was lost, the state is not finite, or the disk is full. The command line exits 3."""
