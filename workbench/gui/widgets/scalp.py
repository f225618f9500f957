"""Values over the scalp, seen from above with the nose up."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike

from workbench.core.arrays import FloatArray
from workbench.core.montage import flat_position
from workbench.gui.theme import DIVERGING, NEUTRAL
from workbench.gui.widgets.chart import Chart

HEAD_RADIUS = 1.05
_GRID = np.linspace(-HEAD_RADIUS, HEAD_RADIUS, 96)
_REACH = 0.5  # nothing is drawn further than this from an electrode


@lru_cache(maxsize=8)
def _interpolator(places: tuple[tuple[float, float], ...]) -> FloatArray:
    """(n_pixels, n_electrodes): a spline through the electrodes, NaN away from them."""
    points, pixels = np.array(places), np.stack(np.meshgrid(_GRID, _GRID), -1).reshape(-1, 2)
    between, to_pixels = (np.linalg.norm(a[:, None] - points, axis=-1) for a in (points, pixels))
    system = np.pad(np.hypot(between, 0.1), (0, 1), constant_values=1.0)
    system[-1, -1] = 0
    basis = np.pad(np.hypot(to_pixels, 0.1), [(0, 0), (0, 1)], constant_values=1.0)
    weights: FloatArray = basis @ np.linalg.pinv(system)[:, :-1]
    weights[(to_pixels.min(axis=1) > _REACH) | (np.hypot(*pixels.T) > HEAD_RADIUS)] = np.nan
    return weights


class ScalpMap(Chart):
    def __init__(self, title: str) -> None:
        super().__init__(title)
        self.plot.setAspectLocked()
        for side in ("left", "bottom"):
            self.plot.hideAxis(side)

    def draw(
        self,
        channels: Sequence[str],
        values: ArrayLike,
        unit: str,
        limit: float | None = None,
        palette: Sequence[str] = DIVERGING,
    ) -> None:
        """Draw after ``clear``, on a scale of ± ``limit``. NaN leaves a channel out."""
        numbers = np.asarray(values, float)
        placed = {
            place: number
            for name, number in zip(channels, numbers, strict=True)
            if (place := flat_position(name)) and np.isfinite(number)
        }
        if placed:
            known = np.array(list(placed.values()))
            limit = limit or float(np.abs(known).max()) or 1.0
            grid = (_interpolator(tuple(placed)) @ known).reshape(len(_GRID), -1)
            self.image(_GRID, _GRID, grid, (-limit, limit), unit, palette)
            self.plot.addItem(pg.ScatterPlotItem(pos=list(placed), size=3, brush="k", pen=None))
        elif np.isfinite(numbers).any():
            self.caption.setText("The channels have no known positions. Name them from a montage.")
        angles = np.linspace(0, 2 * np.pi, 90)
        for xs, ys in ((np.cos(angles), np.sin(angles)), ([-0.12, 0, 0.12], [0.99, 1.12, 0.99])):
            outline = HEAD_RADIUS * np.array([xs, ys])
            self.plot.addItem(
                pg.PlotCurveItem(*outline, pen=pg.mkPen(NEUTRAL, width=2), antialias=True)
            )
        self.plot.setRange(xRange=(-1.1, 1.1), yRange=(-1.1, 1.2), padding=0)
        self.columns = {"channel": list(channels), unit: numbers.tolist()}
