"""[packets]: what the sources send, and how much the links can queue."""

from typing import Annotated, Literal

from pydantic import Field

from validation.scenario.section import Count, Positive, Section, Size


class PacketsSection(Section):
    size: Annotated[Size, Field(ge=1)] = 1000.0
    arrivals: Literal["poisson", "constant", "on-off"] = "poisson"
    load: Positive = 1.0
    buffer: Count = 1000
