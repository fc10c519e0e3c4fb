import io
import json

import numpy as np
import pandas as pd
import pytest

import gfbirkhoff as gfb

MASK = ((1, 1, 0), (0, 1, 1), (1, 1, 1))
TABLE = ((68, 20, 15), (119, 84, 54), (26, 17, 14))
ARCS = ((0, 1), (0, 2), (1, 2), (1, 3), (2, 3))
KINDS = {
    "mask": (gfb.read_mask, MASK),
    "table": (gfb.read_table, TABLE),
    "arcs": (gfb.read_arcs, ARCS),
}
NAMES = ["blå", "grün", "rosé", "noir", "写"]


def text(rows, separator=",", number="{}", end="\n"):
    return "".join(
        separator.join(x if isinstance(x, str) else number.format(x) for x in row) + end
        for row in rows
    )


def header(rows):
    return [NAMES[: len(rows[0])], *rows]


def labelled(rows, corner=("",)):
    return [[*corner, *NAMES[: len(rows[0])]], *([f"r{k}", *row] for k, row in enumerate(rows))]


def saved(rows):
    file = io.StringIO()
    np.savetxt(file, rows, header="from NumPy")
    return file.getvalue()


def frame(rows):
    return pd.DataFrame(rows, columns=NAMES[: len(rows[0])])


FORMS = {
    **{
        f"separator {s!r}": lambda rows, s=s: text(rows, s)
        for s in (",", ";", "\t", " ", ", ", "   ", " | ")
    },
    **{
        f"line end {e!r}": lambda rows, e=e: text(rows, end=e)
        for e in ("\r\n", "\r", "\n\n", ",\n", " # why, so\n")
    },
    **{
        encoding: lambda rows, encoding=encoding: text(header(rows)).encode(encoding)
        for encoding in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "mac-roman",
        )
    },
    **{
        f"number {n}": lambda rows, n=n: text(rows, number=n)
        for n in ("{:.1f}", "{:.3f}", "{:e}", '"{}"', "{:+}")
    },
    "decimal comma": lambda rows: text(rows, ";", "{},0"),
    "comments": lambda rows: f"# 1,2,3\n{text(rows[:1])}  # a; b\n{text(rows[1:])}",
    "title": lambda rows: f"Survey\n\n{text(rows)}",
    "long title": lambda rows: f"Table 1 of the survey in 1974\n{text(header(rows), ' ')}",
    "padded title": lambda rows: f"The survey,,\n,,\n{text(header(rows))}",
    "offset": lambda rows: text([["", "", *row] for row in rows]),
    "excel separator": lambda rows: f"sep=;\n{text(rows, ';')}",
    "row labels": lambda rows: text([[f"r{k}", *row] for k, row in enumerate(rows)]),
    "both labels": lambda rows: text(labelled(rows)),
    "tabs and labels": lambda rows: text(labelled(rows), "\t"),
    "numpy": saved,
    "pandas": lambda rows: pd.DataFrame(rows).to_csv(),
    "pandas names": lambda rows: frame(rows).to_csv(),
    "pandas print": lambda rows: frame(rows).to_string(),
    "R write.table": lambda rows: (
        text([[f'"V{j + 1}"' for j in range(len(rows[0]))]], " ")
        + text([[f'"{k}"', *row] for k, row in enumerate(rows, 1)], " ")
    ),
    "R print": lambda rows: (
        text([["", *(f"[,{j + 1}]" for j in range(len(rows[0])))]], " ")
        + text([[f"[{k},]", *row] for k, row in enumerate(rows, 1)], " ")
    ),
    "wide digits": lambda rows: text(rows).replace("1", "１", 1),
    "json": json.dumps,
    "json comment": lambda rows: f"// 1974\n{json.dumps(rows)}",
    "json key": lambda rows: json.dumps({"data": rows, "note": "x"}, indent=1).encode("utf-16"),
    "json records": lambda rows: frame(rows).to_json(orient="records"),
    "json split": lambda rows: frame(rows).to_json(orient="split"),
    "frame": lambda rows: frame(rows).astype(float),
}


def source(content):
    if isinstance(content, pd.DataFrame):
        return content
    return io.BytesIO(content if isinstance(content, bytes) else content.encode())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_form_reads_as_the_clean_file(kind, form):
    read, rows = KINDS[kind]
    assert tuple(read(source(FORMS[form](rows)))) == rows


