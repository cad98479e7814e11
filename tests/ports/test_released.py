"""What was written against a release still builds and works. The releases come from git's history."""

import functools
import io
import re
import shutil
import subprocess
import tarfile

from copying import ListBuilder, files_for, rows_in
from debian import package, shell
from exercises import compile_shader
from harness import BUILT, ROOT, UNATTENDED, Test, copy_source, need, run, succeeded
from pictures import Shot, check, decode, draw
from screen import open_screen
from simulator import Device

RELEASES = {"1.0.0": "f9824aa", "1.1.0": "1e31da5", "1.2.0": "1340a0b", "1.3.0": "c2b9ce4", "1.4.0": "e991aed"}
INTERNAL = r"(write_list|staging_pool|texture|contexts|gpu_explain)\.h"
TOOL = r"tool|bench|self_test|(list|options|parse|png|run|stats|version)\.h"
INCLUDES = [f"-I{folder}" for folder in BUILT["includes"].split("|")]


@functools.lru_cache(maxsize=None)
def files_of(release):
    result = shutil.which("git") and subprocess.run(["git", "archive", RELEASES[release]], cwd=ROOT, capture_output=True)
    need(result and result.returncode == 0, "git, and the project's history")
    with tarfile.open(fileobj=io.BytesIO(result.stdout)) as tar:
        return {each.name: tar.extractfile(each).read().decode() for each in tar if each.isfile() and ".png" not in each.name}


def with_includes(files, name, seen):
    if name in seen or re.fullmatch(f"src/{INTERNAL}", name):
        return ""
    seen.add(name)
    # These are only for an old cglm, or internal.
    text = re.sub(r"//.*|(?s:#if CGLM_VERSION.*?#endif|struct Write(s|Slot) \{.*?\n\};)", "", files[name])
    return re.sub(r'#include "(.*)"', lambda found: with_includes(files, f"src/{found[1]}", seen), text)


def uses_of(text, same_offsets):
    """C++ that compiles and links only if all that a released header declared is still as it was."""
    lines = [f"#ifndef {name}\n#error {name}\n#endif" for name in re.findall(r"^#define (\w+)", text, re.M)]
    text = re.sub(r"^#(.*\\\n)*.*|PRINTF_LIKE(_AT\(2\))? ", "", text, flags=re.M)
    for name, body in re.findall(r"^struct (?:alignas\(\d+\) )?(\w+) \{(.*?)^\};", text, re.S | re.M):
        members = re.findall(r"(\w+)(?:\[.*?\])*(?: = .*?)?[;,]", re.sub(r"\(\*(\w+)\)\([^;]*\)", r"\1", body))
        lines.append(f"struct Old{name} {{{body}}};")
        lines += [f"static_assert(std::is_same_v<decltype({name}::{each}), decltype(Old{name}::{each})>);" for each in members]
        lines += [f"static_assert(offsetof({name}, {a}) < offsetof({name}, {b}));" for a, b in zip(members, members[1:])]
        lines += [f"static_assert(offsetof({name}, {each}) == offsetof(Old{name}, {each}));" for each in members if same_offsets]
    for name, body in re.findall(r"^enum (\w+) \{(.*?)\};", text, re.S | re.M):
        lines.append(f"namespace old {{ enum {name} {{{body}}}; }}")
        lines += [f"static_assert(int({name}::{each}) == int(old::{each}));" for each in set(re.findall(r"[A-Z_]+", body))]
    text = re.sub(r"^(struct|enum) \w[^;]*?\{.*?\};", "", text, flags=re.S | re.M)
    for result, name, parameters in re.findall(r"^(?:inline |constexpr )?((?:const )?\w+\*?) (\w+)\(([^;{]*)\)\s*[;{]", text, re.M):
        parameters = re.sub(" = nullptr", "", parameters)
        lines.append(f"[[gnu::used]] static {result} (*use_{name}_{len(lines)})({parameters}) = {name};")
    lines += re.findall(r"^extern .*?;", text, re.S | re.M)
    lines += [f"static_assert(sizeof({name}));" for name in re.findall(r"^(?:constexpr|extern) [^(;]*?(\w+)(?: =|;|\[\] =)", text, re.M)]
    return "\n".join(lines)


def lists_of(release):
    """Each list of files to copy, with the rows that it names."""
    if release == "1.0.0":
        def units(names):
            return {f"{name}.{kind}" for name in names.split() for kind in ("cpp", "h")}
        buffers = units("buffer device_memory log text") | {"context.h", "blocks.h", "budgets.h"}
        staging = buffers | units("staging commands")
        path = staging | units("descriptors mesh pipeline camera") | {"path.h"}
        return [buffers, staging, *[path | {name[4:]} for name in files_of(release) if name.startswith("src/path_")]]
    rows = rows_in(files_of(release)["docs/taking-the-code.md"])
    return [files_for(rows, row) for row in rows]


class Headers(Test):
    def test_each_declares_what_it_did(self):
        for release in RELEASES:
            files, sources = files_of(release), []
            for name in files:
                if re.fullmatch(rf"src/(?!{TOOL}|{INTERNAL})\w+\.h", name):
                    sources.append(self.folder / f"{release}-{name[4:-2]}.cpp")
                    sources[-1].write_text(f'#include "{name[4:]}"\n#include <cstddef>\n#include <type_traits>\n' +
                                           uses_of(with_includes(files, name, set()), release >= "1.2.0"))
            for sign in "use_frame_draw", "offsetof(Technique, upload":
                self.assertTrue(any(sign in file.read_text() for file in sources), f"{sign} is not checked for {release}")
            (self.folder / "main.cpp").write_text("int main() {}")
            shell(BUILT["compiler"], "-std=c++20", *INCLUDES, "main.cpp", *sources, BUILT["vkdata_sample"], "-lglfw", "-ldl",
                  cwd=self.folder)

    def test_each_list_of_files_to_copy_is_still_enough(self):
        builder = ListBuilder(self.folder)
        for files in {frozenset(files) for release in RELEASES for files in lists_of(release)}:
            with self.subTest(sorted(files)):
                self.assertEqual((builder.files_read(files) - files, builder.link(files)), (set(), ""))


