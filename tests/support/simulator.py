"""Running the program on a simulated device, and reading the trace of its calls."""

import json
import os
import re
import shutil
import signal
import tempfile
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import harness
from harness import BUILT, ROOT, eventually, finish, lavapipe, need, running

PROFILES = ["minimum", "discrete", "tiler", "portability"]
LACKS = {"minimum": ("address", "push-descriptor", "indirect"), "tiler": ("push-descriptor", "indirect")}
LAYER, VALIDATION = "VK_LAYER_VKDATA_simulator", "VK_LAYER_KHRONOS_validation"

# A mistyped name would make a test check nothing, so each must be one that the layer's source knows.
SOURCE = "".join(file.read_text() for file in ROOT.glob("tests/layer/*.cpp"))
CALLS = set(re.findall(r"^(?:HOOK|WATCH)\((\w+)", SOURCE, re.M))
KEYS = set(re.findall(r'(?:setting\w*\("|LIMIT\(|verdict\(swapchain, ")(\w+)', SOURCE))
WORDS = set(re.findall(r'"([\w-]+)"', SOURCE)) | CALLS | {"window", "unorm"}
FREE_TEXT = "name", "displays", "trace", "extensions", "refuses"


def check_settings(text):
    for key, value in re.findall(r"^(?!#)(.*?) = (.*)", text, re.M):
        assert key in KEYS, f"the simulator has no setting {key}"
        for word in [] if key in FREE_TEXT else re.findall(r"\b[A-Za-z][\w-]*", value):
            assert word in WORDS or word.rstrip("0123456789") in WORDS, f"the simulator does not know {word}"


class Counts(Counter):
    def __missing__(self, name):
        assert name in CALLS, f"the simulator does not trace {name}"
        return 0

    def __sub__(self, other):
        return Counts(super().__sub__(other))


def paths_of(profile):
    lacks = (*LACKS.get(profile, ()), *["heap"] * (profile != "heap"))
    return [path for path in harness.names("Paths") if path not in lacks]


def write_manifest(file, name, **fields):
    file.parent.mkdir(parents=True, exist_ok=True)
    layer = {"name": name, "type": "GLOBAL", "api_version": "1.3.0", "implementation_version": "1",
             "description": name, **fields}
    file.write_text(json.dumps({"file_format_version": "1.1.2", "layer": layer}))
    return file


class Device:
    """A profile from tests/layer/profiles, with `settings` on top.

    `layers` runs from the program down. Validation must be above the simulator to see its limits.
    Below it, validation sees only the calls that really happen, which suits injected faults.
    """

    def __init__(self, folder, profile="plain", layers=(VALIDATION, LAYER), screen=None, **settings):
        library = need(BUILT.get("simulator"), "the simulator, which needs Linux and libxcb")
        validation = need(harness.VALIDATION, "validation layers")
        self.folder = Path(tempfile.mkdtemp(dir=folder))
        self.profile, self.settings = profile, {"trace": self.folder / "trace"}
        self.change(**settings)
        ours = write_manifest(
            self.folder / "simulator.json", LAYER, library_path=library,
            functions={"vkNegotiateLoaderLayerInterfaceVersion": "simulator_negotiate"},
            instance_extensions=[{"name": "VK_KHR_display", "spec_version": "23"}])
        # Only an implicit layer's extensions are offered unasked, and only a meta-layer has an order.
        write_manifest(self.folder / "vulkan/implicit_layer.d/stack.json", "VK_LAYER_VKDATA_stack",
                       component_layers=list(layers), disable_environment={"VKDATA_NO_STACK": "1"})
        drivers = [shutil.copy(lavapipe(), f"{self.folder}/driver-{i}.json")
                   for i, _ in enumerate(settings.get("gpus", "").split(","))]
        self.env = {**(screen.env if screen else {}), "VK_ICD_FILENAMES": ":".join(drivers),
                    "VK_LAYER_PATH": f"{validation}:{ours}", "XDG_DATA_DIRS": self.folder,
                    "VKDATA_SIMULATE": self.folder / "settings"}

    def change(self, **settings):
        """A running program sees the change with its next question about the surface."""
        self.settings.update(settings)
        text = "".join((ROOT / f"tests/layer/profiles/{name}.txt").read_text()
                       for name in ("plain", self.profile))
        text += "".join(f"{key} = {value}\n" for key, value in self.settings.items())
        check_settings(text)
        (self.folder / "next").write_bytes(text.encode(errors="surrogateescape"))
        os.replace(self.folder / "next", self.folder / "settings")

    def calls(self, pattern=".*"):
        group = re.fullmatch(r"([^(]*)\((.*)\)", pattern)
        for each in [group[1] + choice for choice in group[2].split("|")] if group else [pattern]:
            assert any(re.fullmatch(each, name) for name in CALLS), f"the simulator does not trace {each}"
        trace = self.folder / "trace"
        lines = trace.read_text().split("\n")[:-1] if trace.exists() else []
        return [SimpleNamespace(name=name, **{k: int(v) for k, v in (d.split("=") for d in details)})
                for name, *details in map(str.split, lines) if re.fullmatch(pattern, name)]

    def counts(self):
        return Counts(call.name for call in self.calls())

    def births_and_deaths(self):
        for call in self.calls("vk(Create.*|AllocateMemory|Destroy.*|FreeMemory)"):
            kind = re.sub("^vk(Create|Allocate|Destroy|Free)(Graphics|Compute|Xcb|DisplayPlane)?|s$", "",
                          call.name)
            yield kind, -call.object if hasattr(call, "object") else call.result == 0

    def leaks(self):
        alive = Counter()
        for kind, change in self.births_and_deaths():
            alive[kind] += change
        return {kind: count for kind, count in alive.items() if count}

    def run_and_look(self, look, *args, program, validate=True):
        """Runs to the end, and calls `look` while the last picture is still on the screen."""
        self.change(stop_at="vkDestroyDevice")
        with running(*args, *["--validate"] * validate, env=self.env, program=program) as process:
            def stopped_or_ended():
                state = os.waitid(os.P_PID, process.pid,
                                  os.WSTOPPED | os.WEXITED | os.WNOWAIT | os.WNOHANG)
                assert state, "the program hangs"
                return state.si_code == os.CLD_STOPPED
            if eventually(stopped_or_ended):
                look()
            return finish(process, signal.SIGCONT)
