"""Mesa's drivers for real GPUs, over drm-shim, which stands in for the kernel and the hardware.

They compile, allocate, record and submit. Nothing executes, so there are no pixels and no GPU time.
"""

import contextlib
import fcntl
import functools
import json
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

import debian
from debian import FOLDER, shell
from harness import BUILT, ROOT, need_tools, run, succeeded

DEADLINE = 120  # seconds; a driver that waits for its GPU ignores anything but SIGKILL
RELEASE, BACKPORTS = ("trixie",), ("trixie", "trixie-backports")
TRIPLES = {"amd64": "x86_64-linux-gnu", "arm64": "aarch64-linux-gnu", "armhf": "arm-linux-gnueabihf"}


@contextlib.contextmanager
def locked(path):
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def compile_once(architecture, source, *flags):
    """Builds a file of tests/drivers beside the program, if either has changed."""
    build = display_build(architecture)
    source, output = ROOT / "tests/drivers" / source, build / Path(source).stem
    with locked(output):
        newest = max(source.stat().st_mtime, (build / "vkdata").stat().st_mtime)
        if not output.exists() or output.stat().st_mtime < newest:
            shell(f"{TRIPLES[architecture]}-g++", "-std=c++20", "-O1", "-fno-exceptions", source,
                  *flags, "-o", output)
    return output


@functools.lru_cache(maxsize=None)
def display_build(architecture, latest=False):
    """The folder of a WSI=display build, which needs nothing that a sysroot lacks."""
    env = {"VULKAN_SDK": f"{BUILT['build']}/latest/sdk"} if latest else {}
    cross = [] if architecture == "amd64" else [f"CROSS_COMPILE={TRIPLES[architecture]}-"]
    build = FOLDER / (architecture + "-latest" * latest)
    FOLDER.mkdir(exist_ok=True)
    with locked(build):
        if latest:
            shell("sh", ROOT / ".ci/latest", BUILT["build"])
        shell("make", "WSI=display", *cross, f"BUILD={build}", "CMAKE_ARGS=-DVKDATA_WERROR=ON",
              cwd=ROOT, env=env)
    return build


@dataclass
class Driver:
    name: str
    device: str  # part of the name that it must report
    architecture: str
    library: str
    shim: str
    settings: dict = field(default_factory=dict)
    suites: tuple = RELEASE
    kernel: str = ""  # a preload of ours that its shim needs
    lacks: tuple = ()  # paths
    latest: bool = False  # whether vkdata is built with the headers of make test-latest

    @functools.cached_property
    def root(self):
        need_tools(f"{TRIPLES[self.architecture]}-g++")
        return debian.sysroot(self.architecture, *self.suites)

    @functools.cached_property
    def libraries(self):
        return self.root / "usr/lib" / TRIPLES[self.architecture]

    @functools.cached_property
    def env(self):
        manifest = self.root / f"{self.library}-{os.getpid()}.json"
        manifest.write_text(json.dumps({"file_format_version": "1.0.0", "ICD": {
            "api_version": "1.4.0",
            "library_path": str(self.libraries / f"libvulkan_{self.library}.so")}}))
        manifest = manifest.replace(self.root / f"{self.library}.json")
        return {**self.settings, "VK_ICD_FILENAMES": manifest, "NODEVICE_SELECT": 1,
                "VK_LAYER_PATH": self.root / "usr/share/vulkan/explicit_layer.d",
                "XDG_DATA_DIRS": self.root / "nothing",
                "MESA_SHADER_CACHE_DIR": self.root / "shader-cache"}

    def preload(self, source):
        return compile_once(self.architecture, source, "-shared", "-fPIC", "-I/usr/include/libdrm")

    def link(self, source, *flags):
        """A program of tests/drivers, linked with vkdata's own code."""
        build = display_build(self.architecture)
        return compile_once(self.architecture, source, *flags, f"-I{ROOT}/src", f"-I{ROOT}/src/demo", f"-I{build}/include",
                            ROOT / "src/platform_display.cpp", build / "libvkdata_sample.a")

    def command(self, binary=None, preloads=(), under=()):
        """`under` is a tool, such as callgrind, to run an amd64 driver in."""
        binary = binary or display_build(self.architecture, self.latest) / "vkdata"
        preloads = ":".join(map(str, [*map(self.preload, filter(None, [self.kernel, *preloads])),
                                      self.libraries / f"lib{self.shim}_noop_drm_shim.so"]))
        if self.architecture == "arm64":
            need_tools("qemu-aarch64")
            return ["qemu-aarch64", "-L", self.root, "-E", f"LD_PRELOAD={preloads}", binary]
        return [*under, self.libraries / "ld-linux-x86-64.so.2", "--library-path", self.libraries,
                "--preload", preloads, binary]

    def run(self, *args, env=None, **options):
        return run(*args, env={**self.env, **(env or {})}, program=self.command(**options),
                   timeout=DEADLINE)

    def load(self, what):
        """What load_cost.cpp prints, and on the Pi the MiB of buffers that the driver asked for."""
        result = succeeded(self.run(what, binary=self.link("load_cost.cpp", "-O2")))
        kernel = re.search(r"kernel: (\d+) bytes", result.stderr)
        return json.loads(result.stdout), kernel and int(kernel[1]) / 2**20


AMD = Driver("AMD", "RADV NAVI21", "amd64", "radeon", "amdgpu", {"AMDGPU_GPU_ID": "navi21"})
AMD_HEAP = Driver("AMD, Mesa 26", "RADV NAVI21", "amd64", "radeon", "amdgpu",
                  {"AMDGPU_GPU_ID": "navi21", "RADV_EXPERIMENTAL": "heap"}, BACKPORTS, latest=True)
NVIDIA = Driver("NVIDIA", "NVK", "amd64", "nouveau", "nouveau", {"NOUVEAU_CHIPSET": 172})
ADRENO = Driver("Adreno", "Adreno (TM) 660", "arm64", "freedreno", "freedreno", {"FD_GPU_ID": 660})
MALI = Driver("Mali", "Mali-G610", "arm64", "panfrost", "panfrost", {"PAN_GPU_ID": "a867"}, lacks=("indirect",))
PI = Driver("Pi", "V3D 4.2", "arm64", "broadcom", "v3d", kernel="pi_kernel.cpp",
            lacks=("push-descriptor", "indirect"))
APPLE = Driver("Apple", "Apple M1", "amd64", "asahi", "asahi", suites=BACKPORTS)
POWERVR = Driver("PowerVR", "PowerVR", "arm64", "powervr_mesa", "powervr",
                 {"PVR_I_WANT_A_BROKEN_VULKAN_DRIVER": 1}, BACKPORTS,
                 lacks=("address", "push-descriptor"))
