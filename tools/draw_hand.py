"""Draw the frames in resources/hand: a right hand, seen from its palm, from fist to open.

python tools/draw_hand.py [FOLDER] [N_FRAMES]

The hand is a skeleton of tapered capsules, blended in a signed distance field and ray traced.
Lengths are in millimetres from the wrist: x toward the thumb, y up, z toward the viewer.
"""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageColor
from scipy.interpolate import make_interp_spline
from scipy.ndimage import map_coordinates, maximum_filter
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from workbench.core.arrays import BoolArray, FloatArray
from workbench.core.paths import resource
from workbench.paradigms.scene import BACKGROUND

LOW, HIGH = np.array([-95, -62, -50]), np.array([115, 203, 120])
FAR = 18.0  # the field is not worked out further than this from the skin
RAYS_PER_MM, PIXELS_PER_MM = 4, 2.8
VIEW = Rotation.from_euler("yx", [-14, -6], degrees=True)
SKIN, FLUSH = np.array([0.66, 0.38, 0.25]), np.array([0.66, 0.29, 0.21])
NAIL, SLEEVE = np.array([0.78, 0.52, 0.45]), np.array([0.05, 0.17, 0.33])

# The knuckle, the three bones' lengths, the radius at the knuckle, and the splay open and closed.
FINGERS = (
    ((27, 91, 0), (41, 23, 14), 11.2, (11, -3)),
    ((6, 95, -2), (45, 26, 15), 11.2, (1, -1)),
    ((-14, 91, -1), (42, 24, 15), 10.5, (-9, 1)),
    ((-32, 82, 2), (34, 18, 13), 9.6, (-23, 4)),
)
BENDS_DEG = np.array([[0, 5, 3], [84, 102, 62]])
TAPER = (1.0, 0.92, 0.83, 0.76)
THUMB_BASE, THUMB_BONES, THUMB_RADII = (17, 20, 5), (43, 32, 20), (17, 12.8, 11.2, 9.4)
# Where the thumb's bones point when it is open, on its way round the fingers, and closed.
THUMB_POSES = (
    ((0.74, 0.63, 0.22), (0.72, 0.68, 0.08), (0.84, 0.53, -0.08)),
    ((0.62, 0.58, 0.53), (0.36, 0.60, 0.71), (0.00, 0.62, 0.78)),
    ((0.44, 0.58, 0.68), (-0.26, 0.60, 0.76), (-0.94, 0.30, 0.10)),
)
PALM_LINES = (
    ((-43, 66), (-22, 69), (0, 76), (17, 91)),
    ((38, 73), (16, 68), (-6, 57), (-27, 43)),
    ((37, 70), (16, 59), (3, 37), (2, 9)),
    ((-20, 1), (-8, 3), (6, 3), (19, 1)),
)


@dataclass(frozen=True)
class Bone:
    """``pad`` points to the side that grips."""

    start: FloatArray
    end: FloatArray
    radii: tuple[float, float]
    pad: FloatArray

    def distance(self, x: FloatArray, y: FloatArray, z: FloatArray) -> FloatArray:
        axis = (self.end - self.start).tolist()
        offsets = [each - at for each, at in zip((x, y, z), self.start.tolist(), strict=True)]
        along = sum(offset * step for offset, step in zip(offsets, axis, strict=True))
        share = np.clip(along / sum(step**2 for step in axis), 0, 1)
        squares = sum((o - share * step) ** 2 for o, step in zip(offsets, axis, strict=True))
        return np.asarray(np.sqrt(squares) - self.radii[0] * (1 - share) - self.radii[1] * share)


def bone(start: ArrayLike, end: ArrayLike, *radii: float, pad: ArrayLike = (0, 0, 1)) -> Bone:
    first, last, toward = VIEW.apply(np.array([start, end, pad], float))
    return Bone(first, last, (radii[0], radii[1]), toward)


def unit(vectors: ArrayLike) -> FloatArray:
    vectors = np.asarray(vectors, float)
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9))


