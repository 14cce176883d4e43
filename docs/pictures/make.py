"""Makes the manual's pictures. Run it from the repository: python -m docs.pictures.make"""

import io
from pathlib import Path

from PIL import Image

import gdl
from tests.web.harness import Table, chromium, serving

HERE = Path(__file__).parent
POSITION = "4 4 4 4 4 3 3 5 5 3 3 5"


def main():
    trace = gdl.explain(gdl.load("two_ply_tree"))
    (HERE / "two_ply_tree.svg").write_text(trace.svg(), encoding="utf-8")

    with serving() as url, chromium() as browser:
        page = browser.new_page(viewport={"width": 1100, "height": 700}, device_scale_factor=1.5)
        table = Table(page, url)
        table.open("connect_four", POSITION, values=True)
        page.select_option("#seconds", "30")
        page.wait_for_selector("#effort:not(.working):has-text('all proven')", timeout=60_000)
        shot = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    shot.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE).save(
        HERE / "page.png", optimize=True
    )


if __name__ == "__main__":
    main()
