"""Wrong usage, forgiving spellings, and a machine that lacks something."""

import re
import sys

from harness import Test, failed, lavapipe, listed, need, run, succeeded
from pictures import decode
from screen import open_screen

WRONG = [
    (["--colour"], ["--colour", "--scene", "--version"]),
    (["knot"], ["knot", "--scene"]),
    (["--path", "dynamc"], ["dynamc", "uniform", "dynamic", "push", "storage", "instanced"]),
    (["--scene", "teapot"], ["teapot", "field", "knot"]),
    (["--upload=x"], ["staged or mapped"]),
    (["--present-mode", "vsync"], ["immediate, mailbox or fifo"]),
    (["--scene"], ["--scene needs a value"]),
    (["--scene="], ["--scene needs a value"]),
    (["--output", "--headless"], ["--output needs a value"]),
    (["--headless=1"], ["takes no value"]),
    *[(["--objects", n], [n, "1 to 1000000"])
      for n in ("0", "-1", "12x", "1e3", "1000001", "4294967297", "18446744073709551617", "nan")],
    (["--objects", "1.000"], ["fraction or thousands"]),
    (["--objects", "1,00"], ["could mark a fraction"]),
    (["--frames", "0"], ["from 1"]),
    (["--frames-in-flight", "5"], ["1 to 4"]),
    *[(["--size", size], [size, "800x600"])
      for size in ("800", "0x600", "800x", "800x-1", "800x600x2", "4294967297x1", "1.5x2")],
    *[(["--time", time], [time, "seconds"]) for time in ("nan", "inf", "1e999", "-1", "1s", "1,5")],
    *[(["--rotate", angle], [angle, "0, 90, 180 or 270"])
      for angle in ("45", "360", "-90", "90.0", "left", "4294967386")],
    (["--gpu", "-1"], ["index"]),
    (["--validate-gpu", "--shader-printf"], ["choose one"]),
    (["--json"], ["--self-test or --bench"]),
    (["--bench", "--self-test"], ["choose one"]),
    (["--bench", "--scene", "knot"], ["field"]),
    (["--self-test", "--output", "x.png"], ["--output"]),
    (["--path", "push", "--reuse-commands"], ["push constants are stored in the command buffer"]),
]


class Usage(Test):
    def test_wrong_usage_gets_one_line_and_status_2(self):
        for args, words in WRONG:
            with self.subTest(args):
                result = run(*args, cwd=self.folder)
                failed(result, 2, *words)
                self.assertEqual((result.stdout, result.stderr.count("\n")), (b"", 1))

    def test_what_people_type_works(self):
        plain = ["--size", "64x48", "--objects", "1000", "--time", "0.5", "--output", "-"]
        expected = succeeded(run(*plain)).stdout
        for args in (["--size", "64X48"], ["--size=64×48"], ["--size", "64 x 48"],
                     ["--objects", "1,000"], ["--objects=1_000"], ["--time=.5"], ["--scene=Field"],
                     ["--path", "PUSH", "--upload=Mapped", "--present-mode", "FIFO"]):
            self.assertTrue(succeeded(run(*plain, *args)).stdout == expected, args)
        self.assertEqual(decode(expected)[:2], (64, 48))

    def test_a_users_text_stays_text(self):
        need(sys.platform != "win32", "arguments that are bytes")
        failed(run("--scene", b"%n\x1b[2J\n\xff\xc3\xa9"), 2, '"%n?[2J ?é"')

    def test_help_and_version_need_no_driver(self):
        nothing = {"VK_ICD_FILENAMES": self.folder / "none.json"}
        self.assertRegex(succeeded(run("--version", env=nothing)).stdout, rb"^vkdata \d+\.\d+\.\d+\s$")
        self.assertIn(b"--scene NAME", succeeded(run("-h", env=nothing)).stdout)

    def test_the_promised_names_exist(self):
        for kind, promised in (("Scenes", "triangle slide quad cube pair depth knot field wave"),
                               ("Paths", "uniform dynamic push storage instanced first-instance "
                                         "address push-descriptor heap indirect"),
                               ("Uploads", "staged mapped")):
            self.assertLessEqual(set(promised.split()), set(listed(kind)))


