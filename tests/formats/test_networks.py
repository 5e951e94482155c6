"""Capacities and demands from files."""

from fractions import Fraction

import format_samples as samples
import pytest
from format_samples import lines, read

from optembed import InputError

PATH = lines("a b 2 / b c 3")
NATIVE = lines(
    "?SNDlib native format; type: network; version: 1.0 / NODES ( / a ( 1 2 ) / b / c / ) / "
    "LINKS ( / L1 ( a b ) {} 0 7 0 ( 40 1 160 3 ) / L2 ( b c ) {} 0 8 0 ( 50 1 ) / ) / "
    "DEMANDS ( / D1 ( a c ) 1 2.5 UNLIMITED / D2 ( c a ) 1 1 UNLIMITED / )"
)
XML = """<network xmlns="http://sndlib.zib.de/network"><networkStructure>
<nodes><node id="a"/><node id="b"/></nodes><links><link id="L"><source>a</source><target>b</target>
<preInstalledModule><capacity>9.5</capacity><cost>0</cost></preInstalledModule></link></links>
</networkStructure><demands><demand id="D"><source>b</source><target>a</target>
<demandValue> 4 </demandValue></demand></demands></network>"""


def with_demands(tmp_path, content):
    path = tmp_path / "demands.csv"
    path.write_bytes(content if isinstance(content, bytes) else lines(content).encode())
    return read(PATH, network=True, demands=path)


@pytest.mark.parametrize(
    "content",
    [
        "a c 3.5",
        "source,target,amount / a,c,1.5 / c,a,2 / a,b,0",
        "s;t;demand / a;c;3,5",
        ",a,b,c / a,0,0,3.5 / b,0,0,0 / c,0,0,0",
        NATIVE.format(1, 1).encode(),
        samples.workbook([["from", "to", "tonnes"], ["a", "c", "3.5"]]),
    ],
    ids=range(6),
)
def test_demand_files(tmp_path, content):
    assert with_demands(tmp_path, content).instance()["demands"] == [[0, 2, "3.5"]]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("a c 1 / a z 1", ["line 2 of", "'z'"]),
        ("a c 1 / a b -1", ["line 2 of", "negative"]),
        ("a c 1 / a b lots", ["line 2", "'lots'"]),
        ("a c 1 / a", ["line 2"]),
        ("a c 0 / b b 4", ["no positive demand", "line 2"]),
        ("source,target,amount", ["line 1", "no rows"]),
    ],
)
def test_faulty_demands(tmp_path, text, parts):
    with pytest.raises(InputError) as caught:
        with_demands(tmp_path, text)
    assert all(part in str(caught.value) for part in ["demands.csv", *parts]), caught.value


def test_a_negative_capacity_names_its_line():
    with pytest.raises(InputError, match=r"b - c on line 2 has a negative capacity"):
        read(lines("a b 2 / b c -3"), network=True)


@pytest.mark.parametrize(
    ("installed", "options", "capacities", "origin"),
    [
        ((5, 6), {}, [5, 6], "pre-installed"),
        ((0, 0), {}, [40, 50], "each link's first module"),
        ((5, 0), {}, [5, 50], "1 link with nothing installed"),
        ((5, 6), {"weight": "module"}, [40, 50], "module"),
        ((5, 6), {"weight": "none"}, [1, 1], "unit capacities"),
    ],
)
def test_sndlib_says_where_capacities_came_from(installed, options, capacities, origin):
    network = read(NATIVE.format(*installed), network=True, **options)
    assert (network.exact_capacities, network.exact_demands) == (capacities, [Fraction(7, 2)])
    assert origin in network.reading
    assert options or origin in network.notices[0]


def test_sndlib_xml():
    instance = read(XML, network=True).instance()
    assert (instance["edges"], instance["demands"]) == ([[0, 1, "9.5"]], [[0, 1, 4]])


@pytest.mark.parametrize(
    "text",
    [
        "0 2 0 / 2 0 3 / 0 3 0",
        ",a,b,c / a,0,2,0 / b,2,0,3 / c,0,3,0",
        "1,2,2 / 2,3,3",
        "a b 2 / b a 2 / b c 3 / c b 3",
        "from,to,length,weight / a,b,9,2 / b,c,9,3",
        "p max 3 2 / n 1 s / n 3 t / a 1 2 2 / a 2 3 3",
        "%%MatrixMarket matrix coordinate integer general / 3 3 4 / 1 2 2 / 2 1 2 / 2 3 3 / 3 2 3",
    ],
)
def test_one_network_in_many_styles(text):
    assert read(lines(text), network=True).instance()["edges"] == [[0, 1, 2], [1, 2, 3]]


@pytest.mark.parametrize("text", ["4 1 / 2 / 1 /  / ", "4 1 / 1 2 7", "*Vertices 4 / *Edges / 1 2"])
def test_isolated_vertices_are_kept(text):
    assert read(lines(text), network=True).n == 4


def test_distances_are_not_taken_for_capacities_unasked():
    phylip = lines("2 / a 0 5 / b 5 0")
    with pytest.raises(InputError, match="--as graph"):
        read(phylip, network=True)
    assert read(phylip, network=True, kind="graph").exact_capacities == [5]


def test_coordinates_are_not_taken_for_edges():
    with pytest.raises(InputError, match="not a graph"):
        read(lines("x,y / 0.5,1.5 / 2.5,1.5 / 3.25,4"), network=True)
