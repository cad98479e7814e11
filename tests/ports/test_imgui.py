"""Dear ImGui as Debian 13 packs it, with its back ends compiled here."""

import debian
from harness import Test
from ui import check_ui


class ImGui(Test):
    def test_the_bar_has_its_own_colour_through_a_resize_and_under_validation(self):
        usr = debian.package("libimgui-dev", suite="trixie") / "usr"
        back_ends = [usr / f"share/doc/libimgui-dev/examples/backends/imgui_impl_{name}.cpp" for name in ("vulkan", "glfw")]
        check_ui(self, "-DIMGUI_IMPL_VULKAN_NO_PROTOTYPES", f"-I{usr}/include/imgui", f"-I{usr}/include/imgui/backends",
                 *back_ends, *usr.glob("lib/*/libimgui.a"), "-lstb")
