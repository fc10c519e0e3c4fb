"""What every way to count must pass, in plain Python and compiled."""

import json
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gfbirkhoff as gfb
from gfbirkhoff._engines.counting import counts, dilations
from gfbirkhoff._engines.counting.partitions.moves import route_of
from gfbirkhoff._engines.counting.problem import Problem
from gfbirkhoff._engines.counting.rows import level_sum
from gfbirkhoff._engines.counting.rows.timetable import Timetable
from gfbirkhoff._engines.counting.unity import table_sum
from gfbirkhoff._runtime import limits, pools, progress
from gfbirkhoff._runtime.plans import execute
from tests.support import Case, cases, complete, known, poly, table_case

WAYS = dict(counts.WAYS)
# Every way applies to it.
CRY = gfb.cry(5)
EHRHART = poly(known("paper_tables")["cry"]["5"])


@pytest.fixture(params=[(name, form) for name in WAYS for form in ("plain", "compiled")], ids=str)
def way(request, monkeypatch):
    """Leave the library only one way to count, and return that."""
    name, form = request.param

    def only(problem):
        return (job for job in WAYS[name].jobs(problem) if job.compiled == (form == "compiled"))

    monkeypatch.setattr(counts, "WAYS", {name: counts.Way(only, 0.0)})
    return only


def job_of(way, polytope=CRY):
    return next(way(Problem(polytope._support.factors[0].block)))


@st.composite
def staircases(draw):
    """Nested rows, in any order of the rows and the columns, and perhaps transposed."""
    lengths = draw(st.lists(st.integers(2, 4), min_size=2, max_size=3))
    places = draw(st.permutations(range(4)))
    mask = [[int(place < length) for place in places] for length in lengths]
    mask = list(zip(*mask, strict=True)) if draw(st.booleans()) else mask
    point = [[bit * draw(st.sampled_from([1, 0, 1, 2])) for bit in row] for row in mask]
    return table_case(*gfb.margins(point, totals=False), mask)


@st.composite
def complete_digraphs(draw):
    nodes = draw(st.sampled_from([4, 3, 5]))
    arcs = draw(st.permutations([(i, j) for j in range(nodes) for i in range(j)]))
    supply, label = [0] * nodes, draw(st.permutations(range(nodes)))
    for tail, head in [(0, nodes - 1), *draw(st.lists(st.sampled_from(arcs), max_size=3))]:
        supply[tail] += 1
        supply[head] -= 1
    labelled = [(label[tail], label[head]) for tail, head in arcs]
    return Case(gfb.flow(labelled, dict(zip(label, supply, strict=True))), arcs, supply)


def blocks(case):
    return [factor.block for factor in case.polytope._support.factors]


@given(st.one_of(staircases(), complete_digraphs(), cases()), st.data())
def test_agrees_with_enumeration_and_with_the_cones(way, case, data):
    """Sizes bound the work, so that no estimate decides what is checked."""
    for block in (block for block in blocks(case) if block.dimension <= 6):
        own = Case(gfb.flow(block.arcs, block.supply), block.arcs, block.supply)
        arcs = st.integers(0, len(block.arcs) - 1)
        for repeats in ((), tuple(sorted(data.draw(st.lists(arcs, min_size=1, max_size=3))))):
            problem = Problem(block, repeats)
            expected = {
                t: sum(
                    math.prod(math.comb(point[arc], repeats.count(arc)) for arc in set(repeats))
                    for point in own.points(t)
                )
                for t in (0, 1, 2)
            }
            if not repeats:
                ehrhart = own.polytope.ehrhart_polynomial(method="cones")
                expected |= {t: ehrhart(t) for t in (-4, -1, 3)}
            for job in way(problem):
                found = {t: execute(dilations.value(problem, job, t), "a count") for t in expected}
                assert found == expected


@settings(max_examples=100)
@given(st.one_of(staircases(), complete_digraphs()))
def test_the_walk_on_partitions_sees_through_any_numbering(case):
    assert all(map(route_of, blocks(case)))


def test_counts_of_several_vectors_of_primes(way):
    """The last row takes whatever the others leave."""
    assert gfb.transportation([2] * 240 + [480], [480, 480]).count_lattice_points() == 3**240


def test_the_limit_holds(way):
    with pytest.raises(gfb.TooLargeError, match=job_of(way).method), gfb.config(limit=1e-9):
        CRY.ehrhart_polynomial(method="count")


def test_the_bar_fills_in_steps(way, monkeypatch):
    steps, ends, add = [], [], progress.Progress.add
    monkeypatch.setattr(progress.Progress, "add", lambda *a: steps.append(a[1]) or add(*a))
    monkeypatch.setattr(progress.Progress, "close", lambda bar: ends.append(bar._total))
    monkeypatch.setattr(pools, "LOCAL_SLICE", 0.0)
    with gfb.config(workers=1):
        assert CRY.ehrhart_polynomial(method="count") == EHRHART
    assert len(steps) > 3
    assert 0.5 < sum(steps) / ends[0] < 2


