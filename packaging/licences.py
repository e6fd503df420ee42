"""Prints the licences of the crates in a build. Usage: licences.py MANIFEST TARGET [MANIFEST TARGET]..."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# The last three come with fonts.
LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|^ofl|^ufl|^hack-regular\.txt", re.IGNORECASE)


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


def crates(manifest: str, target: str) -> Iterator[dict[str, Any]]:
    """Those from a registry whose code ends up in the program."""
    project = ("--manifest-path", manifest)
    tree = cargo("tree", *project, "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = json.loads(cargo("metadata", *project, "--filter-platform", target, "--format-version", "1"))
    for crate in metadata["packages"]:
        if crate["source"] and (crate["name"], f"v{crate['version']}") in linked:
            yield crate


def main(arguments: list[str]) -> None:
    terms: dict[str, str] = {}
    users_of_text: dict[str, set[str]] = defaultdict(set)
    for manifest, target in zip(arguments[::2], arguments[1::2], strict=True):
        for crate in crates(manifest, target):
            name = f"{crate['name']} {crate['version']}"
            terms[name] = crate["license"] or "see its text below"
            folder = Path(crate["manifest_path"]).parent
            for path in [*folder.glob("*"), *folder.glob("*/*")]:
                if path.is_file() and path.suffix != ".rs" and LICENCE_FILE.search(path.name):
                    users_of_text[path.read_text(errors="replace").strip()].add(name)
    print("panelbench and its firmware contain these Rust crates, under these terms.\n")
    for name, licence in sorted(terms.items()):
        print(f"{name}: {licence}")
    for users, text in sorted((sorted(users), text) for text, users in users_of_text.items()):
        print(f"\n{'=' * 79}\nFrom {', '.join(users)}:\n\n{text}")


if __name__ == "__main__":
    main(sys.argv[1:])
