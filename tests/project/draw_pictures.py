"""make pictures: redraws docs/pictures from the program, and the chart from docs/bench.json."""

import json
import struct
import tempfile
import zlib
from html import escape
from pathlib import Path

from exercises import (NO_DEPTH, NO_FLIP, ONE_OFFSET, ONE_TINT, OPENGL_DEPTH, WRONG_OFFSET, WRONG_STRIDE, ZERO_DEPTH,
                       build, diffs)
from harness import ROOT, names, run, succeeded
from pictures import SIGNATURE, Picture, Shot, decode

FOLDER = ROOT / "docs/pictures"


def render(shot: Shot) -> Picture:
    return decode(succeeded(run(*shot.flags(), "--output", "-")).stdout)


def halved(picture: Picture) -> Picture:
    width, height, rgb = picture
    starts = (3 * (y * width + x) + k for y in range(0, height, 2) for x in range(0, width, 2) for k in range(3))
    return Picture(width // 2, height // 2,
                   bytes((rgb[i] + rgb[i + 3] + rgb[i + 3 * width] + rgb[i + 3 * width + 3]) // 4 for i in starts))


def chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))


def save(name: str, tiles: list[Picture], across: int) -> None:
    """Sets the pictures side by side, and compresses them, which the program does not."""
    width, height, _ = tiles[0]
    tiles += [Picture(width, height, bytes(3 * width * height))] * (-len(tiles) % across)
    rows = [b"".join(tile.rgb[3 * tile.width * y:3 * tile.width * (y + 1)] for tile in tiles[i:i + across])
            for i in range(0, len(tiles), across) for y in range(height)]
    from_the_left = b"".join(b"\1" + bytes((a - b) & 255 for a, b in zip(row, bytes(3) + row))
                             for row in rows)
    header = struct.pack(">IIBBBBB", len(rows[0]) // 3, len(rows), 8, 2, 0, 0, 0)
    (FOLDER / name).write_bytes(SIGNATURE + chunk(b"IHDR", header) +
                                chunk(b"IDAT", zlib.compress(from_the_left, 9)) + chunk(b"IEND", b""))


def chart() -> str:
    results = json.loads((ROOT / "docs/bench.json").read_text())
    rows = {name: times for name, times in results["comparison"].items()
            if isinstance(times, dict) and times.get("frame")}
    title = f"{results['comparison']['objects']:,} objects on {results['device']}, median ms"
    parts = ['<rect width="100%" height="100%" fill="white"/>',
             f'<text x="12" y="22" font-weight="bold">{escape(title)}</text>']
    for left, key, heading in (170, "cpu", "CPU time"), (490, "frame", "whole frame"):
        parts.append(f'<text x="{left}" y="50">{heading}</text>')
        longest = max(times[key] for times in rows.values())
        for number, (name, times) in enumerate(rows.items()):
            top, length = 60 + 24 * number, 250 * times[key] / longest
            colour = "#999" if name == "baseline" else "#2a7ab0"
            parts += [f'<rect x="{left}" y="{top}" width="{length:.1f}" height="17" fill="{colour}"/>',
                      f'<text x="{left + length + 6:.1f}" y="{top + 13}">{times[key]:.3g}</text>']
    parts += [f'<text x="12" y="{73 + 24 * number}">{escape(name)}</text>'
              for number, name in enumerate(rows)]
    height = 68 + 24 * len(rows)
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" width="790" height="{height}" '
                      'font-family="sans-serif" font-size="13">', *parts, "</svg>\n"])


FOLDER.mkdir(exist_ok=True)
save("showcase.png", [render(Shot(scene, 2, width, 300, 1000)) for scene, width in (("field", 300), ("knot", 300), ("wave", 400))], 3)
save("scenes.png", [render(Shot(scene, 0.7, 240, 180, 216)) for scene in names("Scenes")], 3)
save("depth.png", [render(Shot("depth", 0, 320, 240, depth=depth)) for depth in (True, False)], 2)
for example in "window", "by_hand", "particles", "texture_by_hand", "texture", "minimap", "scene":
    save(f"example-{example}.png", [halved(decode(succeeded(run("-", program=f"example_{example}")).stdout))], 1)
with tempfile.TemporaryDirectory() as folder:
    def by_hand(*edits: tuple[str, str, str]) -> Picture:
        program = [build(Path(folder), list(edits))] if edits else "example_by_hand"
        return decode(run("-", program=program).stdout)

    def position(product: str) -> tuple[str, str, str]:
        return "by_hand.vert", "frame.projection * frame.view * object.model * vec4(position, 1)", product
    save("by-hand.png", [Picture(800, 400, by_hand().rgb[3 * 800 * 100:3 * 800 * 500])], 1)
    right, one = (), (ONE_OFFSET, ONE_TINT)
    for name, tiles in {"vertices": [right, [WRONG_OFFSET], [WRONG_STRIDE]],
                        "matrices": [[position("vec4(position.xzy * vec3(1, -1, 0.5) + vec3(0, 0, 0.5), 1)"), ONE_TINT],
                                     [position("frame.projection * frame.view * vec4(position, 1)"), ONE_TINT], right],
                        "opengl": [right, [NO_FLIP, OPENGL_DEPTH]],
                        "depth": [right, [NO_DEPTH], [ZERO_DEPTH]],
                        "draws": [one, [ONE_TINT], right],
                        "exercises": [diffs(heading) for heading in ("Change part of a large mesh", "Add a normal",
                                                                     "Add a second uniform buffer")]}.items():
        save(f"guide-{name}.png", [halved(by_hand(*edits)) for edits in tiles], len(tiles))
(FOLDER / "bench.svg").write_text(chart())