class Programs(Test):
    def test_their_paths_and_platforms_work_in_todays_tree(self):
        source, screen = copy_source(self.folder / "source"), self.enter(open_screen())
        program = [source / "build/vkdata"]
        for release in RELEASES:
            for name, text in files_of(release).items():
                if re.match(r"src/(path|platform)_.*cpp|shaders/(?!std140)", name):
                    (source / name).write_text(text)
            shell(BUILT["compiler"], "-std=c++20", "-fsyntax-only", "src/platform_glfw.cpp", cwd=source)
            shell("make", "-j2", "WSI=display", "CXXFLAGS=-O0", "CMAKE_ARGS=-DVKDATA_WERROR=ON", cwd=source)
            self.assertIn(b"ok    dynamic", succeeded(run("--self-test", "--validate", program=program)).stdout)
            for upload in "staged", "mapped":
                flags = ["--path", "dynamic", "--upload", upload, "--frames", 4, "--reuse-commands"]
                check(draw(Shot("wave"), *flags, program=program), Shot("wave", 3 / 60))
            succeeded(Device(self.folder, screen=screen).run_and_look(
                lambda: screen.shows(Shot("cube", 0, 240, 160)), "--scene", "cube", "--frames", 3, program=program))

    def test_their_examples_build_and_run(self):
        def build(release, name, *words):
            for file, text in files_of(release).items():
                if re.fullmatch(rf"docs/(examples/)?{name}\.\w+", file):
                    file = file.split("/")[-1]
                    (self.folder / file).write_text(text)
                    if not file.endswith(".cpp"):
                        compile_shader(self.folder / file)
            shell(BUILT["compiler"], "-std=c++20", *INCLUDES, f"{name}.cpp", *words, BUILT["vkdata_sample"], "-lglfw", "-ldl",
                  cwd=self.folder)
            return [self.folder / "a.out"]
        for release, name in ("1.1.0", "example"), ("1.2.0", "example"), ("1.3.0", "own_device"):
            self.assertIn(b"came back", succeeded(run(program=build(release, name))).stdout)
        screen = self.enter(open_screen(size="800x600"))
        for release, name, scene in (("1.2.0", "example_window", "example_scene"), ("1.2.0", "example_by_hand", "example_by_hand"),
                                     *[("1.3.0", each, f"example_{each}") for each in ("window", "by_hand", "scene")]):
            program = build(release, name, *UNATTENDED)
            succeeded(Device(self.folder, screen=screen).run_and_look(lambda: screen.shows(Shot(scene, 1, 800, 600, 21)), program=program,
                                                                      validate=release == "1.2.0"))  # later ones validate unasked

        imgui = package("libimgui-dev", suite="trixie") / "usr/include/imgui"
        for names in [], ["-DVKDATA_NO_OLDER_NAMES"]:
            self.assertIn(b"came back", succeeded(run(program=build("1.4.0", "own_device", *names))).stdout)
            build("1.4.0", "vulkan_1_3", *names)  # these two need more than this test has, to run
            build("1.4.0", "ui", *names, "-fsyntax-only", f"-I{imgui}", f"-I{imgui}/backends")
            for name in "window", "by_hand", "scene", "particles", "texture":
                with self.subTest(name, names=names):
                    picture = decode(succeeded(run("-", program=build("1.4.0", name, *names), env=Device(self.folder, "minimum").env)).stdout)
                    self.assertEqual(picture, decode(run("-", program=f"example_{name}", env=Device(self.folder, "minimum").env).stdout))

    def test_their_own_random_programs_still_pass(self):
        for release in "1.3.0", "1.4.0":
            for name in "users/random.cpp", "users/random.vert", "unit/check.h":
                (self.folder / name).parent.mkdir(exist_ok=True)
                # To fail an upload, that function reaches into what is internal.
                text = re.sub(r"(?s)(static bool fail_to_upload.*?\n\{).*?\n\}", r"\1 return true; }", files_of(release)[f"tests/{name}"])
                (self.folder / name).write_text(text)
            compile_shader(self.folder / "users/random.vert")
            shell(BUILT["compiler"], "-std=c++20", *INCLUDES, "users/random.cpp", BUILT["vkdata_sample"], "-lglfw", "-ldl", cwd=self.folder)
            for profile in "discrete", "tiler":
                succeeded(run(3, 250, program=[self.folder / "a.out"], env=Device(self.folder, profile).env))


class Recipe(Test):
    def test_the_commands_for_another_build_system_work_as_printed(self):
        pages = [(ROOT / "docs/porting.md").read_text(), *[files_of(release)["docs/porting.md"] for release in RELEASES]]
        for commands in {re.search(r"## Your own build system.*?```sh\n(.*?)```", page, re.S)[1] for page in pages}:
            source = copy_source(self.folder / "my source")
            shell("sh", "-ec", commands, cwd=source)
            result = run(*Shot("pair").flags(), "--output", "-", program=[source / "vkdata"], cwd="/")
            check(decode(succeeded(result).stdout), Shot("pair"))
