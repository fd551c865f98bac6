"""One module for each command, or family of commands, of the `helideck` program."""
