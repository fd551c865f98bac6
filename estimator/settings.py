"""The keys of the estimators, and the table of their names."""

from typing import Self

from pydantic import Field, model_validator

from simulator.settings import Name, Settings
from simulator.text import nearest

ESTIMATORS = {
    "eskf": "estimator.eskf.filter:Eskf",
    "eskf-quasistatic": "estimator.eskf.filter:QuasistaticEskf",
    "drpgo": "estimator.drpgo.coasting:Coasting",
    "truth": "estimator.truth:Truth",
}
"""Where each estimator's class is. It is imported only when a scenario asks for it."""


class EstimatorsSettings(Settings):
    """The estimators that run on board."""

    fly_on: Name = "eskf"
    """The one that the autopilot uses: `eskf`, `eskf-quasistatic`, or `truth` through the mocap sensor."""
    shadow: tuple[Name, ...] = Field((), max_length=32)
    """Others that run beside it and are scored, but are not flown on."""

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([self.fly_on, *self.shadow]))

    @model_validator(mode="after")
    def _known(self) -> Self:
        for name in self.names:
            if name not in ESTIMATORS:
                guess = nearest(name, ESTIMATORS)
                hint = f"did you mean {guess}?" if guess else f"choose from {', '.join(ESTIMATORS)}"
                raise ValueError(f"{'fly_on' if name == self.fly_on else 'shadow'} = {name!r} is unknown; {hint}")
        return self
