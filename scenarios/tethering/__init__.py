"""The tether and the survey in a run: wiring, scoring, the log, and the reel's HTTP server."""