def digits(closed: float) -> Iterator[list[Bone]]:
    """The bones of each finger and then the thumb, from 0 for open to 1 for a fist."""
    for index, (knuckle, lengths, radius, splays) in enumerate(FINGERS):
        curl = min(closed * (1.03 + 0.02 * index), 1.0)  # the fingers are in before the thumb
        bends = np.radians(np.cumsum(BENDS_DEG[0] + curl * (BENDS_DEG[1] - BENDS_DEG[0])))
        splay = Rotation.from_euler("z", -np.interp(curl, (0, 0.8), splays), degrees=True)
        ways = splay.apply(np.column_stack([0 * bends, np.cos(bends), np.sin(bends)]))
        pads = splay.apply(np.column_stack([0 * bends, -np.sin(bends), np.cos(bends)]))
        yield chain(knuckle, ways * np.c_[[*lengths]], radius * np.array(TAPER), pads)
    ways = unit(make_interp_spline((0, 0.68, 1), THUMB_POSES, k=2)(closed))
    pad = (1 - closed) * np.array([-0.5, 0.4, 0.75]) + closed * np.array([-0.3, 0.1, -1])
    pads = unit(pad - (ways @ pad)[:, None] * ways)
    yield chain(THUMB_BASE, ways * np.c_[[*THUMB_BONES]], np.array(THUMB_RADII), pads)


def chain(base: ArrayLike, steps: FloatArray, radii: FloatArray, pads: FloatArray) -> list[Bone]:
    joints = np.cumsum(np.vstack([base, steps]), axis=0)
    links = zip(pairwise(joints), pairwise(radii.tolist()), pads, strict=True)
    return [bone(*ends, *sizes, pad=pad) for ends, sizes, pad in links]


def sleeve() -> list[Bone]:
    return [bone((1.2 * x, -95, -4), (x, -44, -3), 25, 22) for x in range(-12, 13, 3)]


def blend(field: FloatArray, part: Bone, softness: float) -> None:
    """Add a bone to the field, rounding the seam over ``softness`` millimetres."""
    reach = max(part.radii) + FAR + softness
    low = np.maximum(np.minimum(part.start, part.end) - reach, LOW).astype(int)
    high = np.minimum(np.maximum(part.start, part.end) + reach, HIGH).astype(int)
    axes = np.ix_(*(np.arange(a, b, dtype="f4") for a, b in zip(low, high, strict=True)))
    box = field[tuple(map(slice, low - LOW, high - LOW))]
    own = part.distance(*axes)
    overlap = np.maximum(softness - np.abs(box - own), 0)
    box[...] = np.minimum(box, own) - overlap**2 / (4 * softness)


def flesh(limbs: list[list[Bone]]) -> FloatArray:
    palm = np.full(HIGH - LOW, 2 * FAR, "f4")
    for x in (-10, 10):
        blend(palm, bone((1.3 * x, -90, -4), (x, 4, -2), 18, 15.5), 10)
    for (x, y, z), _, radius, _ in FINGERS:
        blend(palm, bone((0.42 * x, 16, -3), (x, y, z), 12, radius), 9)
    blend(palm, bone((-19, 22, 5), (-31, 62, 4), 13, 10.5), 8)
    blend(palm, bone((26, 90, 4), (-29, 80, 5), 8.5, 8), 7)
    thumb = limbs[-1]
    blend(palm, Bone(VIEW.apply([20, 62, 0]), thumb[0].end, (9, 8), thumb[0].pad), 8)
    blend(palm, thumb[0], 9)
    whole = palm.copy()
    for limb in limbs:  # each blends with the palm, but not with its neighbours
        own, rest = palm.copy(), limb[1:] if limb is thumb else limb
        for part, softness in zip(rest, (2.5, 0.8, 0.8), strict=False):
            blend(own, part, softness)
        np.minimum(whole, own, out=whole)
    for cuff in sleeve():
        blend(whole, cuff, 0.1)
    return whole


def probe(field: FloatArray, points: FloatArray) -> FloatArray:
    return np.asarray(map_coordinates(field, (points - LOW).T, order=1, mode="nearest"))


def trace(field: FloatArray) -> tuple[BoolArray, FloatArray]:
    """Which rays of the picture meet the hand, and where."""
    near = field < 1.5
    front = np.where(near.any(axis=2), HIGH[2] - near[..., ::-1].argmax(axis=2), LOW[2])
    starts = np.kron(maximum_filter(front, 3), np.ones((RAYS_PER_MM, RAYS_PER_MM)))
    met = starts > LOW[2]
    points = np.column_stack([np.argwhere(met) / RAYS_PER_MM + LOW[:2], starts[met]])
    moving = np.arange(len(points))
    for _ in range(150):
        gaps = probe(field, points[moving])
        points[moving, 2] -= np.where(gaps > 0.02, np.maximum(gaps, 0.15), gaps)
        moving = moving[(gaps > 0.02) & (points[moving, 2] > LOW[2])]
    met[met] = hit = probe(field, points) < 0.1
    return met, points[hit]


