"""A program that uses GLFW itself, beside the library."""

from exercises import build
from harness import BUILT, LATEST, Test, eventually, failed, finish, need, run, running, succeeded
from screen import open_screen


class OwnGlfw(Test):
    def starter(self, *edits):
        need(BUILT.get("vkdata_glfw"), "a GLFW build")
        self.screen = self.enter(open_screen(window_manager=True))
        return [build(self.folder, [("window.cpp", *edit) for edit in edits], "-DVKDATA_GLFW",
                      f"-L{BUILT['build']}/../packages/lib", glfw=True)]

    def test_it_keeps_its_callback_and_its_windows_and_hears_of_no_error(self):
        program = self.starter(
            ("int main(int argc, char** argv)\n{", """static void mine(int, const char* text) { log_error("GLFW: %s", text); }
                int main(int argc, char** argv) { glfwSetErrorCallback(mine); glfwInit(); glfwWindowHint(GLFW_CLIENT_API, GLFW_NO_API);
                GLFWwindow* own = glfwCreateWindow(9, 9, "mine", nullptr, nullptr);"""),
            ("return context_destroy(&ctx, ok) ? 0 : 1;", """ok = context_destroy(&ctx, ok); glfwDestroyWindow(own);
                ok = ok && glfwSetErrorCallback(nullptr) == mine; glfwTerminate(); return !ok;"""))
        with running(program=program, env=self.screen.env) as process:
            window = eventually(lambda: self.screen.xdotool("search", "--name", "^vkdata$"))
            self.screen.xdotool("windowactivate", "--sync", window, "key", "d", "Escape")
            succeeded(finish(process))

    def test_an_entry_point_with_a_window_needs_glfw_3_4(self):
        program = self.starter(("    TRY(context_create(&ctx, {", "    volkInitialize(); TRY(context_create(&ctx, {"),
                               (".validate_if_installed = true", ".entry_point = vkGetInstanceProcAddr"),
                               ("!failed && !os_interrupted()", "ctx.frame_count < 2"))
        result = run(program=program, env=self.screen.env)
        if "GLFW 3.4" in result.stderr and not LATEST:
            failed(result, 1, "entry_point")
        else:
            succeeded(result)
