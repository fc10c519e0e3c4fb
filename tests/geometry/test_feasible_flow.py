import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from gfbirkhoff._compatibility.checkpoints import simplex_vertex
from gfbirkhoff._geometry.feasible_flow import some_vertex
from gfbirkhoff._geometry.network import supply_of


@st.composite
def networks(draw):
    """Each has a flow, until a few units of the supply are moved."""
    nodes, scale = draw(st.integers(1, 9)), draw(st.sampled_from([1, 10**400]))
    node, small = st.integers(0, nodes - 1), st.integers(0, 4)
    rows = draw(st.lists(st.tuples(node, node, small, st.none() | small), min_size=1, max_size=30))
    arcs = [row[:2] for row in rows]
    capacities = {
        k: scale * max(1, amount + (spare or 0))
        for k, (tail, head, amount, spare) in enumerate(rows)
        if tail >= head or spare is not None
    }
    supply = supply_of(nodes, arcs, [scale * row[2] for row in rows])
    for _ in range(draw(small)):
        supply[draw(node)] += scale
        supply[draw(node)] -= scale
    return arcs, supply, capacities


@given(networks())
def test_a_vertex_is_found_wherever_the_simplex_method_finds_one(network):
    arcs, supply, capacities = network
    flow = some_vertex(*network)
    assert (flow is None) == (simplex_vertex(*network) is None)
    if flow is not None:
        assert supply_of(len(supply), arcs, flow) == supply
        assert all(0 <= amount <= capacities.get(k, amount) for k, amount in enumerate(flow))
        loose = [arc for k, arc in enumerate(arcs) if flow[k] not in (0, capacities.get(k))]
        assert not loose or nx.is_forest(nx.MultiGraph(loose))
