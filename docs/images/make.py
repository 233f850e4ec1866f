"""Draw the picture at the top of the README: python docs/images/make.py"""

import io
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

from traywise import Flowsheet, plot
from traywise.models.core.files import write_atomically

figure = Figure(figsize=(11, 5.9), layout="constrained")
left, right = figure.subfigures(1, 2)
for side, case, title in (
    (left, "benzene_toluene", "Distillation of benzene and toluene"),
    (right, "wash_oil_loop", "Absorber and stripper in a closed loop"),
):
    plot.mccabe_thiele(Flowsheet.load(case).set("title", title).solve(), ax=side.subplots())

drawn, small = io.BytesIO(), io.BytesIO()
figure.savefig(drawn, dpi=160)
# A palette keeps the file small.
picture = Image.open(drawn).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
picture.save(small, "png", optimize=True)
write_atomically(Path(__file__).with_name("overview.png"), small.getvalue())
