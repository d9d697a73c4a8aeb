"""Pictures for the API reference, drawn by the examples in the docstrings of mpnb.plots."""

import doctest
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from .api import Entry


def illustrate(entry: Entry, project: Path) -> str:
    """Run a figure's example, save what it draws, and return the Markdown that shows it."""
    path = Path("figures") / f"{entry.anchor}.png"
    (project / path).parent.mkdir(exist_ok=True)
    plt.switch_backend("agg")
    exec(doctest.script_from_examples(entry.doc), {"np": np})
    plt.savefig(project / path, bbox_inches="tight")
    plt.close("all")
    return f'![](/{path.as_posix()}){{fig-alt="What the example of {entry.name} draws"}}'
