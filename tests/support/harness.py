"""Running the program, and finding what the tests need."""

import contextlib
import functools
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

if not __debug__:
    raise SystemExit("Python's -O and PYTHONOPTIMIZE turn off assert, so no test could fail.")

ROOT = Path(__file__).resolve().parents[2]
BUILT = json.loads(Path(os.environ["VKDATA_BUILT"]).read_text())  # from tests/CMakeLists.txt
PATIENCE = 400  # seconds after which something counts as hung
LATEST = bool(os.environ.get("VKDATA_LATEST"))

# What to add to the command that builds an example: see unattended.cpp.
UNATTENDED = ["-Dos_seconds=unattended_seconds", "-Dplatform_next_key=unattended_next_key", BUILT.get("unattended")]


def need(found, what):
    if not found:
        raise unittest.SkipTest(f"needs {what}")
    return found


def need_tools(*names):
    for name in names:
        need(shutil.which(name), name)


def manifest(pattern):
    """A driver's or a layer's manifest, from where Linux keeps them."""
    folders = os.environ.get("XDG_DATA_DIRS", "").split(":") + ["/usr/local/share", "/usr/share"]
    folders.insert(0, os.environ.get("VULKAN_SDK", "/usr") + "/share")
    return next((file for folder in folders if folder
                 for file in sorted(Path(folder, "vulkan").glob(pattern), reverse=True)), None)


def lavapipe():
    return need(manifest("icd.d/lvp_icd*.json"), "lavapipe")


VALIDATION = (os.environ.get("VKDATA_VALIDATION") or
              manifest("explicit_layer.d/VkLayer_khronos_validation.json"))

# Layers of Vulkan 1.3 and before take their settings in another form.
OLD_VALIDATION = bool(VALIDATION) and re.search(r'"api_version" *: *"1\.[0-3]\.',
                                                Path(VALIDATION).read_text())


def environment(changes=None):
    """This process's environment with no display in it, and then `changes`."""
    env = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY")}
    env.setdefault("XDG_RUNTIME_DIR", tempfile.gettempdir())  # or Mesa complains on stderr
    return {name: str(value) for name, value in {**env, **(changes or {})}.items()}


def command(args, program):
    start = program if isinstance(program, list) else [need(BUILT.get(program), program)]
    return [word if isinstance(word, bytes) else str(word) for word in [*start, *args]]


def run(*args, env=None, program="vkdata", **options):
    """`program` is a key of BUILT or a whole command. Standard output stays bytes."""
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("timeout", PATIENCE)  # which ends in SIGKILL
    result = subprocess.run(command(args, program), env=environment(env), stderr=subprocess.PIPE,
                            **options)
    result.stderr = result.stderr.decode()
    return result


@contextlib.contextmanager
def running(*args, env=None, program="vkdata", cwd=None):
    """The program in the background, for finish() to end."""
    with tempfile.TemporaryFile() as log:
        # A child that outlives it, as Wine's services can, must not hold CTest's pipe open.
        process = subprocess.Popen(command(args, program), env=environment(env), stdout=subprocess.DEVNULL,
                                   stderr=log, cwd=cwd)
        process.log = lambda: os.pread(log.fileno(), 1 << 20, 0).decode()
        try:
            yield process
        except Exception as error:
            raise AssertionError(f"{error}\nthe program said:\n{process.log()}") from error
        finally:
            process.kill()
            process.wait()


def finish(process, signal=None):
    if signal:
        process.send_signal(signal)
    return subprocess.CompletedProcess(process.args, process.wait(PATIENCE), b"", process.log())


def ends_soon(process, signal, times=1):
    """Checks the promise that the first signal ends it within three seconds, however many follow."""
    for left in reversed(range(times)):
        process.send_signal(signal)
        with contextlib.suppress(*[subprocess.TimeoutExpired] * (left > 0)):
            process.wait(3 / times)
    return finish(process)


def messages(result):
    """What the program, validation, the simulator or a sanitizer said; not a driver's chatter."""
    return [line for line in result.stderr.splitlines()
            if re.match(r"vkdata: (?!using GPU)|simulator: |.*(Sanitizer|runtime error)", line)]


def describe(result):
    failures = [line.decode() for line in re.findall(rb"^FAIL .*", result.stdout or b"", re.M)]
    return "\n".join([f"{result.args} ended with status {result.returncode}:", result.stderr[:3000],
                      *failures])


def succeeded(result):
    """Holds a run to status 0 and no message at all."""
    if "validation needs it" in result.stderr:
        raise unittest.SkipTest("needs validation layers")
    assert result.returncode == 0 and not messages(result), describe(result)
    return result


def failed(result, status, *words):
    """Holds a run to this status and exactly one message, with all of these words in it."""
    def is_whole_in(word, line):  # so that "installed" does not pass for "install"
        return re.search(r"(?<![a-z])" * word[0].isalpha() + re.escape(word) +
                         r"(?![a-z])" * word[-1].isalpha(), line)
    lines = messages(result)
    assert result.returncode == status and len(lines) == 1 and all(is_whole_in(w, lines[0]) for w in words), \
        f"expected status {status} and one line with {words}, but {describe(result)}"


def eventually(check):
    """Calls `check` until it stops raising AssertionError, and returns what it returns."""
    deadline = time.monotonic() + 40
    while True:
        try:
            return check()
        except AssertionError:
            if time.monotonic() > deadline:
                raise
            time.sleep(0.02)


@functools.lru_cache(maxsize=None)
def listed(kind):
    """The program's "Scenes", "Paths" or "Uploads", so that a new one is tested unasked."""
    text = succeeded(run("--help")).stdout.decode()
    return re.search(rf"^{kind}:(.*)", text, re.M)[1].split()


def names(kind):
    """The same, but without the heap path, except under make test-latest. There it must run."""
    return [name for name in listed(kind) if name != "heap" or LATEST]


def skips(report):
    """What a report skipped, apart from the heap path, which has tests of its own for that."""
    return [skip for skip in report["skipped"] if skip.get("path") != "heap"]


def over_loader(module, folder):
    """The environment in which a module of tests/support stands in for the loader."""
    shutil.copy(need(BUILT.get(module), "Linux"), folder / "libvulkan.so.1")
    path = os.environ.get("LD_LIBRARY_PATH", "")
    real = next((file for each in path.split(":") if each for file in Path(each).glob("libvulkan.so.1")), None)
    real = real or run("-print-file-name=libvulkan.so.1", program=[BUILT["compiler"]]).stdout.decode().strip()
    return {"LD_LIBRARY_PATH": f"{folder}:{path}".rstrip(":"), "VKDATA_REAL_LOADER": real,
            "VK_ICD_FILENAMES": lavapipe()}


def copy_source(copy):
    """Every file comes out as new, so a build that is there already starts afresh."""
    for folder in "src", "shaders", "tests", "docs", ".ci":
        shutil.copytree(ROOT / folder, copy / folder, dirs_exist_ok=True, copy_function=shutil.copy)
    for name in "Makefile", "CMakeLists.txt", "README.md":
        shutil.copy(ROOT / name, copy)
    return copy


class Test(unittest.TestCase):
    """A test with an empty folder of its own."""

    maxDiff = None  # validation's messages are long, and a failure must show them

    def setUp(self):
        self.folder = Path(self.enter(tempfile.TemporaryDirectory(prefix="vkdata-")))

    def enter(self, context):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        return stack.enter_context(context)
