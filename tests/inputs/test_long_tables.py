import io

import pandas as pd
import pytest

import gfbirkhoff as gfb

pytestmark = pytest.mark.filterwarnings("error")

TABLE = ((12, 3), (7, 9))
CELLS = pd.DataFrame(
    {"dose": ["low", "high"] * 2, "outcome": ["ill", "ill", "well", "well"], "n": [12, 7, 3, 9]}
)
CODES = CELLS.assign(dose=[5, 1] * 2, outcome=[1, 1, 0, 0])
BY = {"by": ("dose", "outcome")}
R_CODES = (
    '"","Dose","Outcome","Freq"\n"1","0","0",12\n"2","1","0",7\n"3","0","1",3\n"4","1","1",9\n'
)

FORMS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "with an index": lambda frame: frame.to_csv(),
    "printed": lambda frame: frame.to_string(),
    "semicolons and a title": lambda frame: "The trial\n\n" + frame.to_csv(sep=";", index=False),
    "R write.table": lambda frame: frame.to_csv(sep=" ", quoting=2, index_label=False),
    "records": lambda frame: frame.to_json(orient="records"),
    "frame": lambda frame: frame,
}


def read(content, **options):
    return gfb.read_table(io.StringIO(content) if isinstance(content, str) else content, **options)


def observations(cells):
    return cells.loc[cells.index.repeat(cells.n), ["dose", "outcome"]].reset_index(drop=True)


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_each_form(form):
    assert read(form(CELLS)) == TABLE
    for cells in (CELLS, CODES):
        assert (
            read(form(cells[["n", "outcome", "dose"]].assign(site="x")), **BY, count="n") == TABLE
        )
        assert read(form(observations(cells)), **BY) == TABLE
    with pytest.warns(UserWarning, match="one observation.*by="):
        assert len(read(form(observations(CODES)))) == 31
    with pytest.raises(ValueError, match="by="):
        read(form(observations(CELLS)))


def test_codes_are_not_taken_for_counts():
    with pytest.raises(ValueError, match=r"by=.*count=.*labels=True"):
        read(R_CODES)
    assert read(R_CODES, by=["Dose", "Outcome"], count="Freq") == TABLE
    assert len(read(R_CODES, labels=True)) == 4
    with pytest.warns(UserWarning, match="a cell and its count.*by="):
        read(CODES.to_csv(index=False))


def test_cells_may_be_missing_or_repeated():
    assert read("7,x,1\n8,y,2\n7.0,x,3", by=(1, 0), count=2, header=False) == ((4, 0), (0, 2))


def test_what_pandas_has_counted():
    counted = observations(CELLS).groupby(["dose", "outcome"], sort=False).size()
    assert read(counted, **BY) == read(counted.reset_index(), **BY, count=0) == TABLE
    with pytest.warns(UserWarning, match="count='0'"):
        read(counted.reset_index(), **BY)


def test_totals_among_the_levels():
    text = CELLS.to_csv(index=False) + "Sum,ill,19\nSum,well,12\n"
    with pytest.raises(ValueError, match="totals=True"):
        read(text)
    assert read(text, totals=True) == TABLE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CELLS, "count='n'"),
        ("dose,outcome\nlow,ill\nLow,ill", "'low' and 'Low'|'Low' and 'low'"),
        ("dose,outcome\nlow,ill\nlow.,ill", "'low.' and 'low'"),
        ("dose,outcome\nmg,\u00b7\n1,0\n2,1", "line 2: '.*' counts as a level"),
        ("dose,outcome\nlow,ill\nNA,ill", "line 3: 'NA' counts as a level"),
    ],
    ids=["counts", "case", "stop", "units", "missing"],
)
def test_likely_slips_get_a_warning(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content, **BY)


@pytest.mark.parametrize(
    ("content", "options", "error", "message"),
    [
        (CELLS, {"by": ("dose", "sex")}, ValueError, "'sex'.*'outcome'"),
        (CELLS, {"by": "dose"}, TypeError, "by must be a sequence"),
        (CELLS, {"by": ["dose"]}, ValueError, "two columns"),
        (CELLS, {"by": ("dose", "dose")}, ValueError, "different"),
        (CELLS, {"by": (0, 7)}, ValueError, "number 7"),
        (CELLS, {"count": "n"}, ValueError, "only with by"),
        (CELLS.assign(n=-1), BY | {"count": "n"}, ValueError, "row 1: .*negative"),
        (CELLS.to_csv(index=False).replace("12", "NA"), {}, ValueError, "'NA' marks a missing"),
        ("a,b\nc,d", {"by": (0, 1)}, ValueError, "header=True"),
        ("dose,outcome", BY, ValueError, "no rows"),
        ("dose,outcome\nlow,ill\nlow,", BY, ValueError, "line 3: a level is missing"),
        ("dose,outcome\nlow,ill\nlow", BY, ValueError, "line 3: there are 1 fields"),
        ("dose,outcome\nlow,ill\n#2,ill", BY, ValueError, "line 3: .*comment or a row"),
        (
            pd.DataFrame({"dose": range(3000), "outcome": range(3000)}),
            BY,
            gfb.TooLargeError,
            "cells",
        ),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_a_fault_is_named(content, options, error, message):
    with pytest.raises(error, match=message):
        read(content, **options)


def test_margins_treats_totals_as_the_reader_does():
    seen = observations(CELLS)
    crossed = pd.crosstab(seen.dose, seen.outcome, margins=True)
    with pytest.raises(ValueError, match="totals=True"):
        gfb.margins(crossed)
    for table in (crossed, crossed.to_numpy()):
        assert gfb.margins(table, totals=True) == ((16, 15), (19, 12))
        assert gfb.margins(table, totals=False) == ((32, 30, 62), (38, 24, 62))
    with pytest.warns(UserWarning, match="totals=True.*counts as data"):
        assert gfb.margins(crossed.to_numpy()) == ((32, 30, 62), (38, 24, 62))


@pytest.mark.parametrize("name", ["Unnamed: 0", "index"])
def test_margins_warns_of_a_column_of_row_numbers(name):
    with pytest.warns(UserWarning, match="looks like row labels"):
        assert gfb.margins(pd.DataFrame({name: [0, 1], "a": [5, 7]})) == ((5, 8), (1, 12))


@pytest.mark.parametrize("argument", ["mask", "lower", "upper"])
def test_a_frame_in_another_order_than_the_margins_gets_a_warning(argument):
    rows, columns = pd.Series({"a": 2, "b": 1}), pd.Series({"c": 1, "d": 2})
    frame = pd.DataFrame([[0, 1], [1, 0]], index=["b", "a"], columns=["c", "d"])
    with pytest.warns(UserWarning, match=f"cells of {argument} count by their places"):
        warned = gfb.transportation(rows, columns, **{argument: frame})
    frame.index = rows.index
    assert gfb.transportation(rows, columns, **{argument: frame}) == warned
