# SPDX-License-Identifier: GPL-2.0-or-later
"""Usage: links.py FOLDER

Prints each reference that leads nowhere: a link of a Markdown page to a file or a heading, a path of
the project that a page names, and a page of the manual that any other file names. It also prints
each page that no other links to. Links to other sites are not followed.
"""

import os
import re
import sys
from pathlib import Path

root = Path(sys.argv[1]).resolve()
files = []
for folder, folders, names in os.walk(root):
    folders[:] = [name for name in folders if name not in (".git", "build", "releases", "__pycache__")]
    files += [Path(folder, name) for name in names]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


linked = {root / "README.md"}
for file in sorted(files):
    name = file.relative_to(root)
    if file.suffix != ".md":
        paths = re.findall(r"(?<![\w/])docs/[\w/-]+\.md", file.read_text(errors="replace"))
    else:
        paths = re.findall(r"`(?:bash )?((?:common|ftl|hostif|hw|scripts|tests|tools|vm-images)/[\w./-]*)[` ]", prose(file))
        for link in re.findall(r"\]\((?!https?:)([^)]*)\)", prose(file)):
            path, _, anchor = link.partition("#")
            target = (file.parent / path).resolve() if path else file
            if target != file:
                linked.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                print(f"{name}: {link}")
    for path in paths:
        if not (root / path).exists():
            print(f"{name}: {path}")
for file in sorted(files):
    if file.suffix == ".md" and file not in linked and "docs" in file.relative_to(root).parts:
        print(f"{file.relative_to(root)}: no page links to it")
