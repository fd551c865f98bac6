"""The aircraft: actuator commands and air in, force and moment out."""
