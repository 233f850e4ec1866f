"""Figures as files and in a report: formats, users' text, and lettering that stays clear."""

import itertools
import os
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import matplotlib.pyplot as plt
import pytest

from traywise import Flowsheet, InvalidInput, plot
from traywise.answer import record_of
from traywise.figures.catalogue import figures_of, svg
from traywise.figures.requests import read_requests, write_figures


def test_the_command_writes_each_format_without_pyplot(tmp_path):
    words = ["solve", "trace_stripper_rated", "--figure", "a.PNG", "--figure", "Profiles.stripper=b.svg"]
    words += ["--figure", "stages=c.pdf"]
    # Pyomo imports pyplot whenever Matplotlib loads. With this back end, any use of it fails.
    env = os.environ | {"MPLBACKEND": "module://no_such_backend"}
    command = [sys.executable, "-m", "traywise", *words]
    run = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    starts = {file.name: file.read_bytes()[:4] for file in tmp_path.iterdir()}
    assert starts == {"a.PNG": b"\x89PNG", "b.svg": b"<?xm", "c.pdf": b"%PDF"}


@pytest.mark.parametrize(
    "words, is_sweep, message",
    [
        (["a.jpg"], False, r"\.png, \.svg or \.pdf"),
        (["profiles"], False, r"\.png, \.svg or \.pdf"),
        (["profile=a.png"], False, "Did you mean 'profiles'"),
        (["map=a.png"], False, "not a figure of this command"),
        (["profiles=a.png"], True, "curves, map"),
        (["missing/a.png"], False, "folder does not exist"),
        (["a.png", "stages=./a.png"], False, "another figure"),
        (["flowsheet.column=a.png"], False, "drawn whole"),
        (["a\0.png"], False, "--figure"),
    ],
)
def test_a_bad_request_is_refused(words, is_sweep, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InvalidInput, match=message):
        read_requests(words, is_sweep)


def test_a_figure_that_does_not_apply_costs_no_other(solved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InvalidInput, match=r"stages\.COLUMN=a\.svg"):
        write_figures(read_requests(["stages=a.svg", "./x=1.svg"], False), record_of(solved("wash_oil_loop")))
    assert [file.name for file in tmp_path.iterdir()] == ["x=1.svg"]


def test_names_stay_text_and_global_settings_stay_as_they_are():
    title, name = r"$\frac{ <script>&</script> $5", "_a$1$<b>"
    sheet = Flowsheet(title=title, model="constant_alpha", components=[name, "b"], alpha={name: 2, "b": 1})
    sheet.feed("_f$x$", flow="1 mol/s", mole_fractions={name: 0.5, "b": 0.5}, q=1)
    ends = {"condenser": "total", "reboiler": "partial", "top": "top", "bottom": "bottom"}
    sheet.column("c", trays=4, feeds={"_f$x$": 2}, energy="constant_molar_overflow", **ends)
    result, before = (
        sheet.set("c.reflux_ratio", 2).set("c.boilup_ratio", 2).solve(),
        matplotlib.rcParams.copy(),
    )
    pages = [
        list(ElementTree.fromstring(svg(figure)).itertext()) for _, figure in figures_of(record_of(result))
    ]
    assert len(pages) == 3 and all(title in texts for texts in pages)
    assert f"x, {name} in the liquid (mol/mol)" in pages[0]
    assert name in pages[1] and "← _f$x$" in pages[1]
    assert matplotlib.rcParams == before and not plt.get_fignums()


def test_a_new_figure_is_one_that_pyplot_shows(solved):
    assert plot.mccabe_thiele(solved("column_a")).figure is plt.gcf()


@pytest.mark.parametrize(
    "case, count", [("benzene_toluene", 4), ("wash_oil_loop", 7), ("depropanizer", 3), ("mea_capture", 5)]
)
def test_no_text_overlaps_or_leaves_the_figure(solved, case, count):
    figures = list(figures_of(record_of(solved(case))))
    assert len(figures) == count
    for caption, figure in figures:
        figure.draw_without_rendering()
        boxes = [each.get_window_extent() for each in (*figure.legends, *figure.texts)]
        for ax in figure.axes:
            assert ax.get_xlabel()
            texts = [
                text for text in (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts) if text.get_text()
            ]
            # An annotation's own extent takes in its arrow.
            boxes += [matplotlib.text.Text.get_window_extent(text) for text in texts]
            boxes += [ax.get_legend().get_window_extent()] if ax.get_legend() else []
        page = figure.bbox.padded(1)
        assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes), caption
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2)), caption
