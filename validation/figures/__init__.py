"""Matplotlib figures of solutions, validations and studies. None of them touches pyplot."""

from validation.figures.network import network_figure
from validation.figures.style import save_figure, save_figures

__all__ = ["network_figure", "save_figure", "save_figures"]