def test_an_interrupted_run_resumes(way, monkeypatch, tmp_path):
    path, advance, turns = tmp_path / "run.json", pools.advance, iter(range(10**6))

    def interrupted(job, unit, seconds):
        if next(turns) == 3:
            raise KeyboardInterrupt
        return advance(job, unit, 0.0)

    monkeypatch.setattr(pools, "advance", interrupted)
    with gfb.config(checkpoint=path, workers=1), pytest.raises(KeyboardInterrupt):
        CRY.ehrhart_polynomial(method="count")
    ((key, before),) = json.loads(path.read_text())["sums"].items()
    assert before["pending"]
    assert before["totals"]
    # The file alone keeps the run to its way.
    monkeypatch.setattr(counts, "WAYS", WAYS)
    with gfb.config(checkpoint=path):
        assert CRY.ehrhart_polynomial(method="count") == EHRHART
    assert not json.loads(path.read_text())["sums"][key]["pending"]


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as executor:
        yield executor


def test_threads_and_processes(way, processes):
    for options in ({"workers": 3}, {"executor": processes}):
        with gfb.config(**options):
            assert CRY.ehrhart_polynomial(method="count") == EHRHART


def test_a_wrong_count_is_caught_by_the_spare_value(way, monkeypatch):
    kind = type(job_of(way))
    count = kind.count
    monkeypatch.setattr(kind, "count", lambda job, total, t: count(job, total, t) + (t == 1))
    with pytest.raises(ArithmeticError, match="one more value"):
        CRY.ehrhart_polynomial(method="count")


def test_a_wrong_residue_is_caught_by_the_spare_prime(way, monkeypatch):
    job = job_of(way)
    if isinstance(job, level_sum.LevelSum) and not job.compiled:
        pytest.skip("it counts in integers")
    lift = table_sum.Modulus.lift
    monkeypatch.setattr(table_sum.Modulus, "lift", lambda m, x: lift(m, x + m.idempotents[0]))
    with pytest.raises(ArithmeticError, match="spare prime"):
        execute(dilations.value(job.problem, job, 2), "a count")


@pytest.mark.parametrize("compiled", [False, True])
def test_a_table_sum_at_every_split(monkeypatch, compiled):
    monkeypatch.setattr(table_sum.TableSum, "_seconds", lambda *arguments: (0.0, 1e6))
    problem = Problem(gfb.birkhoff(5).face([(0, 0)])._support.factors[0].block)
    job = table_sum.TableSum(problem, False, compiled=compiled)
    with gfb.config(limit=None):
        count = execute(dilations.value(problem, job, 4), "a count")
    assert count == poly(known("paper_tables")["facet"]["5"])(4)


@pytest.mark.parametrize("search", [0.0, 0.1])
def test_two_columns_whole_and_in_parts(monkeypatch, search):
    monkeypatch.setattr(table_sum.TableSum, "_seconds", lambda *arguments: (0.0, search))
    table = gfb.transportation([100, 100, 131, 170, 77], [300, 278])
    problem = Problem(table._support.factors[0].block)
    job = table_sum.TableSum(problem, False, compiled=True)
    count = execute(dilations.value(problem, job, 1), "a count")
    assert count == table.ehrhart_polynomial(method="cones")(1)


def test_threads_share_a_single_count_by_rows():
    problem = Problem(gfb.transportation(range(1, 11), range(1, 11))._support.factors[0].block)
    expected = execute(
        dilations.value(
            problem, next(job for job in WAYS["partitions"].jobs(problem) if job.compiled), 1
        ),
        "a count",
    )
    for workers in (1, 3):
        with gfb.config(workers=workers):
            job = level_sum.LevelSum(problem, False, compiled=True)
            assert execute(dilations.value(problem, job, 1), "a count") == expected


@pytest.mark.parametrize("compiled", [False, True])
def test_a_count_that_outgrows_its_estimate_stops_before_the_memory_is_full(monkeypatch, compiled):
    problem = Problem(complete([1] * 20 + [-20])._support.factors[0].block)
    job = level_sum.LevelSum(problem, False, (1,), compiled=compiled)
    monkeypatch.setattr(limits, "free_memory", lambda: 0)
    with pytest.raises(gfb.TooLargeError, match="outgrew its estimate"):
        pools.advance(job, job.start(), math.inf)


@pytest.mark.parametrize(
    "margins", [([6] * 12, [6] * 12), ([9, 8, 8, 7, 6, 6, 5, 4, 4, 3], [7, 6, 5, 5, 4, 3] * 2)]
)
def test_the_states_of_a_binary_table_are_estimated_within_a_factor_of_two(margins):
    """Too high an estimate refuses a table for memory that it does not need."""
    problem = Problem(gfb.transportation(*margins, upper=1)._support.factors[0].block)
    layer, sizes = level_sum.PlainLayer(), []
    for transfers, step in Timetable(level_sum.loads_at(problem, False, 1)):
        layer.advance(transfers, step)
        sizes.append(len(layer))
    work = level_sum.work_at(problem, False, 1)
    assert 0.5 < work.states / sum(sizes) < 2
    assert 0.5 < work.widest / max(sizes) < 2
