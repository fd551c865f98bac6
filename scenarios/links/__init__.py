"""Wire a simulation to an autopilot or a computer outside this process."""
