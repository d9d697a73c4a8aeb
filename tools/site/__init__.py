"""Build the book's site: `make docs`, or `python -m tools.site`."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
NBS = ROOT / "nbs"


class SiteError(Exception):
    """Something that stops the build, with a message that says what to do."""
