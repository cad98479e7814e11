"""The tiled floor that the examples with a texture draw."""

import math


def pixel(picture, x, y):
    return tuple(picture.rgb[3 * (int(y) * picture.width + int(x)):][:3])


def check_tiles(test, picture, glowing):
    """Projects the middle of each near tile, as the example's camera does after one second."""
    eye = 3 * math.sin(0.1), -3 * math.cos(0.1), 1.4
    length = math.hypot(3, 1.1)
    ahead, right = (-eye[0] / length, -eye[1] / length, -1.1 / length), (math.cos(0.1), math.sin(0.1), 0)
    up = -1.1 * math.sin(0.1) / length, 1.1 * math.cos(0.1) / length, 3 / length
    for column in range(4):
        for row in range(4):
            place = [a - b for a, b in zip((column / 2 - 0.75, row / 2 - 0.75, 0), eye)]
            x, y, z = (sum(a * b for a, b in zip(place, axis)) for axis in (right, up, ahead))
            scale = 300 / math.tan(math.pi / 8) / z
            expected = ({(1, 1): (255, 78, 40), (2, 1): (150, 30, 30)} if glowing else {}).get(
                (column, row), (52, 64, 92) if (column + row) % 2 else (200, 196, 184))
            for a, b in zip(pixel(picture, 400 + x * scale, 300 - y * scale), expected):
                test.assertAlmostEqual(a, b, delta=2, msg=(column, row))
    far = {pixel(picture, x, y) for x in range(800) for y in range(84, 92)}
    test.assertGreater(min(far)[0], 50, "a far level is blank")
