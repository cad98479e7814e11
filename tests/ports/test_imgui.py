"""Dear ImGui, as Debian packs it and with its own back ends, added to the starter as the manual says."""

import subprocess
from pathlib import Path

from exercises import build, diffs
from harness import BUILT, UNATTENDED, Test, eventually, finish, need, running, succeeded
from pictures import Picture, Shot, check
from screen import open_screen
from simulator import Device

BACK_ENDS = Path("/usr/share/doc/libimgui-dev/examples/backends")


class ImGui(Test):
    def test_a_panel_over_the_starter_through_a_resize_and_under_validation(self):
        need((BACK_ENDS / "imgui_impl_vulkan.cpp").exists(), "libimgui-dev")
        flags = ["-DIMGUI_IMPL_VULKAN_NO_PROTOTYPES", "-I/usr/include/imgui", "-I/usr/include/imgui/backends"]
        libraries = subprocess.check_output(["pkg-config", "--libs", "imgui"], text=True).split()
        program = [build(self.folder, diffs("Dear ImGui", "taking-the-code.md"), *flags, "-DVKDATA_GLFW",
                         BACK_ENDS / "imgui_impl_vulkan.cpp", BACK_ENDS / "imgui_impl_glfw.cpp", *UNATTENDED,
                         BUILT["vkdata_sample"], *libraries, "-lstb", "-lglfw", "-ldl")]
        screen = self.enter(open_screen(window_manager=True, size="800x600"))
        for env in screen.env, Device(self.folder, "minimum", screen=screen).env:
            with running(program=program, env={**env, "VKDATA_STAY": 1}, cwd=self.folder) as process:
                window = eventually(lambda: screen.xdotool("search", "--name", "^vkdata$"))
                for size in (400, 300), (560, 420):
                    screen.xdotool("windowsize", window, *size)
                    eventually(lambda: self.check_panel(screen.grab(*size), Shot("example_window", 1, *size, 21)))
                screen.xdotool("windowactivate", "--sync", window, "key", "Escape")
                succeeded(finish(process))

    def check_panel(self, picture, shot):
        """The panel's white letters are in the top 40 rows, where the starter has only its background."""
        size = 3 * 40 * picture.width
        self.assertGreater(picture.rgb[:size].count(b"\xff\xff\xff"), 30, "there is no text")
        check(Picture(*picture[:2], picture.rgb[-3:] * (size // 3) + picture.rgb[size:]), shot)
