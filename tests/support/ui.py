"""Checks of docs/examples/ui.cpp, with any version of Dear ImGui."""

from exercises import build
from harness import eventually, finish, running, succeeded
from screen import open_screen
from simulator import Device


def check_ui(test, *words):
    """`words` give the compiler ImGui. The bar is 36 by its style, and the background is linear 0.2."""
    program = [build(test.folder, [("ui.cpp", "int main(", "int main(")], *words, glfw=True)]
    screen = test.enter(open_screen(window_manager=True, size="800x600"))

    def shows(width, height):
        rgb = screen.grab(width, height).rgb
        test.assertGreater(rgb[:3 * 20 * width].count(b"\xff\xff\xff"), 30, "there is no text")
        test.assertEqual((set(rgb[3 * (6 * width - 9):][:3]), set(rgb[-3:])), ({36}, {124}))
    for env in screen.env, Device(test.folder, "discrete", screen=screen).env:
        with running(program=program, env=env, cwd=test.folder) as process:
            window = eventually(lambda: screen.xdotool("search", "--name", "^vkdata$"))
            for size in (400, 300), (560, 420):
                screen.xdotool("windowsize", window, *size)
                eventually(lambda: shows(*size))
            screen.xdotool("windowactivate", "--sync", window, "key", "Escape")
            succeeded(finish(process))
