import itertools

import networkx
import pytest

from dgal.blocks import Graph, Node
from dgal.views.flowcharts import routes
from dgal.views.graphs import draw_graph


@pytest.mark.parametrize("seed", range(10))
def test_an_edge_has_a_place_in_every_row_that_it_crosses(seed):
    graph = networkx.relabel_nodes(networkx.gnp_random_graph(14, 0.15, seed, directed=True), str)
    rows, ways = routes(graph)
    row = {each: k for k, members in enumerate(rows) for each in members}
    for start, end in graph.edges:
        way = ways[start, end]
        assert (way[0], way[-1]) == (start, end)
        assert {row[b] - row[a] for a, b in itertools.pairwise(way)} in ({1}, {-1})
        assert row[end] > row[start] or networkx.has_path(graph, end, start)


def test_loops_and_their_labels_are_drawn():
    edges = [("a", "b"), ("b", "a"), ("b", "b")]
    [drawing], _ = draw_graph(Graph("", [Node("a", "a"), Node("b", "b")], edges, edge_labels=["", "71%", "23%"]))
    assert "71%" in drawing
    assert "23%" in drawing