@pytest.mark.parametrize(
    "content",
    [
        "110\n011\n111",
        ",F,G,T\nF,1,1,0\nG,0,1,1\nT,1,1,1",
        "     [,1] [,2] [,3]\n[1,] TRUE TRUE FALSE\n[2,] FALSE TRUE TRUE\n[3,] TRUE TRUE TRUE",
        "a 110\nb 011\nc 111",
        '["110", "011", "111"]',
        "TRUE TRUE FALSE\nFalse True True\nT T T",
    ],
)
def test_forms_of_masks_alone(content):
    assert gfb.read_mask(source(content)) == MASK


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        ("s,a\na,t", [("s", "a"), ("a", "t")]),
        ("source,target\na,b", [("a", "b")]),
        ('     [,1] [,2]\n[1,] "a"  "b"\n[2,] "b"  "c"', [("a", "b"), ("b", "c")]),
        ("head,tail\n1,0\n2,1", [(0, 1), (1, 2)]),
        ('"New York",Paris\nParis,"Rome, IT"', [("New York", "Paris"), ("Paris", "Rome, IT")]),
        (
            "from,to,capacity\na,b,1\nb,c,\na,c,inf",
            [("a", "b", 1), ("b", "c", None), ("a", "c", None)],
        ),
        (",Cap,from,to\n0,4.0,a,b\n1,2.0,b,c", [("a", "b", 4), ("b", "c", 2)]),
        ('"from" "to" "capacity"\n"1" 0 1 4\n"2" 1 2 2', [(0, 1, 4), (1, 2, 2)]),
        ("0 1 {'capacity': 3}\n1 2 {}", [(0, 1, 3), (1, 2, None)]),
        (pd.DataFrame({"source": [0], "target": [1], "capacity": [7.0]}), [(0, 1, 7)]),
        (
            "0 1 {'weight': 2, 'capacity': np.int64(3)}\n1 2 {'weight': 1, 'a': 4}",
            [(0, 1, 3), (1, 2, None)],
        ),
        (
            ",source,target,weight,capacity\n0,a,b,7,4.0\n1,b,c,7,",
            [("a", "b", 4), ("b", "c", None)],
        ),
        (
            pd.DataFrame({"w": [1, 1], "to": [1, 2], "from": [0, 1], "cap": [7, None]}),
            [(0, 1, 7), (1, 2, None)],
        ),
        ('from,to\n"# 1",b\nb,c', [("# 1", "b"), ("b", "c")]),
        ("0 1 {}\n2 3 {}", [(0, 1), (2, 3)]),
        ("Cafe\u0301,b\na,Café", [("Café", "b"), ("a", "Café")]),
    ],
)
def test_forms_of_arcs_alone(content, arcs):
    assert gfb.read_arcs(source(content)) == arcs


@pytest.mark.parametrize(
    ("read", "content", "message", "length"),
    [
        (gfb.read_arcs, "S,Pará\nS,Par\nPará,T\nPar,T".encode("cp850"), "two names.*encoding", 4),
        (gfb.read_arcs, "5 4\n1 2\n1 3\n2 4\n3 5", "line 1: .*nodes and arcs.*header=True", 5),
        (gfb.read_arcs, "tail,head\nsource,a\nSource,b", "line 3: 'Source' and 'source'", 2),
        (gfb.read_arcs, "a,b,1\nb,c,5", "capacities=True", 2),
        (gfb.read_table, "g,a,b,c\nA,1,2,\nB,4,7,x", "line 2: the last column", 2),
        (gfb.read_mask, "1,0,yes\n1,1,no", "line 1: the last column", 2),
        (gfb.read_table, "x,1,5\n# y,7,4\nz,3,9", "line 2: this counts as a comment", 2),
    ],
)
def test_a_doubt_gets_a_warning(read, content, message, length):
    with pytest.warns(UserWarning, match=message):
        assert len(set(read(source(content)))) == length


@pytest.mark.filterwarnings("error")
def test_a_last_column_is_capacities_or_is_ignored():
    for content in ("from,to,weight\n0,1,5\n1,2,6", "0,1,5\n1,2,6"):
        assert gfb.read_arcs(source(content), capacities=True) == [(0, 1, 5), (1, 2, 6)]
        assert gfb.read_arcs(source(content), capacities=False) == [(0, 1), (1, 2)]
    assert gfb.read_arcs(source("3 2\n1 2 5\n2 3 6"), header=True, capacities=True) == [
        (1, 2, 5),
        (2, 3, 6),
    ]


