"""[arq] and [end_to_end]: retransmission by links and by sources. Unset limits are unlimited."""

from typing import Annotated, Literal

from pydantic import Field

from validation.scenario.packets import AtLeastOne, Overhead
from validation.scenario.section import Count, Fraction, Section, Time


class ArqSection(Section):
    protocol: Literal["selective-repeat", "stop-and-wait", "go-back-n", "none"] = "selective-repeat"
    window: AtLeastOne | None = None
    max_retries: Count | None = None
    timeout: Time | None = None
    ack_size: Overhead = 0
    ack_loss: Fraction = 0.0
    in_order: bool = False


class EndToEndSection(Section):
    enabled: bool = False
    window: AtLeastOne = 1000
    max_retries: Count | None = None
    timeout: Annotated[Time, Field(gt=0)] | None = None
    ack_loss: Fraction = 0.0
