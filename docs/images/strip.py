"""Draws the README's picture: python docs/images/strip.py"""

from io import BytesIO
from pathlib import Path

from PIL import Image

import ecgcore

ecg = ecgcore.simulate(60, 500, heart_rate=72, pattern="NNNVNNSNNNNN", noise=0.006, seed=1)
ax = ecgcore.plot(ecg, duration_s=8)
ax.set_title("A simulated ECG, with the waves and classes found", loc="left", fontsize="medium")

picture = BytesIO()
ax.figure.savefig(picture, dpi=170, bbox_inches="tight")
small = Image.open(picture).convert("RGB").quantize(256, dither=Image.Dither.NONE)
small.save(Path(__file__).with_suffix(".png"), optimize=True)
