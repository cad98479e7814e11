"""Whatever the docs link to or name exists."""

import re
from pathlib import Path

from harness import BUILT, ROOT, Test, listed, names, run, succeeded


def read(*patterns):
    return {file: file.read_text(encoding="utf-8") for each in patterns for file in ROOT.glob(each)}


PAGES = read("README.md", "docs/*.md")
FLAG = r"(?<![\w-])--[a-z][\w-]*"
FILE = r"(?<![\w/.$-])((?:src|shaders|tests|docs|\.ci)/[\w/.*-]*|[\w*]+\.(?:cpp|h|vert|frag|glsl)\b)"


def code_in_pages():
    """Each line of a shell block, and each span in backticks."""
    for page, text in PAGES.items():
        if page.name == "changelog.md":  # which names what is gone
            continue
        for block in re.findall(r"```sh\n(.*?)```", text, re.S):
            yield from ((page.name, line.split(" # ")[0]) for line in block.splitlines())
        prose = re.sub(r"```.*?```", "", text, flags=re.S)
        yield from ((page.name, span) for span in re.findall(r"`([^`]+)`", prose))


def help_text():
    return succeeded(run("--help")).stdout.decode()


class Docs(Test):
    def test_links_lead_somewhere(self):
        links = [(page, link) for page, text in PAGES.items()
                 for link in re.findall(r"\]\((.*?)\)", re.sub(r"```.*?```", "", text, flags=re.S))]
        for page, link in links:
            name, _, anchor = link.partition("#")
            target = (page.parent / name).resolve() if name else page
            self.assertTrue(target.exists(), f"{page.name} links to {link}")
            if anchor:
                headings = re.findall(r"^#+ (.*)", PAGES[target].lower(), re.M)
                self.assertIn(anchor, [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings])
        listed = {link for page, link in links if page.name == "README.md"}
        self.assertLessEqual({f"docs/{page.name}" for page in ROOT.glob("docs/*.md")}, listed)

    def test_files_exist(self):
        for page, code in code_in_pages():
            for name in re.findall(FILE, code):
                found = [file for folder in (".", "src", "src/demo", "src/tool", "shaders", "docs/examples")
                         for file in (ROOT / folder).glob(name.replace("NAME", "*").rstrip("/"))]
                self.assertTrue(found, f"{page} names {name}")

    def test_functions_and_other_names_exist(self):
        files = read("Makefile", "CMakeLists.txt", "src/**/*.*", "shaders/*", "tests/*/*.py", "docs/examples/*")
        vulkan = [file.read_text() for folder in BUILT["includes"].split("|")
                  for file in Path(folder).glob("vulkan/*.h")]
        known = set(re.findall(r"\w+", " ".join([*files.values(), *vulkan])))
        for page, code in code_in_pages():
            if re.fullmatch(r"\w+", code) and re.search(r"_|[A-Z]", code):
                self.assertTrue(code in known, f"{page} names {code}")
            for folder, name in re.findall(r"\b(program|simulated|project|ports|drivers|users|latest)\.([A-Z]\w+)", code):
                tests = "".join(read(f"tests/{folder}/*.py").values())
                self.assertTrue(f"class {name}(" in tests, f"{page} names {folder}.{name}")

    def test_every_excerpt_matches_the_source_that_it_quotes(self):
        """A block names its file after its language, and "..." stands for lines that are left out."""
        def bare(text):
            return "".join(f"\n{line.strip()}" for line in text.splitlines()) + "\n"
        blocks = [(page.name, *block) for page, text in PAGES.items()
                  for block in re.findall(r"^```(?:c|cpp|glsl)\b *(.*?)\n(.*?)^```", text, re.S | re.M)]
        self.assertGreater(len(blocks), 30)
        for page, file, code in blocks:
            if not file and page in ("debugging.md", "taking-the-code.md"):  # lines to add, which tests/ports does add
                continue
            rest = bare((ROOT / file).read_text()) if file else ""
            for piece in re.split(r"^\.\.\.\n", code, flags=re.M):
                self.assertTrue(bare(piece) in rest, f"{page} quotes {file or 'no file'}, which lacks:\n{piece}")
                rest = "\n" + rest.partition(bare(piece))[2]

    def test_flags_and_make_targets_exist(self):
        flags = re.findall(FLAG, help_text())
        targets = re.search(r"\.PHONY:(.*)", (ROOT / "Makefile").read_text())[1].split()
        for page, code in code_in_pages():
            if not re.match(r"cmake|ctest|c\+\+|\s+cmake|valgrind|perf|vkcube", code):
                for flag in re.findall(FLAG, code):
                    self.assertIn(flag, flags, page)
            if code.startswith("make "):
                for target in re.findall(r" ([a-z-]+)(?= |$)", re.sub(r'".*"', "", code)):
                    self.assertIn(target, targets, page)

    def test_the_reference_and_the_man_page_agree_with_help(self):
        expected = re.findall(r"^  (--[\w-]+(?: [A-Z]\S*)?) ", help_text(), re.M)
        reference = PAGES[ROOT / "docs/command-line.md"].replace("\\", "")
        manual = (ROOT / "docs/vkdata.1").read_text().replace("\\", "").replace(' " ', " ")
        self.assertEqual(re.findall(r"^\| `(--.*?)` \|", reference, re.M), expected)
        self.assertEqual(re.findall(r'^\.BI? (--[^"\n]*)', manual, re.M), expected)
        for name in names("Scenes") + listed("Paths") + names("Uploads"):
            self.assertTrue(f"`{name}`" in reference, f"docs/command-line.md lacks {name}")
            self.assertTrue(name in manual, f"docs/vkdata.1 lacks {name}")