def colours(points: FloatArray, normals: FloatArray, limbs: list[list[Bone]]) -> FloatArray:
    """The skin with its creases, the nails and the sleeve."""
    own = VIEW.inv().apply(points)
    curves = [make_interp_spline(range(4), line)(np.linspace(0, 3, 300)) for line in PALM_LINES]
    gaps, nearest = KDTree(np.vstack(curves)).query(own[:, :2], distance_upper_bound=4)
    fading = np.sin(np.pi * (nearest % 300) / 300) ** 0.6
    creases = np.exp(-((gaps / 0.8) ** 2)) * fading * (own[:, 2] < 21)
    tips, nails = np.zeros((2, len(points)))
    for limb in limbs:
        for index, part in enumerate(limb):
            way, on = unit(part.end - part.start), part.distance(*points.T) < 1.5
            along, facing = (points - part.start) @ way, normals @ part.pad
            line = np.exp(-(((along - (1 if index else 19)) / 0.7) ** 2))
            creases += line * on * np.clip(facing, 0, 1) * (index > 0 or limb is not limbs[-1])
        past = (points - part.end) @ way
        tips += on * np.exp(-((past / 12) ** 2))
        across = (points - part.end) @ np.cross(way, part.pad) / (0.62 * part.radii[1])
        nails += on * (facing < 0) * np.clip(5 * (1 - across**4 - (past / 7) ** 4), 0, 1)
    colour = SKIN + np.clip(0.7 * tips + creases, 0, 1)[:, None] * (FLUSH - SKIN)
    colour *= 1 - 0.3 * np.clip(creases, 0, 1)[:, None]
    colour += np.clip(nails, 0, 1)[:, None] * (NAIL - colour)
    colour[np.min([cuff.distance(*points.T) for cuff in sleeve()], axis=0) < 0.4] = SLEEVE
    return np.asarray(colour)


def light(field: FloatArray, points: FloatArray, normals: FloatArray) -> FloatArray:
    """A soft key light with its shadows, and a fill that the folds keep out."""
    key, lit = unit([-0.4, 0.55, 0.75]), np.ones(len(points))
    for step in (3, 5, 8, 12, 17, 23, 30, 38):
        clear = probe(field, points + 1.0 * normals + step * key)
        lit = np.minimum(lit, np.clip(0.5 + 1.3 * clear / step, 0, 1))
    spaces = [probe(field, points + step * normals) / step for step in (2, 5, 10)]
    openness = np.clip(np.mean(spaces, axis=0), 0, 1) ** 1.4
    direct = np.clip(0.15 + 0.85 * normals @ key, 0, 1) * lit
    fill = openness * (0.7 + 0.3 * normals @ unit([0.6, -0.2, 0.75]))
    warm = np.array([0.07, 0.025, 0.02])  # light that has passed through the skin
    return np.asarray(0.8 * direct[:, None] + 0.42 * fill[:, None] + warm)


def frame(closed: float) -> Image.Image:
    field = flesh(limbs := list(digits(closed)))
    met, points = trace(field)
    slopes = [probe(field, points + step) - probe(field, points - step) for step in np.eye(3)]
    normals = unit(np.column_stack(slopes))
    shade = np.clip(colours(points, normals, limbs) * light(field, points, normals), 0, 1)
    picture = np.full((*met.shape, 3), ImageColor.getrgb(BACKGROUND), float)
    solid = np.clip((points[:, 1:2] - LOW[1] - 2) / 24, 0, 1)  # the sleeve fades out
    picture[met] += solid * (255 * shade ** (1 / 2.2) - picture[met])
    width, height = (PIXELS_PER_MM * (HIGH - LOW)[:2]).round().astype(int).tolist()
    drawn = Image.fromarray(np.rot90(picture).round().astype(np.uint8))
    return drawn.resize((width, height), Image.Resampling.LANCZOS)


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else resource("hand")
    folder.mkdir(parents=True, exist_ok=True)
    n_frames = int(sys.argv[2]) if sys.argv[2:] else 76
    for index, share in enumerate(np.linspace(0, 1, n_frames).tolist()):
        eased = share - 0.45 * np.sin(2 * np.pi * share) / (2 * np.pi)
        frame(1 - eased).save(folder / f"{index:02}.jpg", quality=88, optimize=True)


if __name__ == "__main__":
    main()
