"""The paper's numerical example (sections V and VI-C), on a network drawn by its recipe."""

from validation.reproduce.experiment import Reproduction, reproduce
from validation.reproduce.files import write_reproduction

__all__ = ["Reproduction", "reproduce", "write_reproduction"]
