import pytest

from traywise.models.core import cache
from traywise.models.core.errors import InvalidInput
from traywise.models.core.files import write_atomically
from traywise.models.schema.csv_table import read_csv
from traywise.models.schema.files import MAX_BYTES, parse_setting, read_toml


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "input"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(file, encoding):
    assert read_toml(file('a = "25 °C"\r\nb = 1\r\n'.encode(encoding))) == {"a": "25 °C", "b": 1}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a = 1\nT = 25 degC", "line 2.*in quotes"),
        ("model = raoult", "in quotes"),
        ("a = 1,5", "point"),
        ("a = .5", "zero before"),
        ("a = 5.", "digit after"),
        ("a = True", "small letters"),
        ("k.acetic acid = 1", "name with spaces"),
        ("```toml\na = 1\n```", "Markdown"),
        ("# nothing\n", "empty"),
        ("a = “b”", "straight"),
        ("a = 1\na = 2\n", "twice"),
        ("a = [1,\n", "line 1"),
        ("a = " + "[" * 5000, "nested"),
        ("a = " + "[" * 40 + "]" * 40, "nested"),
        ("a" + ".a" * 100_000 + " = 1", "nested"),
        ("a = " + "9" * 5000, "digits"),
        (b"PK\x03\x04", "workbook"),
        (b"\x89PNG\x01\x02", "not a text file"),
        (b" " * (MAX_BYTES + 1), "limit"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_bad_toml(file, content, words):
    with pytest.raises(InvalidInput, match=words):
        read_toml(file(content))


def test_settings():
    assert parse_setting("feed.temperature=25 degC") == ("feed.temperature", "25 degC")
    assert parse_setting('a["b=c"] = { top = 1 }') == ('a["b=c"]', {"top": 1})
    assert parse_setting("a=1e-3") == ("a", 0.001)
    assert parse_setting("a=1\nb=2") == ("a", "1\nb=2")
    for setting in ("a", "=1", "a="):
        with pytest.raises(InvalidInput, match="PATH=VALUE"):
            parse_setting(setting)


@pytest.mark.parametrize(
    "text",
    [
        "x,T (K)\n0.1,350.5\n0.25,340.125\n",
        "x;T [K]\n0,1;350,5\n0,25;340,125\n",
        "x (%);T / K\n10;350,500\n25;340,125\n",
        "x\tT, °C\n10 %\t77,35\n25%\t66,975\n",
        "Ethanol, water; 1 atm\n\nx,T (K)\n,\n0.1,350.5\n\n0.25,340.125\n",
        "Run 5, 1 atm;;\n;;\n;x mol%;T (K)\n;10;350,5\n;25;340,125\n",
        "Pressure,1 atm\nx,T (K)\n0.1,350.5\n0.25,340.125\n",
        'sep=,\n# measured\nx, T (K),\n"0,1","350,5",\n"0,25","340,125",\n',
        "x,T\n-,K\n0.1,350.5\n0.25,340.125\n",
        "x,T\n0.1,350.5 K\n0.25,66.975 C\n",
    ],
)
def test_csv_as_people_write_it(file, text):
    table = read_csv(file(text))
    assert table.names == ["x", "T"]
    assert table.numbers(0, "dimensionless") == pytest.approx([0.1, 0.25])
    assert table.numbers(1, "temperature") == pytest.approx([350.5, 340.125])


def test_brackets_in_a_path_are_not_a_unit(file):
    table = read_csv(file('a.flows["n-butane"],c.heat[5] (kW),c.heat[6],a.flow[mol/s],x (-)\n\n1,2,3,4,5\n'))
    assert table.names == ['a.flows["n-butane"]', "c.heat[5]", "c.heat[6]", "a.flow", "x"]
    assert table.units[:4] == [None, "kW", None, "mol/s"]
    assert (table.lines, table.numbers(2, "power", "MW"), table.numbers(4, "dimensionless")) == (
        [3],
        [3e6],
        [5],
    )


def test_a_first_row_of_text_is_not_taken_for_the_header(file):
    table = read_csv(file("c.condenser,c.feeds.feed\ntotal,top\npartial,3\n"))
    assert table.rows == [["total", "top"], ["partial", "3"]]


def test_one_column_with_decimal_commas(file):
    assert read_csv(file("x\n0,5\n1,5\n")).numbers(0, "dimensionless") == [0.5, 1.5]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "header"),
        ("1,2\n3,4\n", "header"),
        ("x,P (Pa)\n0,1,2,5\n0,2,3,5\n", "line 2.*semicolons"),
        ("x,P\n1,2\n", "line 2, column 'P'.*needs a unit"),
        ("x,P (Pa)\n1,2\n3,\n", "line 3.*empty"),
        ("x,P (Pa)\n1,\n3,4\n5,6\n", "line 2.*empty"),
        ("x,P (Pa)\nn/a,n/a\n3,4\n5,6\n", "line 2.*not a number"),
        ("x,P (Pa)\n1,n/a\n", "not a number"),
        ('x,P (Pa)\n0.5,"101,325"\n', "ambiguous"),
        ("x;P (Pa)\n0,5;101.325\n", "ambiguous"),
    ],
)
def test_bad_csv(file, text, words):
    with pytest.raises(InvalidInput, match=words):
        read_csv(file(text)).numbers(1, "pressure")


def test_writing_replaces_whole_files_and_leaves_nothing_behind(tmp_path):
    write_atomically(tmp_path / "out", b"old")
    write_atomically(tmp_path / "out", "25 °C")
    for bad in (tmp_path, tmp_path / "missing" / "out", tmp_path / "out" / "below"):
        with pytest.raises(InvalidInput, match="Cannot write"):
            write_atomically(bad, "")
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["25 °C"]


def test_the_cache_survives_corruption_and_follows_versions(tmp_path, monkeypatch):
    monkeypatch.setenv("TRAYWISE_CACHE", str(tmp_path))
    calls = []

    def new_run():
        monkeypatch.setattr(cache, "_memory", {})
        assert cache.cached("a/b", ["pint"], lambda: calls.append(1) or {"k": (1.5,)}) == {"k": [1.5]}
        return len(calls)

    assert (new_run(), new_run()) == (1, 1)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"1.5", b"2.5"))
    assert (new_run(), new_run()) == (2, 2)
    monkeypatch.setattr(cache, "_version", lambda library: "99")
    assert new_run() == 3
    monkeypatch.setenv("TRAYWISE_CACHE", str(entry / "cannot be made"))
    assert (new_run(), new_run()) == (4, 5)
