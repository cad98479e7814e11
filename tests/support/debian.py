"""Debian's packages, unpacked into the build folder. Nothing is installed, and each is kept."""

import fcntl
import os
import shutil
import subprocess
from pathlib import Path

from harness import BUILT, need, need_tools

FOLDER = Path(BUILT["build"], "ports")


def shell(*words, **options):
    """Runs a command that must succeed, free of any make that started the tests."""
    env = {k: v for k, v in os.environ.items()
           if k not in ("MAKEFLAGS", "MFLAGS", "MAKELEVEL", "BUILD", "WSI", "CMAKE_ARGS", "DISPLAY",
                        "WAYLAND_DISPLAY", "CC", "CFLAGS", "CXX", "CXXFLAGS", "LDFLAGS")}
    result = subprocess.run([str(word) for word in words], env={**env, **options.pop("env", {})},
                            text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options)
    assert result.returncode == 0, f"{words} ended with {result.returncode}:\n{result.stdout[-4000:]}"
    return result.stdout


def once(name, fill):
    need_tools("apt-get")
    folder = FOLDER / name
    FOLDER.mkdir(exist_ok=True)
    with open(FOLDER / f"{name}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "done").exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            try:
                fill(folder)
            except AssertionError as error:
                need(False, f"{name} from Debian's archive: {error}")
            (folder / "done").touch()
    return folder


def private_apt(folder, *options):
    """An apt-get command with lists of its own, which takes nothing to be installed."""
    for part in "lists/partial", "archives/partial":
        (folder / "apt" / part).mkdir(parents=True)
    (folder / "apt/status").touch()
    apt = ["apt-get", "-qq", "-y", "-oDebug::NoLocking=1", f"-oDir::State={folder}/apt",
           f"-oDir::State::status={folder}/apt/status", f"-oDir::Cache={folder}/apt", *options]
    shell(*apt, "update")
    return apt


def unpack(debs, folder):
    for deb in list(debs):
        shell("dpkg", "-x", deb, folder)
        deb.unlink()


def package(*names, suite=None):
    """From this machine's release, or from `suite`."""
    def fill(folder):
        sources = only_from(folder, archives(f"deb $(REPO_URI) {suite} main")) if suite else []
        shell(*private_apt(folder, *sources), "download", *names, cwd=folder)
        unpack(folder.glob("*.deb"), folder)
    return once(suite or names[0], fill)


def archives(line):
    """A line of sources.list for each main Debian archive that this machine uses."""
    lines = shell("apt-get", "indextargets", "--no-release-info", "--format", line,
                  "Created-By: Packages")
    return {each for each in lines.splitlines() if "/debian/ " in each}


def only_from(folder, lines):
    """The options that make apt read these sources alone."""
    (folder / "sources.list").write_text("\n".join(sorted(lines)) + "\n")
    return [f"-oDir::Etc::SourceList={folder}/sources.list", "-oDir::Etc::SourceParts=-"]


def sysroot(architecture, *suites):
    """Mesa, the loader and validation, with all that they need.

    They come from this machine's release, or else from the last of `suites` with Mesa's drm-shim.
    """
    def fill(folder):
        options = [f"-oAPT::Architecture={architecture}", f"-oAPT::Architectures={architecture}"]
        packages = ["mesa-vulkan-drivers", "libvulkan1", "vulkan-validationlayers"]
        if suites:
            options += only_from(folder, {line for suite in suites
                                          for line in archives(f"deb $(REPO_URI) {suite} main")})
            packages += ["mesa-drm-shim", "-t", suites[-1]]
        shell(*private_apt(folder, *options), "install", "--download-only",
              "--no-install-recommends", *packages)
        unpack(folder.glob("apt/archives/*.deb"), folder)
        for link in [path for path in folder.rglob("*") if path.is_symlink()]:
            target = os.readlink(link)
            if target.startswith("/"):
                link.unlink()
                link.symlink_to(os.path.relpath(f"{folder}{target}", link.parent))
        if not (folder / "lib").exists():  # Debian 13 keeps everything under /usr
            (folder / "lib").symlink_to("usr/lib")
    return once("-".join(["sysroot", architecture, *suites[-1:]]), fill)


def glfw_source():
    def fill(folder):
        sources = only_from(folder, archives("deb-src $(REPO_URI) $(RELEASE) main"))
        shell(*private_apt(folder, *sources), "source", "glfw3", cwd=folder)
    return next(once("glfw-source", fill).glob("glfw3-*/CMakeLists.txt")).parent
