"""The built-in controllers: from a setpoint and an estimate to actuator commands."""
