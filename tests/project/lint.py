"""make lint: clang-format and clang-tidy over src/, tests/ and the examples."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import BUILT, ROOT

# The build knows nothing of tests/drivers, tests/latest or some examples, so clang-tidy is told of their headers.
KERNEL_HEADERS = [f"--extra-arg={flag}" for flag in (
    f"-I{ROOT}/src", f"-I{ROOT}/src/demo", f"-I{BUILT['build']}/tests/shaders/lint_shaders.short",
    "-isystem/usr/include/imgui", "-isystem/usr/include/imgui/backends", "-isystem/usr/include/libdrm",
    "-idirafter/usr/aarch64-linux-gnu/include")]


def passes(*words: object) -> bool:
    result = subprocess.run([str(word) for word in words], capture_output=True, text=True)
    if result.returncode:
        print(result.stdout, result.stderr)
    return result.returncode == 0


def tidy(file: Path) -> bool:
    if file.name == "ui.cpp" and not Path("/usr/include/imgui").exists():
        print("clang-tidy could not read ui.cpp: it needs Dear ImGui, as Debian packs it.")
        return not os.environ.get("VKDATA_NO_SKIPS")
    return passes("clang-tidy", "--quiet", "-p", BUILT["build"],
                  *(KERNEL_HEADERS if file.parent.name in ("drivers", "latest", "examples") else []), file)


def main() -> int:
    if shutil.which("brew"):  # its llvm is keg-only: installed, but not on the PATH
        prefix = subprocess.run(["brew", "--prefix", "llvm"], capture_output=True, text=True).stdout
        os.environ["PATH"] += f"{os.pathsep}{prefix.strip()}/bin"
    if not (shutil.which("clang-format") and shutil.which("clang-tidy")):
        sys.exit('clang-format or clang-tidy was not found. Run "make setup lint".')
    sources = sorted([*ROOT.glob("src/**/*.cpp"), *ROOT.glob("tests/*/*.cpp"), *ROOT.glob("docs/examples/*.cpp")])
    included = [*ROOT.glob("src/**/*.h"), *ROOT.glob("tests/*/*.h")]
    formatted = passes("clang-format", "--dry-run", "--Werror", *sources, *included)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        faulty = list(pool.map(tidy, sources)).count(False)
    print(f"clang-format: {'clean' if formatted else 'FAILED'}; "
          f"clang-tidy: findings in {faulty} of {len(sources)} files")
    return 0 if formatted and not faulty else 1


sys.exit(main())
