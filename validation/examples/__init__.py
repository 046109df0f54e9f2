"""Scenarios that ship with the package and run by name. A new one is a TOML file here."""

from pathlib import Path

EXAMPLES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
