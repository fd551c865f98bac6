"""Parameters that have changed their names between releases, and those that a flight can do without."""

_CENTI = 100.0
_RENAMED: tuple[dict[str, float], ...] = (
    # ArduPilot 4.7 went from centimetres and centidegrees to metres and degrees (its PRs 31513 and 32147).
    {"WPNAV_SPEED": _CENTI, "WP_SPD": 1.0},
    {"WPNAV_SPEED_UP": _CENTI, "WP_SPD_UP": 1.0},
    {"WPNAV_SPEED_DN": _CENTI, "WP_SPD_DN": 1.0},
    {"WPNAV_ACCEL": _CENTI, "WP_ACC": 1.0},
    {"WPNAV_ACCEL_Z": _CENTI, "WP_ACC_Z": 1.0},
    {"ANGLE_MAX": _CENTI, "ATC_ANGLE_MAX": 1.0},
    {"RNGFND1_MAX_CM": _CENTI, "RNGFND1_MAX": 1.0},
    {"RNGFND1_MIN_CM": _CENTI, "RNGFND1_MIN": 1.0},
    *(
        dict.fromkeys(names, 1.0)
        for names in (
            ("PSC_JERK_XY", "PSC_JERK_NE", "PSC_NE_JERK"),  # the last since its PR 33843
            ("PSC_JERK_Z", "PSC_JERK_D", "PSC_D_JERK"),
            *((f"PSC_VELXY_{term}", f"PSC_NE_VEL_{term}") for term in "PID"),
            *((f"SIM_GPS_POS_{axis}", f"SIM_GPS1_POS_{axis}") for axis in "XYZ"),
            ("GPS_TYPE", "GPS1_TYPE"),  # these three since 4.6
            ("GPS_DELAY_MS", "GPS1_DELAY_MS"),
            *((f"GPS_POS1_{axis}", f"GPS1_POS_{axis}") for axis in "XYZ"),
            ("SIM_GPS_NOISE", "SIM_GPS1_NOISE"),
            # PX4 moved the receiver's parameters out of its EKF (its PRs 26634 and 26660), and then called them GNSS.
            ("EKF2_GPS_DELAY", "SENS_GPS0_DELAY", "SENS_GNSS0_DELAY"),
            *((f"EKF2_GPS_POS_{axis}", f"SENS_GPS0_OFF{axis}", f"SENS_GNSS0_OFF{axis}") for axis in "XYZ"),
        )
    ),
)
"""Each parameter's names, with what one metre, or one of whatever it measures, is under that name."""
_UNITS = {name: units for units in _RENAMED for name in units}
_DISPENSABLE = (
    *("SIM_", "BAT", "COM_LOW_BAT_ACT", "IMU_GYRO_CAL_EN", "EKF2_RNG_CTRL", "EKF2_IMU_POS_"),
    *("LNDMC_", "MPC_LAND_CRWL", "MPC_ACC_DECOUPLE", "EKF2_GPS_POS_", "H_COL_ANG_", "H_COL_LAND_MIN"),
)
"""How the oldest names begin."""


def names_of(name: str) -> tuple[str, ...]:
    """All the names of a parameter, the oldest first."""
    return tuple(_UNITS.get(name, (name,)))


def under_each_name(name: str, value: float) -> dict[str, float]:
    units = _UNITS.get(name, {name: 1.0})
    return {other: value / units[name] * unit for other, unit in units.items()}


def matters(name: str) -> bool:
    """Whether a flight on the stock value would be unsafe, or would not be the flight that was asked for."""
    return not names_of(name)[0].startswith(_DISPENSABLE)
