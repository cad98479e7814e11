"""Pictures: reading them, and holding them against the reference rasteriser."""

import functools
import struct
import zlib
from collections import namedtuple

from harness import run, succeeded

Picture = namedtuple("Picture", "width height rgb")
SIGNATURE = b"\x89PNG\r\n\x1a\n"

# Slivers of a triangle can slip between the reference's samples.
STRAY_PIXELS = 1 / 5000
PASSED = set()  # comparing is slow, and most pictures come again


class Shot(namedtuple("Shot", "scene time width height objects depth",
                      defaults=(0, 199, 151, 60, True))):
    """What to draw. The default size is odd both ways, and the default field is a ragged grid."""

    def flags(self):
        return ["--scene", self.scene, "--time", self.time, "--size", f"{self.width}x{self.height}",
                "--objects", self.objects] + ([] if self.depth else ["--no-depth"])


def decode(png):
    """Reads the program's kind of PNG, checking every checksum."""
    assert png.startswith(SIGNATURE), f"not a PNG: {png[:20]}"
    chunks, at = [], len(SIGNATURE)
    while at < len(png):
        end = at + 8 + int.from_bytes(png[at:at + 4], "big")
        assert zlib.crc32(png[at + 4:end]).to_bytes(4, "big") == png[end:end + 4], "wrong CRC"
        chunks.append((png[at + 4:at + 8], png[at + 8:end]))
        at = end + 4
    assert (chunks[0][0], chunks[-1][0]) == (b"IHDR", b"IEND"), "the PNG is cut short"
    width, height, *kind = struct.unpack(">IIBBBBB", chunks[0][1])
    assert kind == [8, 2, 0, 0, 0], f"expected 8-bit RGB, actual {kind}"
    rows = bytearray(zlib.decompress(b"".join(data for name, data in chunks if name == b"IDAT")))
    stride = 1 + 3 * width
    assert len(rows) == stride * height and not any(rows[::stride]), "unexpected rows or filters"
    del rows[::stride]
    return Picture(width, height, bytes(rows))


def draw(shot, *flags, **options):
    """The program's picture, drawn under validation."""
    result = run(*shot.flags(), "--validate", "--output", "-", *flags, **options)
    return decode(succeeded(result).stdout)


@functools.lru_cache(maxsize=None)
def bounds(shot):
    both = succeeded(run(shot.scene, shot.width, shot.height, shot.time, shot.objects,
                         "depth" if shot.depth else "no-depth", program="reference")).stdout
    return both[:len(both) // 2], both[len(both) // 2:]


def check(picture, shot):
    assert picture[:2] == (shot.width, shot.height), f"expected {shot}, actual size {picture[:2]}"
    if (picture, shot) in PASSED:
        return
    least, most = bounds(shot)
    wrong = {i // 3 for i, (a, b, c) in enumerate(zip(least, picture.rgb, most)) if not a <= b <= c}
    if len(wrong) > STRAY_PIXELS * shot.width * shot.height:
        y, x = divmod(min(wrong), shot.width)
        low, high, actual = (list(rgb[3 * min(wrong):][:3]) for rgb in (least, most, picture.rgb))
        raise AssertionError(f"{len(wrong)} pixels are wrong in {shot}; at {x},{y} expected "
                             f"{low} to {high}, actual {actual}")
    PASSED.add((picture, shot))


def turned_back(picture):
    """Undoes a clockwise quarter turn."""
    width, height, rgb = picture
    starts = (3 * (y * width + x) for x in reversed(range(width)) for y in range(height))
    return Picture(height, width, b"".join(rgb[i:i + 3] for i in starts))