CLEAN = text(TABLE)
TOTALS = "68,20,15,103\n119,84,54,257\n26,17,14,57\n213,121,83,417\n"


@pytest.mark.parametrize(
    ("kind", "content", "message", "option"),
    [
        (
            "table",
            "0,1,2\n" + CLEAN,
            "line 1: .*names of the columns.*header=True",
            {"header": True},
        ),
        ("table", "\n2019,2020,2022\n" + CLEAN, "line 2: .*header=True", {"header": True}),
        ("table", "0,1,2+\n" + CLEAN, "line 1: .*mixes words and numbers", {"header": True}),
        (
            "table",
            text([k, *row] for k, row in enumerate(TABLE, 1)),
            "line 1: .*labels=True",
            {"labels": True},
        ),
        (
            "table",
            "dose,a,b,c\n" + text([10 * k, *row] for k, row in enumerate(TABLE)),
            "labels=True",
            {"labels": True},
        ),
        ("table", TOTALS, "line 4: this row and column 4 .*totals=True", {"totals": True}),
        ("table", CLEAN + "213,121,83", "line 4: this row may hold totals", {"totals": True}),
        (
            "table",
            text([*labelled(TABLE), ["Total", 213, 121, 83]]),
            "line 5: .*totals",
            {"totals": True},
        ),
        ("table", pd.DataFrame(TABLE).assign(All=[103, 257, 57]), "column 4", {"totals": True}),
        ("mask", "1,2,3\n" + text(MASK), "line 1: .*header=True", {"header": True}),
        ("arcs", "p,q\n" + text(ARCS).replace("3", "end"), "line 1: .*header=True", None),
        (
            "arcs",
            text([k, *arc] for k, arc in enumerate(ARCS)),
            "line 1: .*labels=True",
            {"labels": True},
        ),
    ],
)
def test_an_ambiguity_is_named_and_can_be_settled(kind, content, message, option):
    read, rows = KINDS[kind]
    with pytest.raises(ValueError, match=message):
        read(source(content))
    assert option is None or tuple(read(source(content), **option)) == rows


def test_a_title_that_is_as_wide_as_a_header():
    assert gfb.read_table(source("Survey\n5,6\n7,8")) == ((5, 6), (7, 8))
    assert gfb.read_mask(source("My mask\n" + text(MASK, " "))) == MASK


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('"","0","1"\n"4",5,3\n"6",2,8', {}),
        ("  0 1\n4 5 3\n6 2 8", {"header": True}),
        ("eye 1 2\nhair\na 5 3\nb 2 8", {"header": True}),
        ("ill   0  1\ndose      \n0     5  3\n1     2  8", {}),
        ("ill   no  yes\ndose\n10     5    3\n50     2    8", {}),
        (pd.DataFrame([[5, 3], [2, 8]], pd.Index([7, 4], name="dose")).to_string(), {}),
        ('"","a","b"\n"x",5,3\n"# y",2,8', {}),
        ('"# a note, saved by a spreadsheet",,\nx,5,3\ny,2,8', {}),
        (",a,b\nWard # 3,5,3\ny,2,8", {}),
        ('[{\n"# alive": 5,\n"# dead": 3},\n{\n"# alive": 2,\n"# dead": 8}]', {}),
        ('"","a","b"\n"x",5,3\n"two\nlines",2,8', {}),
        ('"","a\n\n# b","b"\n"x",5,3\n"y",2,8', {}),
        ('"a" "b"\n"x" 5 3\n"two\nlines" 2 8', {}),
        ("group,a,b,note\nx,5,3,checked\ny,2,8,", {}),
        ('"a" "b" "note"\n"1" 5 3 "fine"\n"2" 2 8 "late"', {}),
        ("a,b,group\n5,3,x\n2,8,y", {}),
        ("5,3,x\n2,8,y\n7,11,Total", {"totals": True}),
        (pd.DataFrame({"a": [5, 2], "b": [3, 8], "group": ["x", "y"]}), {}),
        ("Pará,5,3\nPar,2,8".encode("cp850"), {}),
        ("é,5\xa0,3\nb,2,\xa08".encode("cp1252"), {}),
        ('{"format": "gfbirkhoff-result", "points": [[[5, 3], [2, 8]]]}', {}),
        (",x,y\na,5,3\nb; other,2,8", {}),
        (",表,ソ\r\n能,5,3\r\nポ,2,8".encode("cp932"), {}),
        (pd.DataFrame({"Unnamed: 0": [0, 1], "x": [5, 2], "y": [3, 8]}), {}),
        (",AML,ALL\nmen,5,3\nwomen,2,8\nTotal,7,11", {"totals": True}),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_forms_of_tables_alone(content, options):
    assert gfb.read_table(source(content), **options) == ((5, 3), (2, 8))


