"""Usage: apidiff.py APIDIFF COMMIT

Fail if the exported Go API of the current folder breaks a program written against COMMIT.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# No other module could name these types, so one may give way to any other named type.
INTERNAL_TYPE = re.compile(r"\*?[\w./-]+/internal/[\w/]+\.\w+")
NAMED_TYPE = r"\*?[\w./-]*[A-Z]\w*"
# The lab's harness serves this repository's own tests.
NOT_PROMISED = re.compile(r"/(internal|test)(/|$)")

NO_HISTORY = """\
The Go API was not checked: the released commit {commit} is not in this folder's history.
  In a shallow clone, run: git fetch --unshallow (with actions/checkout, set fetch-depth: 0)
  A source tarball has no history: run make lint-api in a full clone."""


def run(*command: str | Path, folder: str = ".") -> str:
    return subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout


def has_commit(commit: str) -> bool:
    try:
        run("git", "rev-parse", "--quiet", "--verify", commit + "^{commit}")
    except (FileNotFoundError, subprocess.CalledProcessError):
        return False
    return True


def public_packages(folder: str) -> list[str]:
    libraries = run("go", "list", "-find", "-f", '{{if ne .Name "main"}}{{.ImportPath}}{{end}}', "./...", folder=folder)
    return [package for package in libraries.split() if not NOT_PROMISED.search(package)]


def record_release(apidiff: Path, commit: str, record: Path) -> None:
    """Write the API of each of the commit's packages to a file. The folder appears whole or not at all."""
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory(dir=record.parent) as scratch:
        run("git", "archive", "--output", f"{scratch}/source.tar", commit)
        run("tar", "-xf", f"{scratch}/source.tar", "-C", source)
        files = Path(scratch, "api")
        files.mkdir()
        for package in public_packages(source):
            run(apidiff, "-w", files / package.replace("/", "+"), package, folder=source)
        files.rename(record)


def replaces_only_internal_types(change: str) -> bool:
    types = re.fullmatch(r"- .*?: changed from (.*) to (.*)", change)
    if types is None or not INTERNAL_TYPE.search(types[1]):
        return False
    allowed = NAMED_TYPE.join(re.escape(part) for part in INTERNAL_TYPE.split(types[1]))
    return re.fullmatch(allowed, types[2]) is not None


def incompatible_changes(apidiff: Path, record: Path) -> list[str]:
    present = public_packages(".")
    found = []
    for released in sorted(record.iterdir()):
        package = released.name.replace("+", "/")
        changes = run(apidiff, "-incompatible", released, package).splitlines() if package in present else ["- removed"]
        found += [f"{package} {change}" for change in changes if not replaces_only_internal_types(change)]
    return found


def main(apidiff: Path, commit: str) -> int:
    record = apidiff.with_name(f"{apidiff.name}-{commit}")
    if not record.exists():
        if not has_commit(commit):
            print(NO_HISTORY.format(commit=commit[:7]), file=sys.stderr)
            # As with the lab tests, only CI may not skip the check.
            return 1 if os.environ.get("CI") else 0
        record_release(apidiff, commit, record)
    changes = incompatible_changes(apidiff, record)
    if changes:
        print(f"These changes break programs written against {commit[:7]}:", *changes, sep="\n", file=sys.stderr)
        print("Keep the old name and signature, and add the new one beside it.", file=sys.stderr)
    return 1 if changes else 0


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2]))
    except subprocess.CalledProcessError as failure:
        sys.exit(f"The Go API could not be checked: {Path(failure.cmd[0]).name} failed")
