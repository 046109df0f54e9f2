"""What every arrival process has in common."""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True, eq=False)
class Arrivals:
    """When sources make their packets."""

    name: ClassVar[str]
