"""One validation for each combination of settings, stored as it finishes."""

from validation.sweeps.results import Sweep, load_sweep
from validation.sweeps.sweeping import sweep

__all__ = ["Sweep", "load_sweep", "sweep"]
