"""Refusing work that cannot fit, before it begins."""

from srra.errors import TooLargeError

_ALWAYS_FITS = 100e6


def require_memory(needed: float, work: str) -> None:
    """Raise `TooLargeError` if `work` is estimated to need more bytes than are available."""
    if needed < _ALWAYS_FITS:
        return
    import psutil

    available = psutil.virtual_memory().available
    if needed > available:
        raise TooLargeError(
            f"{work} needs about {needed / 1e9:.3g} GB of memory, and {available / 1e9:.3g} GB is "
            "available. Use fewer destinations or links, or a larger machine."
        )
