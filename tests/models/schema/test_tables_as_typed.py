"""Each kind of CSV, as spreadsheets and people write it, gives the answer of the clean file."""

import functools
import io

import pandas as pd
import pytest

from traywise import Flowsheet
from traywise.models.core.errors import InvalidInput

PURITY = "clean.mole_fractions.acetone"
# The last column of each is a fraction.
TABLES = {
    "xy": "T (°C),x,y\n106.1,0.1,0.208\n98.5,0.3,0.507\n92.1,0.5,0.713\n82.3,0.9,0.959",
    "cases": "absorber.trays,solvent.flow (kmol/h),absorber.efficiency\n4,50.5,0.7\n4,120.125,0.65\n4,90,0.5",
    "runs": f"absorber.trays,solvent.flow (kmol/h),{PURITY}\n4,50.5,0.000216\n4,80,0.000132\n4,120,0.000079",
}


def run(kind, source):
    if kind == "xy":
        sheet = Flowsheet.load("column_a")
        sheet.set("thermo", {"model": "xy_table", "components": ["light", "heavy"], "table": str(source)})
        result = sheet.set("column.trays", 14).set("column.feeds.feed", 7).solve()
        return [result["column.reflux_ratio"], result["column.tray_temperature.3"]]
    sheet = Flowsheet.load("fit_efficiency")
    if kind == "cases":
        return sorted(sheet.sweep(cases=source, report=PURITY, progress=False)[PURITY])
    return sheet.fit(data=source, vary={"absorber.efficiency": [0.1, 1]}).estimates.iloc[:, 0].tolist()


@pytest.fixture(scope="module")
def answer(tmp_path_factory):
    @functools.cache
    def answer(kind, content):
        file = tmp_path_factory.mktemp("table") / "table.csv"
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return run(kind, file)

    return answer


def by_row(text, header=str, row=str):
    first, *rows = text.split("\n")
    return "\n".join([header(first), *map(row, rows)])


def percent(row, sign=""):
    others, _, last = row.rpartition(",")
    return f"{others},{100 * float(last):.10g}{sign}"


def german(text):
    return by_row(text.replace(",", ";"), row=lambda row: row.replace(".", ","))


def reverse(text):
    first, *rows = text.split("\n")
    return "\n".join([first, *rows[::-1]])


FORMS = {
    "semicolons and decimal commas": german,
    "title": lambda text: f"Pilot plant, 3 March 2021\nPressure,1 atm\n\n{text}",
    "empty rows": lambda text: text.replace("\n", "\n\n,,\n"),
    "percent in the header": lambda text: by_row(text, lambda header: f"{header} (%)", percent),
    "percent in the cells": lambda text: by_row(text, row=lambda row: percent(row, "%")),
    "rows out of order": reverse,
    "capitals": str.upper,
    "remarks": lambda text: by_row(text, lambda header: f"{header},Remarks", lambda row: f'{row},"ok, 1.5"'),
    "a row of no units": lambda text: by_row(text, lambda header: f"{header}\n-,-,-"),
    "index of pandas": lambda text: pd.read_csv(io.StringIO(text)).to_csv(),
    "Excel's Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "all at once": lambda text: (
        "Versuch 3;;\n;;\n" + german(reverse(by_row(text, row=lambda row: percent(row, " %")))) + "\n;;\n"
    ).encode("cp1252"),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_the_same_answer(answer, kind, form):
    assert answer(kind, FORMS[form](TABLES[kind])) == pytest.approx(answer(kind, TABLES[kind]), rel=1e-6)


@pytest.mark.parametrize("kind", ["cases", "runs"])
def test_a_frame_whose_index_has_been_through_a_file(answer, kind):
    frame = pd.read_csv(io.StringIO(FORMS["index of pandas"](TABLES[kind])))
    assert run(kind, frame) == pytest.approx(answer(kind, TABLES[kind]), rel=1e-6)


def test_x_and_y_may_name_their_component(answer):
    named = TABLES["xy"].replace("T (°C),x,y", "Temp [C],x (Light),y_light")
    assert answer("xy", named) == pytest.approx(answer("xy", TABLES["xy"]))


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize(
    ("form", "words"),
    [
        (lambda text: by_row(text, row=lambda row: row.replace(".", ",")), "decimal commas.*semicolons"),
        (lambda text: "," + text.partition(",")[2], "line 2.*no header above it. Name the column"),
        (lambda text: by_row(text, row=percent) + "\n4,0.2,35", r"line \d.*%"),
        (lambda text: by_row(text, "run,{}".format, "a,{}".format) + "\nTotal,4,1,1", "'Total' sums up"),
    ],
    ids=["decimal commas between commas", "a lost header", "unmarked percentages", "a total"],
)
def test_what_is_ambiguous_is_refused(answer, kind, form, words):
    with pytest.raises(InvalidInput, match=words):
        answer(kind, form(TABLES[kind]))


def test_other_refusals(answer):
    with pytest.raises(InvalidInput, match="gives x by mass"):
        answer("xy", TABLES["xy"].replace(",x,", ",x (wt%),"))
    with pytest.raises(InvalidInput, match="'Mean' sums up"):
        answer("runs", by_row(TABLES["runs"], "run,{}".format, "a,{}".format) + "\nMean,4,83.5,0.00014")
    with pytest.raises(InvalidInput, match=r"line 3.*'1,200' is ambiguous"):
        answer("cases", TABLES["cases"].replace("120.125", '"1,200"'))
