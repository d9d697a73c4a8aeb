"""KaTeX, fetched once with npm, so that the site typesets its maths without another host."""

import re
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

from . import ROOT, SiteError

VERSION = "0.16.47"
CACHE = ROOT / ".cache" / f"katex-{VERSION}.tgz"
NEEDED = re.compile(
    r"package/(?:dist/)?"
    r"(LICENSE|katex\.min\.(?:js|css)|contrib/auto-render\.min\.js|fonts/[\w-]+\.woff2)"
)


def fetch(archive: Path) -> None:
    """Have npm download the package to `archive`."""
    npm = shutil.which("npm")
    if npm is None:
        raise SiteError(
            "The site needs npm once, to fetch KaTeX. Install Node.js and npm, "
            f"or put npm's package katex@{VERSION} at {archive}"
        )
    archive.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=archive.parent) as folder:
        command = [npm, "pack", f"katex@{VERSION}"]
        result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if result.returncode:
            raise SiteError(f"npm could not fetch katex@{VERSION}:\n{result.stderr.strip()}")
        next(Path(folder).glob("*.tgz")).replace(archive)


def install(folder: Path, archive: Path = CACHE) -> None:
    """Put the files that a browser needs in `folder`."""
    if not archive.is_file():
        fetch(archive)
    with tarfile.open(archive) as package:
        for member in package:
            if (needed := NEEDED.fullmatch(member.name)) and (file := package.extractfile(member)):
                target = folder / needed[1]
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(file.read())