class Machine(Test):
    def test_no_driver(self):
        result = run("--headless", env={"VK_ICD_FILENAMES": self.folder / "none.json"})
        failed(result, 1, "no Vulkan driver", "check the manifests in VK_ICD_FILENAMES")

    def test_no_validation_layer(self):
        failed(run("--headless", "--validate", env={"VK_LAYER_PATH": self.folder}), 1,
               "VK_LAYER_KHRONOS_validation", "VK_LAYER_PATH", "install")

    def test_a_size_past_the_limit_names_the_limit(self):
        limit = re.search(r"largest --size +(\S+)", succeeded(run("--list-gpus")).stdout.decode())
        failed(run("--headless", "--gpu", 0, "--size", "2000000x1"), 1, "too large", limit[1])

    def test_a_gpu_is_chosen_by_index_or_name(self):
        listing = succeeded(run("--list-gpus")).stdout.decode()
        for word in "minUniformBufferOffsetAlignment", "nonCoherentAtomSize", "host-visible":
            self.assertIn(word, listing)
        name = re.match(r"GPU 0: (.*);", listing)[1]
        for wanted in 0, name[1:].upper():
            result = succeeded(run("--headless", "--gpu", wanted))
            self.assertIn(f"using GPU 0, {name}", result.stderr)
        for wanted in "99", "abacus":
            failed(run("--headless", "--gpu", wanted), 1, wanted, "--list-gpus")


class LinuxMachine(Test):
    def setUp(self):
        need(sys.platform == "linux", "Linux")
        super().setUp()

    def test_no_loader(self):
        for name in "libvulkan.so", "libvulkan.so.1":
            (self.folder / name).touch()  # found first, and no library
        failed(run("--headless", env={"LD_LIBRARY_PATH": self.folder}), 1, "no Vulkan loader",
               "install", "LD_LIBRARY_PATH")

    def test_nothing_installed_gets_the_package_to_install(self):
        bare = {name: self.folder for name in ("XDG_DATA_DIRS", "XDG_DATA_HOME", "XDG_CONFIG_DIRS")}
        for flags in ["--headless"], []:
            failed(run(*flags, env=bare), 1, "no Vulkan driver", "install", "mesa-vulkan-drivers")
        failed(run("--headless", "--validate", env={**bare, "VK_ICD_FILENAMES": lavapipe()}), 1,
               "install", "vulkan-validationlayers")

    def test_a_screen_of_16_bits_shows_the_picture_or_fails_with_the_reason(self):
        screen = self.enter(open_screen(bits=16))
        result = run("--frames", 2, "--validate", env=screen.env, program="vkdata_glfw")
        if result.returncode:  # Debian 12's lavapipe has no format for it, and a later one has
            failed(result, 1, "offers no format", "24 or 32 bits")
        else:
            succeeded(result)

    def test_a_broken_driver_manifest_gets_advice_about_drivers(self):
        broken = self.folder / "driver.json"
        broken.write_bytes(lavapipe().read_bytes()[:40])
        for variable in "VK_ICD_FILENAMES", "VK_DRIVER_FILES":
            result = run("--headless", env={variable: broken})
            failed(result, 1, f"check the manifests in {variable}")
            self.assertNotIn("--objects", result.stderr)

    def test_no_display(self):
        failed(run(env={"XDG_RUNTIME_DIR": self.folder}, program="vkdata_glfw"), 1, "--headless")

    def test_display_flags_name_the_build_that_has_them(self):
        for args in ["--list-displays"], ["--display", "0"]:
            failed(run(*args, program="vkdata_glfw"), 2, "WSI=display")
