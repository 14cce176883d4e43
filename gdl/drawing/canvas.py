"""Writing SVG."""

from __future__ import annotations

import math
from html import escape

from gdl.drawing.layout import Point
from gdl.drawing.text import text_width
from gdl.lang.diagnostics import printable

INK, PAPER = "#1f2430", "#ffffff"
LETTER_WIDTH = 0.6  # of the font's size, roughly
_FONTS = "DejaVu Sans, Segoe UI, Segoe UI Symbol, Helvetica, sans-serif"
_MARGIN = 12


class Canvas:
    """Gathers SVG elements and the box around them. All text passes through it and is escaped."""

    def __init__(self) -> None:
        self._elements: list[str] = []
        self.left = self.top = math.inf
        self.right = self.bottom = -math.inf

    def cover(self, x: float, y: float, half_width: float, half_height: float) -> None:
        self.left, self.right = min(self.left, x - half_width), max(self.right, x + half_width)
        self.top, self.bottom = min(self.top, y - half_height), max(self.bottom, y + half_height)

    def add(self, tag: str, content: str = "", **attributes: str | float) -> None:
        written = "".join(
            f' {name.replace("_", "-")}="{_attribute(value)}"' for name, value in attributes.items()
        )
        self._elements.append(f"<{tag}{written}>{escape(printable(content))}</{tag}>")

    def text(
        self, text: str, at: Point, size: float, fill: str = INK, **attributes: str | float
    ) -> None:
        """Centred on `at`, unless `text_anchor` is `start`."""
        (x, y), half = at, text_width(text) * size * LETTER_WIDTH / 2
        anchor = attributes.setdefault("text_anchor", "middle")
        self.cover(x if anchor == "middle" else x + half, y, half, size / 2)
        self.add("text", text, x=x, y=y + size * 0.35, font_size=size, fill=fill, **attributes)

    def polygon(self, points: list[Point], **attributes: str | float) -> None:
        for x, y in points:
            self.cover(x, y, 0, 0)
        self.add(
            "polygon", "", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in points), **attributes
        )

    def line(self, start: Point, end: Point, /, **attributes: str | float) -> None:
        self.cover(*start, 0, 0)
        self.cover(*end, 0, 0)
        self.add("line", "", x1=start[0], y1=start[1], x2=end[0], y2=end[1], **attributes)

    def circle(self, at: Point, radius: float, **attributes: str | float) -> None:
        self.cover(*at, radius, radius)
        self.add("circle", "", cx=at[0], cy=at[1], r=radius, **attributes)

    def document(self, title: str) -> str:
        x, y = math.floor(self.left) - _MARGIN, math.floor(self.top) - _MARGIN
        width, height = math.ceil(self.right) + _MARGIN - x, math.ceil(self.bottom) + _MARGIN - y
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x} {y} {width} {height}" '
                f'width="{width}" height="{height}" role="img" font-family="{_FONTS}">',
                f"<title>{escape(printable(title))}</title>",
                f'<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{PAPER}" '
                'class="paper"/>',
                *self._elements,
                "</svg>",
            ]
        )


def _attribute(value: str | float) -> str:
    return escape(printable(value)) if isinstance(value, str) else f"{round(value, 1):g}"