def test_only_true_totals_are_dropped():
    by_chance = ",x,y,Total\na,1,2,3\nb,2,1,3\nc,3,3,6"
    assert gfb.read_table(source(by_chance), totals=True) == ((1, 2), (2, 1), (3, 3))
    with pytest.raises(ValueError, match="not the sums"):
        gfb.read_table(source(by_chance.replace("6", "7")), totals=True)


def test_apparent_names_and_totals_can_be_kept():
    assert gfb.read_table(source("1,2\n3,4\n4,6"), header=False, totals=False) == (
        (1, 2),
        (3, 4),
        (4, 6),
    )


@pytest.mark.parametrize(
    ("content", "mark"),
    [('"1,234",5\n6,7', ","), ("1,234 5\n6 7", ","), ("1.234;5\n6;7", "."), ("1 234;5\n6;7", " ")],
)
def test_thousands(content, mark):
    with pytest.raises(ValueError, match=r"line 1: .*ambiguous.*thousands="):
        gfb.read_table(source(content))
    assert gfb.read_table(source(content), thousands=mark) == ((1234, 5), (6, 7))


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("table", "5,6\n7,\n", "line 2: in column 2 of the data, the cell is empty"),
        ("table", ",6,9\n7,8,5\n4,4,4", "line 1: .*empty"),
        ("table", "5,6,\n7,8,\n4,4,4", "line 1: .*empty"),
        ("table", "5,NA\n7,8\n", "line 1: .*missing value"),
        ("table", "NA,NA\n7,8\n", "line 1: .*missing value"),
        ("table", ",x,y\na,,\nb,7,8\n", "line 2: .*empty"),
        ("table", "a 4\nb 7 8\nc 5 5\n", "line 1: there are 2 fields"),
        ("table", "dark red 4 4\nb 7 8\nc 5 5\n", "line 1: there are 4 fields"),
        ("table", "5,O\n7,8\n", "line 1: .*mixes words and numbers"),
        ("table", "5,6\nl,8\n", "line 2: .*mixes numbers and words"),
        ("table", "5,6\n1,234,8\n7,7", "line 2: there are 3 fields.*1,234"),
        ("table", "1,050,6\n3,034,8", "line 1: .*1,050"),
        ("table", "1.000;6\n7;8", "line 1: .*ambiguous"),
        ("table", "5,6\n7,8.5", "line 2: .*not a whole number"),
        ("table", "5,6\n7,-8", "line 2: .*negative"),
        ("table", "5,6\n7,1.23457E+11", "line 2: .*rounded"),
        ("table", "5,6\n7,1e999999999", "line 2: .*not a number"),
        ("table", "5,6\n7,8\nSource: a survey", "line 3: .*a note with #"),
        ("table", "a,5,6\n#2,7,8\nc,4,4", "line 2: .*comment or a row"),
        ("table", '5,"6\n7,8\n9,9', "line 1: .*not closed"),
        ("table", "# nothing\n", "holds no data"),
        ("table", "[[5, 6],\n [7 8]]", "line 2: this is not valid JSON"),
        ("table", '{"a": {"0": 1}, "b": {"0": 2}}', "orient='split'"),
        ("table", "[[5, null], [7, 8]]", "row 1: .*empty"),
        ("table", "[" * 100_000, "nested too deeply"),
        ("table", b"PK\x03\x04", "save it as CSV"),
        ("table", pd.DataFrame([[5, 6], [7, None]]), "row 2: .*missing"),
        ("table", "#DIV/0!,6\n7,8\n9,9", "line 1: .*missing value"),
        ("arcs", "0,1\n#N/A,2\n1,2", "line 2: a node is missing"),
        ("table", "region,2023,2022,2021\nN,5,3,4\nS,2,8,1", "line 1: .*header=True"),
        ("table", "sex,3,4\nF,5,3\nM,2,8", "line 1: .*header=True"),
        ("table", "2,3,4\n5,3,9\n2,8,4", "line 1: .*header=True"),
        ("table", '[["sex",2019,2020],["a",5,3],["b",2,8]]', "row 1: .*header=True"),
        ("table", "exposed,case,control\n1,20,10\n0,5,30", "line 2: .*labels=True"),
        ("table", "Observed counts\n1 3 9\n2 8 4", "line 2: .*labels=True"),
        ("table", "x,y\n1,234,5\n2,345,6", "line 1: .*labels=True"),
        ("table", '[{"year":2019,"x":5,"y":3},{"year":2020,"x":2,"y":8}]', "row 1: .*labels=True"),
        ("table", "vs,am,Freq\n0,0,12\n1,0,7\n0,1,6\n1,1,7", "line 1: .*cross table"),
        ("table", "  yes no\nStage 1 5 3\nStage 2 2 8", "line 3: .*'Stage' comes twice"),
        ("table", ",x,y\na,<5,<5\nb,12,8\nc,14,11", "line 2: .*'<5' is not a number"),
        ("table", ",x,y\na,1,234,5\nb,2,345,6", "line 1: there are 3 fields"),
        ("table", "x,y,z\nNA,5,3\nNA,2,8", "line 2: .*missing value"),
        ("table", ",Both,x,y\na,8,5,3\nb,10,2,8", "column 1 of the data may hold totals"),
        ("table", ",x,y\nAll patients,7,11\na,5,3\nb,2,8", "line 2: this row may hold totals"),
        ("arcs", "Figure 3\n1 2\n2 3\n1 3", "line 1: .*header=True"),
        ("arcs", "source,target\nsource,a\na,sink", "line 1: .*header=True"),
        ("arcs", "s a 5\na b\nb t", "line 1: an arc needs"),
        ("arcs", "s,\na,b\nb,t", "line 1: "),
        ("arcs", "New York Boston\nBoston Albany\nAlbany Troy", "line 1: an arc needs"),
        ("arcs", "#1,#2\n#2,b\nb,c", "line 2: .*comment or a row"),
        ("mask", "110\n11\n111", "line 2: there are 2 fields"),
        ("mask", "1 1\n1 2", "line 2: .*'2' is not 0 or 1"),
        ("arcs", "0,1\n1,\n", "line 2: a node is missing"),
        ("arcs", "0\n0,1\n1,2\n", "line 1: an arc needs a tail and a head"),
        ("arcs", "tail,head,cost\n0,1,5\n1,2,5", "line 2: .*capacities"),
        ("arcs", "from,to,capacity\n0,1,2.5", "line 2: in the capacity.*whole"),
        ("arcs", "from,to,capacity\n0,1,NA", "line 2: .*Write inf"),
        ("arcs", "from,to,low_water,capacity\n0,1,1,2", "line 2: .*may hold lower bounds"),
        ("table", "a,b,age\nM,y,31\nM,n,22\nF,y,33\nF,n,44\nM,y,50", "by="),
        ("arcs", "from,to,capacity\n0,1,-2", "line 2: .*negative"),
        ("arcs", "from,to,capacity\n0,1\n1,2,3", "line 2: this arc lacks a capacity"),
        ("table", "[[1, 2]]\n[[2, 1]]", "line 2: .*each point or sample"),
        ("arcs", "0,1\n01,2", "line 2: .*one node or two"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_fault_is_named(kind, content, message):
    with pytest.raises(ValueError, match=message):
        KINDS[kind][0](source(content))


def test_paths_and_limits(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(CLEAN)
    assert gfb.margins(gfb.read_table(path)) == ((103, 257, 57), (213, 121, 83))
    with path.open("wb") as file:
        file.truncate(2**27)
    with pytest.raises(gfb.TooLargeError, match="64 MiB"):
        gfb.read_table(path)
    with pytest.raises(gfb.TooLargeError, match="cells"):
        gfb.read_mask(source(("1" * 3000 + "\n") * 3000))
