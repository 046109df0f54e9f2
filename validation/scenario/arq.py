"""[arq]: how links retransmit. A window or a retry limit that is not set is unlimited."""

from typing import Annotated, Literal

from pydantic import Field

from validation.scenario.section import Count, Section


class ArqSection(Section):
    protocol: Literal["selective-repeat", "stop-and-wait", "go-back-n", "none"] = "selective-repeat"
    window: Annotated[Count, Field(ge=1)] | None = None
    max_retries: Count | None = None
