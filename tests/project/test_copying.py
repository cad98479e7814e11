"""The manual's lists of files to copy, each built outside the tree."""

import re
import shutil

from copying import SYSTEM, ListBuilder, files_for, rows_in
from harness import BUILT, ROOT, Test, lavapipe, need, run, succeeded
from simulator import VALIDATION, Device

PAGE = (ROOT / "docs/taking-the-code.md").read_text()
ROWS = rows_in(PAGE)
EXAMPLE = ROOT / "docs/examples/own_device.cpp"


def sources(*rows):
    return [ROOT / "src" / name for name in set().union(*[files_for(ROWS, row) for row in rows]) if name.endswith(".cpp")]


class Copying(Test):
    def setUp(self):
        need(BUILT["nm"] and BUILT["compiler_id"] != "MSVC", "a compiler with GCC's flags")
        super().setUp()
        self.builder = ListBuilder(self.folder)

    def test_each_list_is_just_what_it_needs_and_defines_what_its_headers_declare(self):
        self.assertLessEqual({"data", "descriptors", "pipelines", "paths"}, set(ROWS))
        for row in ROWS:
            with self.subTest(row):
                files = files_for(ROWS, row)
                self.assertEqual((self.builder.files_read(files) ^ files, self.builder.link(files)), (set(), ""))
                headers = "".join((ROOT / "src" / name).read_text() for name in files if name.endswith(".h"))
                declared = set(re.findall(r"^(?!inline|static|constexpr)\w[\w *()]*? (\w+)\([^{;]*\);", headers, re.M))
                defined = set(re.findall(r" T (\w+)", run("-C", "a.out", program=[BUILT["nm"]], cwd=self.folder).stdout.decode()))
                self.assertEqual((declared - defined - {"context_create", "context_destroy"}, len(declared) > 5), (set(), True))  # as the manual says

    def test_the_lists_build_in_a_program_that_links_the_loader(self):
        example = re.sub(r".*(VOLK_IMPLEMENTATION|<volk.h>|volkInitialize|volkLoadInstance).*\n", "", EXAMPLE.read_text())
        (self.folder / "main.cpp").write_text("#include <vulkan/vulkan.h>\n" + example)
        (self.folder / "volk.h").write_text("#error this program has no volk")
        define = re.search(r"`(-D\w+)`", PAGE)[1]
        self.assertEqual(self.builder.compile(define, "-I.", "main.cpp", *sources("data"),
                                              "-lvulkan", "-o", "linked"), "")
        self.assertEqual(self.builder.compile(define, "-I.", "-fsyntax-only", *sources(*ROWS)), "")
        self.assertIn(b"came back", succeeded(run(program=[self.folder / "linked"])).stdout)

    def test_the_example_builds_with_one_command_and_runs_under_validation(self):
        source = self.folder / "elsewhere"
        source.mkdir()
        for file in EXAMPLE, *[ROOT / "src" / name for name in files_for(ROWS, "data")]:
            shutil.copy(file, source)
        discrete = Device(self.folder, "discrete")
        command = re.search(r"```sh\n(c\+\+.*?)```", PAGE, re.S)[1]
        plain = {"VK_ICD_FILENAMES": lavapipe(), "VK_INSTANCE_LAYERS": VALIDATION, "CPATH": ":".join(SYSTEM)}
        for program, env in (["sh", "-ec", command], plain), ([source / "example"], discrete.env):
            if env is discrete.env and BUILT["sanitizer"]:  # the layer is built with it
                self.assertEqual(self.builder.compile(BUILT["sanitizer"], *source.glob("*.cpp"), "-ldl", "-o", program[0],
                                              ROOT / "tests/support/sanitizers.cpp"), "")
            result = run(program=program, cwd=source, env={**env, "VK_LOADER_DEBUG": "layer"})
            # With no messenger, validation reports on standard output.
            self.assertEqual(succeeded(result).stdout, b"2800000 bytes went to the GPU and came back\n")
            self.assertRegex(result.stderr, f'Insert instance layer "?{VALIDATION}')
        self.assertEqual({call.family for call in discrete.calls("vkQueueSubmit")}, {0, 1})
        self.assertEqual(discrete.leaks(), {})
