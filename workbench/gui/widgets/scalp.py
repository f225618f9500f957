"""Values over the scalp, seen from above with the nose up."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike

from workbench.dsp.scalp import GRID, head_outline, placed_values, scalp_image
from workbench.gui.theme import DIVERGING, NEUTRAL
from workbench.gui.widgets.chart import Chart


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
        if placed := placed_values(channels, numbers):
            limit = limit or max(map(abs, placed.values())) or 1.0
            self.image(GRID, GRID, scalp_image(placed), (-limit, limit), unit, palette)
            self.plot.addItem(pg.ScatterPlotItem(pos=list(placed), size=3, brush="k", pen=None))
        elif np.isfinite(numbers).any():
            self.caption.setText("The channels have no known positions. Name them from a montage.")
        for outline in head_outline():
            self.plot.addItem(
                pg.PlotCurveItem(*outline, pen=pg.mkPen(NEUTRAL, width=2), antialias=True)
            )
        self.plot.setRange(xRange=(-1.1, 1.1), yRange=(-1.1, 1.2), padding=0)
        self.columns = {"channel": list(channels), unit: numbers.tolist()}
