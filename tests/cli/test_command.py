import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import sympy

import gfbirkhoff as gfb
from gfbirkhoff._cli.commands import COMMANDS
from gfbirkhoff._cli.formula import parse_integrand
from gfbirkhoff._cli.main import main
from tests.support import known, poly

FILES = {
    "mask.txt": "011\n111\n111\n",
    "table.csv": ",a,b,c\nx,5,0,0\ny,0,5,0\nz,5,0,5\n",
    "arcs.csv": "0,1\n0,2\n1,2\n1,3\n2,3\n",
    "named.csv": "from;to\ns;a\na;t\ns;t\n",
    "numeric-mask.csv": "1,2\n1,0\n1,1\n",
    "thousands.csv": "1.234;5\n6;7\n",
    "long.csv": "dose,ill,n\n0,0,2\n1,0,1\n0,1,1\n1,1,3\n",
    "capacities.csv": "from,to,capacity\na,b,1\nb,c,5\na,c,2\n",
    "bounds.csv": "5,6\ninf,9\n",
    "triangle.latte": "3 3\n0 1 0\n0 0 1\n6 -2 -3\n",
    "corners.txt": "3 3\n1 0 0\n1 3 0\n1 0 2\n",
    "cycle.csv": "0,1\n1,0\n",
    "numeric.csv": "0,1\n5,6\n7,9\n",
}


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        Path(name).write_text(content)
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())


@pytest.mark.parametrize(
    ("line", "output"),
    [
        ("ehrhart 3 --method symbolic", "t**4/8 + 3*t**3/4 + 15*t**2/8 + 9*t/4 + 1"),
        ("ehrhart --mask mask.txt", "t**3/6 + t**2 + 11*t/6 + 1"),
        ("ehrhart --zero 0,0 1,1 --zero 2,2 3 --format latex", "t + 1"),
        ("volume --cry 5 --measure normalized", "10"),
        ("volume 3 --format latex", r"\frac{1}{8}"),
        ("hstar 3", "(1, 1, 1)"),
        ("faces 3", "(6, 15, 18, 9, 1)"),
        ("series 3", "(x**2 + x + 1)/(1 - x)**5"),
        ("series --symmetric 3", "(x**2 + x + 1)/((1 - x)**4*(x + 1))"),
        ("count --magic 4 -t 2", "48"),
        ("count 4 --where x_0_0+x_1_1+x_2_2+x_3_3=1 --where '1 == x_0_3+x_1_2+x_2_1+x_3_0'", "8"),
        ("count 2 --where '-0.25 <= x_0_0 - x_0_1 ≤ 1/2' -t 8", "4"),
        ("count --polytope triangle.latte", "7"),
        ("count --where '0 <= a <= b <= 3'", "10"),
        ("points --where '0 <= x2 <= x10 <= 3' --interior", "[1, 2]"),
        ("gf --where '0 <= a <= b <= 1' -t 1 --expand", "z_0*z_1 + z_1 + 1"),
        ("ehrhart --where '0 <= 2*x <= 1'", "(-1)**t/4 + t/2 + 3/4"),
        ("series --where '0 <= a <= b' --grading 2,1", "1/((1 - x)*(1 - x**3))"),
        ("basis --where '0 <= b <= 2*a'", "[1, 0]\n[1, 1]\n[1, 2]"),
        ("count --polytope triangle.latte --zero 0", "3"),
        ("count --polytope corners.txt --vertices --where 'x_0 >= 1'", "4"),
        ("sum --polytope triangle.latte -t 1 x_0", "7"),
        ("count 3 -t 3 --interior", "1"),
        ("count --table table.csv", "301"),
        ("count --table numeric.csv --header", "12"),
        ("count --table numeric.csv --mask numeric-mask.csv --header", "1"),
        ("count --rows 1,1,1 --columns 1,1,1 --mask mask.txt", "4"),
        ("count --flow arcs.csv --netflow 1,0,0,-1 --zero 0 2", "1"),
        ("count --flow cycle.csv --netflow -1,1 --upper 1", "1"),
        ("count --flow named.csv --netflow s=4,t=-4", "5"),
        ("count --table long.csv --by dose,ill --count n", "4"),
        ("count --flow capacities.csv --netflow a=3,c=-3", "1"),
        ("count --flow capacities.csv --netflow a=3,c=-3 --upper inf", "4"),
        ("count --flow cycle.csv --lower 1 --upper 7,inf", "7"),
        ("count --rows 2,2,2 --columns 2,2,2 --upper 1", "6"),
        ("count --rows 9,9 --columns 9,9 --upper bounds.csv", "3"),
        ("count --rows 3,3 --columns 3,3 --lower '1,0;0,0' --upper 2,inf,inf,inf", "2"),
        ("sample --rows 1,2 --columns 3 -n 2", "[[1], [2]]\n[[1], [2]]"),
        ("points --rows 1,2 --columns 3", "[[1], [2]]"),
        ("gf 1 -t 3", "z_0_0**3"),
        ("integrate 3 --zero 0,1 -- '0*x_0_0 + 6'", "1"),
        ("integrate 3 --measure normalized -x_0_0", "-1"),
        ("integrate --cry 2 --mean 'a*x_0_0^2/2'", "a/6"),
        ("integrate --flow arcs.csv --netflow 1,0,0,-1 --zero 0 7", "7"),
        ("sum 2 x_0_0", "t**2/2 + t/2"),
        ("sum 2 -t 3 --interior x_0_0^2", "5"),
        ("sum --flow arcs.csv --netflow 1,0,0,-1 -t 1 --zero 0 7", "7"),
        ("verify 3 -t 2 --workers 1 --limit none --checkpoint run.json", "True"),
    ],
)
def test_output(run, line, output):
    assert run(line) == (0, output + "\n", "")


