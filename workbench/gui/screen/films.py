"""The frames of a film, as images."""

from functools import lru_cache
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QImage, QImageReader, QPainter

from workbench.core.errors import WorkbenchError
from workbench.paradigms.media import film_frames
from workbench.paradigms.scene import BACKGROUND

_MOST_PIXELS = 80_000_000  # of a whole film, which is held in memory


class Reel:
    """Reads a frame when it is needed, unless ``load`` has read them all."""

    def __init__(self, folder: Path) -> None:
        self._paths = film_frames(folder)
        self._loaded: list[QImage] = []
        self._recent = lru_cache(maxsize=4)(self._read)

    def __len__(self) -> int:
        return len(self._paths)

    def __getitem__(self, index: int) -> QImage:
        return self._loaded[index] if self._loaded else self._recent(index)

    def load(self) -> None:
        self._loaded = self._loaded or [self._read(index) for index in range(len(self))]

    def _read(self, index: int) -> QImage:
        reader = QImageReader(str(self._paths[index]))
        reader.setAutoTransform(True)  # a phone stores its photographs on their side
        reader.setDecideFormatFromContent(True)
        if (image := reader.read()).isNull():
            raise WorkbenchError(
                f"The picture {self._paths[index]} cannot be read: {reader.errorString()}. "
                "Save it again as PNG or JPEG."
            )
        if (excess := image.width() * image.height() * len(self) / _MOST_PIXELS) > 1:
            height = round(image.height() / excess**0.5)
            image = image.scaledToHeight(height, Qt.TransformationMode.SmoothTransformation)
        opaque = QImage(image.size(), QImage.Format.Format_RGB32)
        opaque.fill(QColor(BACKGROUND))
        with QPainter(opaque) as painter:
            painter.drawImage(0, 0, image)
        return opaque


@lru_cache(maxsize=2)
def reel(folder: str) -> Reel:
    return Reel(Path(folder))
