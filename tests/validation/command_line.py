"""Run the `srra` command in this process."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

from validation.cli import main


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        """Standard output, which must be one object of strict JSON."""
        return json.loads(self.out, parse_constant=_refuse)


def _refuse(constant):
    raise ValueError(f"{constant} is not strict JSON")


def srra_command(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main([str(word) for word in words])
    return Outcome(status, out.getvalue(), err.getvalue())