@pytest.mark.parametrize(
    "line", [line for command in COMMANDS.values() for line in command.examples]
)
def test_the_examples_of_the_help(run, line):
    status, out, err = run(line)
    assert (status, err) == (0, "")
    assert out


@pytest.mark.parametrize("form", ["text", "json"])
def test_a_sample_reads_back(run, form):
    Path("sample.txt").write_text(run(f"sample --table table.csv -t 9 --seed 3 --format {form}")[1])
    (expected,) = gfb.transportation([5, 5, 10], [10, 5, 5]).sample(1, 9, seed=3)
    assert gfb.read_table("sample.txt") == expected


@pytest.mark.parametrize("flag", ["--mask", "--upper"])
def test_a_second_file_in_another_order(run, flag):
    Path("other.csv").write_text(",a,c,b\nx,1,1,1\ny,1,1,1\nz,1,1,1\n")
    assert "has the order ['a', 'c', 'b']" in run(f"count --table table.csv {flag} other.csv")[2]


def test_a_warning_names_flags(run):
    assert "warning: long.csv, line 2" in (errors := run("count --table long.csv")[2])
    assert "--by" in errors


def test_the_papers_facet_of_b6(run):
    assert (
        sympy.sympify(run("ehrhart 6 --zero 0,0")[1])
        == poly(known("paper_tables")["facet"]["6"]).as_expr()
    )


def test_the_printed_function_reads_back(run):
    assert (
        sympy.sympify(run("gf 3 --root 2")[1])
        == gfb.birkhoff(3).generating_function(root=2).to_sympy()
    )


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [
        ("ehrhart 2", "coefficients", ["1", "1"]),
        ("volume 3", "volume", "1/8"),
        ("hstar 3", "h_star", ["1", "1", "1"]),
        ("faces 2", "f_vector", ["2", "1"]),
        ("count 4", "count", "24"),
        ("points 2 -t 0", "points", [[[0, 0], [0, 0]]]),
        ("points --rows 1,1 --columns 1,1 --zero 0,0 0,1", "points", []),
        (f"points 1 -t {2**53}", "points", [[[str(2**53)]]]),
        ("gf 3", "term_count", "18"),
        ("integrate 3 x_0_0", "integral", "1/24"),
        ("sum 3 -t 1 x_0_0", "sum", "2"),
        ("verify 2", "verified", True),
    ],
)
def test_json(run, line, field, value):
    result = json.loads(run(f"{line} --format json")[1])
    assert (result["version"], result["command"], result[field]) == (1, line.split()[0], value)


@pytest.mark.filterwarnings("always")
def test_a_warning_takes_one_line(run):
    status, out, err = run("integrate 3 z_0_0")
    assert (status, out, err.count("\n")) == (0, "z_0_0/8\n", 1)
    assert err.startswith("gfbirkhoff: warning: z_0_0")


