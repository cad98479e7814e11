"""Reading and building the manual's lists of files to copy."""

import re
import subprocess
from pathlib import Path

from harness import BUILT, ROOT

SYSTEM = [folder for folder in BUILT["includes"].split("|") if folder not in (str(ROOT / "src"), str(ROOT / "src/demo"), "/usr/include")]


def rows_in(page):
    return {name: (re.findall(r"\w+", others), re.findall(r"`(.*?)`", files))
            for name, others, files in re.findall(r"^\| `?([\w-]+)`? \|([\w ,]*)\| (`.*) \|$", page, re.M)}


def files_for(rows, row):
    others, files = rows[row]
    found = {file.relative_to(ROOT / "src").as_posix() for each in files for file in (ROOT / "src").glob(each.replace("NAME", "*"))}
    return found.union(*[files_for(rows, other) for other in others])


class ListBuilder:
    """The compiler says which files each source reads, and the linker which objects it needs."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "main.cpp").write_text('#include "volk.cpp"\nint main() {}\n')
        assert self.compile("-c", "main.cpp") == ""

    def compile(self, *words):
        """Returns the compiler's messages."""
        return subprocess.run([BUILT["compiler"], "-std=c++20", f"-I{ROOT}/src", *map(str, words),
                               *[f"-isystem{folder}" for folder in SYSTEM]], cwd=self.folder, capture_output=True, text=True).stderr

    def files_read(self, files):
        read = set()
        for source in [name for name in files if name.endswith(".cpp")]:
            record = self.folder / Path(source).with_suffix(".d").name
            if not record.exists():
                assert (messages := self.compile("-c", "-MMD", ROOT / "src" / source)) == "", messages
            read.update(re.findall(r"/src/([\w/]+\.\w+)", record.read_text()))
        return read

    def link(self, files):
        return self.compile("main.o", *[Path(name).with_suffix(".o").name for name in files if name.endswith(".cpp")], "-ldl")
