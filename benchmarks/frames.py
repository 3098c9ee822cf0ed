"""How smoothly a report's map moves: python -m benchmarks.frames WORKSPACE/report.html."""

import shutil
import sys
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

# One step in each frame, and the milliseconds between the frames. The last is the time from the
# last step until the map is sharp again.
_MEASURE = """async ([start, step]) => {
  const frame = () => new Promise(requestAnimationFrame);
  const settle = async () => { while (byId("map").ariaBusy === "true") await frame(); };
  const zoomIn = (factor) => { streetMap.showAll(); streetMap.zoomBy(factor); };
  const steps = {
    pan: (i) => streetMap.pan(6 * Math.cos(i / 20), 6 * Math.sin(i / 20)),
    zoom: (i) => streetMap.zoomBy(i < 120 ? 1.03 : 1 / 1.03),
    point: (i) => streetMap.hover(streetMap.find(300 + i, 300)?.edge),
    play: (i) => i % 15 === 14 && update({ hour: i % 168 }),
  };
  zoomIn(start);
  await settle();
  const times = [await frame()];
  for (let i = 0; i < 240; i++) { steps[step](i); times.push(await frame()); }
  await settle();
  return [...times, performance.now()];
}"""
_SCENES = {
    "Panning the whole map": (1, "pan"),
    "Panning, zoomed in 12 times": (12, "pan"),
    "Zooming in and out": (1, "zoom"),
    "Pointing at streets": (1, "point"),
    "Playing the week": (1, "play"),
}


def measure(file: Path) -> None:
    """Print the frame times in Chromium without a GPU, which shows 60 frames a second at most."""
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        began = time.perf_counter()
        page.goto(file.resolve().as_uri())
        page.wait_for_selector("#map[aria-busy=false]")
        print(f"{file.stat().st_size / 1e6:.1f} MB, drawn in {time.perf_counter() - began:.1f} s")
        for name, scene in _SCENES.items():
            *frames, sharp = np.diff(page.evaluate(_MEASURE, scene))
            median, slow, slowest = np.percentile(frames, [50, 95, 100])
            print(
                f"{name}: median {median:.0f} ms, 95% within {slow:.0f} ms,"
                f" longest {slowest:.0f} ms; sharp after {sharp:.0f} ms"
            )


if __name__ == "__main__":
    measure(Path(sys.argv[1]))
