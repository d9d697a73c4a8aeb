"""Build the site in _site/ from the notebooks' stored outputs, and check it."""

import argparse
import sys

from . import ROOT, SiteError


def main() -> None:
    """Build the site, and exit with a list of its faults if it has any."""
    parser = argparse.ArgumentParser(prog="python -m tools.site", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="draw two frames for each widget")
    quick = parser.parse_args().quick
    try:
        from .build import build

        faults = build(ROOT / "_proc", ROOT / "_site", quick=quick)
    except ModuleNotFoundError as error:
        sys.exit(f'The site needs {error.name}: run make docs, or pip install -e ".[dev]"')
    except SiteError as error:
        sys.exit(str(error))
    if faults:
        sys.exit("\n".join(["The site has faults:", *faults]))
    print(f"The site is ready: {(ROOT / '_site' / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
