"""The base of all settings, and those of the place and the weather.

Every package keeps its settings in a module that needs nothing but pydantic, so a file is checked at once.
"""

from typing import Annotated, Any, Literal, Self, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, StringConstraints, model_validator

Length = Annotated[float, Field(ge=-1e4, le=1e4)]
Point = tuple[Length, Length, Length]
Positive = Annotated[float, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Degrees = Annotated[float, Field(ge=-720, le=720)]
Rate = Annotated[float, Field(ge=0.01, le=10_000)]
Period = Annotated[float, Field(ge=1, le=1000)]
Name = Annotated[str, StringConstraints(to_lower=True)]


class Settings(BaseModel):
    """A frozen table of keys. The string under a key is its description in the schema and the manual."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", strict=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _choices_in_any_case(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        choices = {name for name, field in cls.model_fields.items() if _is_choice(field.annotation)}
        return {k: v.lower() if k in choices and isinstance(v, str) else v for k, v in given.items()}


def _is_choice(annotation: Any) -> bool:
    return any(get_origin(kind) is Literal for kind in (annotation, *get_args(annotation)))


def table(kind: type[Settings]) -> Any:
    """The default of a key that is itself a table."""
    return Field(default_factory=lambda: kind.model_construct())


def optional() -> Any:
    """The default of a key that may be left out. TOML cannot say None, so it is left out of a dump too."""
    return Field(None, exclude_if=lambda value: value is None)


class Origin(Settings):
    """Where on Earth the landing spot is at the start."""

    latitude_deg: float = Field(-34.3, ge=-89, le=89)
    """Degrees north."""
    longitude_deg: float = Field(18.2, ge=-180, le=180)
    """Degrees east."""
    year: float = Field(2026.0, ge=2025, le=2030)
    """The date, for the World Magnetic Model 2025."""


class Sun(Settings):
    """The sun lights the cameras' scene and glints on the sea."""

    azimuth_deg: Degrees = 40.0
    """Where it stands, in degrees true."""
    elevation_deg: float = Field(35.0, ge=-90, le=90)
    """Its height over the horizon. Below 0 it is night."""


class WindSettings(Settings):
    """The wind over the open sea."""

    speed_mps: float = Field(5.0, ge=0, le=100)
    """Mean speed 20 ft above the sea."""
    from_deg: Degrees = 20.0
    """Where it comes from, in degrees true."""
    follow_sea: bool = False
    """Take the speed, the direction and the roughness from the sea. Any of those that is also given stands."""
    turbulence: Literal["dryden", "none"] = "dryden"
    """Gusts by MIL-F-8785C, or steady air."""
    roughness_m: float = Field(0.04572, gt=0, le=1)
    """Roughness length of the logarithmic shear. The default is MIL-F-8785C's 0.15 ft."""
    rotational_gusts: bool | None = None
    """Whether the gusts differ across the vehicle, and so turn it. By default they do under `realism = "field"`."""
    airwake: bool | Literal["formula"] = True
    """Whether the ship disturbs the air. `formula` uses the formula even where the ship has a wake of its own."""
    density_kgpm3: float = Field(1.225, ge=0, le=2)
    """Air density. 0 switches the air off: no thrust and no drag."""

    def under(self, realism: str) -> Self:
        """With the key filled in whose default follows the realism."""
        usual = realism == "field"
        return self if self.rotational_gusts is not None else self.model_copy(update={"rotational_gusts": usual})