def test_very_long_numbers(run):
    assert run(f"count 2 -t {'9' * 5000}")[1] == "1" + "0" * 5000 + "\n"
    assert len(json.loads(run(f"count 5 -t 1{'0' * 300} --format json")[1])["count"]) > 4300


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("ehrhart", "give one polytope"),
        ("ehrhart 3 --cry 3", "not N and --cry"),
        ("ehrhart 3 4", "too many"),
        ("ehrhart three", "'three' is not a whole number"),
        ("ehrhart -3", "n must be at least 1"),
        ("ehrhart 3 --fast", "no option --fast"),
        ("ehrhart 3 --zero 0,3", "out of range"),
        ("ehrhart 3 --zero 0", "pair"),
        (
            "ehrhart 30",
            "years on one core, past the limit of 3600 seconds. To start it anyway, use --limit "
            "none",
        ),
        ("ehrhart 3 --workers 0", "workers"),
        ("ehrhart 3 --checkpoint mask.txt", "not a checkpoint"),
        ("count 3 -t -1", "t must not be negative"),
        ("count 3 -t 1,0", "not a whole number"),
        ("count table.csv", "--table"),
        ("integrate 3 x00", "x_0_1"),
        ("count --rows 1,2", "go together"),
        ("count --rows 1,2 --columns 2,2", "3 and 4"),
        ("count --rows 1,000 --columns 1", "write 1000"),
        ("count --mask missing.txt", "missing.txt: No such file"),
        ("count --table numeric.csv", "numeric.csv, line 1"),
        ("count --flow named.csv --netflow 1,0,-1", "mapping"),
        ("count --flow named.csv --netflow 1,0,-1", "as in --netflow s=2,t=-2"),
        ("count --table numeric.csv", "pass --header; if not, --no-header"),
        ("count --table thousands.csv", "pass --thousands .; if not"),
        ("export 3", "--format"),
        ("integrate 3", "integrand"),
        ("integrate 3 1/x_0_0", "polynomial"),
        ("integrate 3 x_3_0", "x_3_0"),
        ("integrate 3 '2 x_0_0'", "an operator at character 3"),
        ("integrate 3 '(1'", "')'"),
        ("integrate 3 1/0", "divides by zero"),
        ("integrate 3 9**9**9**9", "limit"),
        ("integrate 3 " + "(" * 500, "nested"),
        ("""integrate 3 "open('made', 'w')" """, "calls open"),
        ("""integrate 3 "__import__('os')" """, "character 1"),
    ],
)
def test_bad_input_exits_with_2_and_one_line(run, line, message):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not Path("made").exists()


@pytest.mark.parametrize(
    "text", ["-a**2", "2**-1*a", "a-b-c", "a/b/c*2", "2**3**2", "-(a+b)*-c", "1.5e1*a+.5"]
)
def test_the_parser_has_pythons_precedence(text):
    assert parse_integrand(text) == sympy.sympify(text)


def test_help_and_version(capsys):
    for arguments, expected in (
        (["--version"], gfb.__version__),
        (["-h"], "examples:"),
        (["count", "--help"], "count 5 -t 100"),
    ):
        with pytest.raises(SystemExit, match="0"):
            main(arguments)
        assert expected in capsys.readouterr().out


def test_points_stream_and_end_quietly_when_the_pipe_closes():
    command = [sys.executable, "-m", "gfbirkhoff", "points", "9", "-t", "1000"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert sum(json.loads(process.stdout.readline())[0]) == 1000
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("hstar --magic 4", "the command series"),
        ("count --where '0 <= a <= b'", "(b = 1). A variable may be negative"),
        ("series --where '0 <= a <= b' --grading 1,-1", "goes on in the direction (0, 1)"),
        ("series 3 --grading 1", "only for a set that is unbounded"),
        ("basis --where '1 <= a <= b'", "has the vertex (1, 1)"),
        ("gf 2 --expand", "goes together with -t"),
        ("count 3 --where x_0_0", "=, <= or >= at character 6"),
        ("count 3 --where '2x_0_0 <= 1'", "needs an operator such as *"),
        ("count 3 --where 'x_0_0 < 1'", "with <= instead, and subtract"),
        ("count 3 --where 'x_0_0*x_1_1 = 0'", "must be linear"),
        ("count 3 --where 'y = 0'", "none of the variables"),
        ("count 3 --where '__import__(1) = 0'", "needs a number, a name or"),
        ("count 3 --where 'exit(1) = 0'", "calls exit"),
        ("count 3 --vertices", "goes together with --polytope"),
        ("count --magic 3 --symmetric 3", "not --magic and --symmetric"),
    ],
)
def test_bad_rational_polytopes(run, line, cause):
    status, output, error = run(line)
    assert (status, output, cause in error) == (2, "", True), error


def test_the_series_in_json(run):
    result = json.loads(run("series --magic 3 --format json")[1])
    assert (result["stride"], result["numerator"], result["cyclotomic"]) == (
        "3",
        ["1", "2", "1"],
        {"1": 3},
    )
