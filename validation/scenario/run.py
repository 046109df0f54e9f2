"""[run]: how long to measure, and how strict the verdict is."""

from typing import Annotated

from pydantic import Field

from validation.scenario.section import Count, Fraction, Section, Time


class RunSection(Section):
    seed: Count = 1
    tolerance: Annotated[Fraction, Field(gt=0, lt=1)] = 0.01
    confidence: Annotated[Fraction, Field(gt=0, lt=1)] = 0.99
    duration: Annotated[Time, Field(gt=0)] | None = None
