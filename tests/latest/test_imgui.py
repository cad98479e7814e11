"""A current Dear ImGui, as a shared library that has its back ends and links the loader itself."""

from pathlib import Path

from harness import BUILT, LATEST, Test, need
from ui import check_ui

need(LATEST, "make test-latest")


class ImGui(Test):
    def test_the_bar_has_its_own_colour_through_a_resize_and_under_validation(self):
        packages = Path(BUILT["build"]).parent / "packages"
        check_ui(self, f"-idirafter{packages}/include", packages / "lib/libimgui.so", f"-L{packages}/lib")
