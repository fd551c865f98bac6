"""The keys of the deck's prediction."""

from pydantic import Field

from simulator.settings import Positive, Settings


class PredictionSettings(Settings):
    """Predicting the deck, and the limits within which it counts as quiescent."""

    enabled: bool = True
    """Whether `land` waits for a quiet moment and plans its descent. If not, it chases the deck down at once."""
    roll_deg: Positive = 4.0
    """The limit of roll."""
    pitch_deg: Positive = 3.0
    """The limit of pitch."""
    heave_rate_mps: Positive = 1.0
    """The limit of the spot's vertical speed."""
    patience_s: float = Field(60.0, gt=0, le=86_400)
    """After waiting this long, `land` widens the limits steadily: to twice their size when it has waited twice that."""
