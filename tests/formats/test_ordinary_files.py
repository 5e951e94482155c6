"""Files as people and their programs really write them. " / " is a line break."""

from fractions import Fraction

import format_samples as samples
import numpy as np
import pytest
from format_samples import lines, read
from scipy.spatial.distance import squareform

TRIANGLE = [3, 4, 5]  # d(a, b), d(a, c), d(b, c)


def distances(metric):
    return squareform(metric.distances).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "Walking times / (minutes) /  / ,a,b,c / a,0,3,4 / b,3,0,5 / c,4,5,0",
        "Table 1: times in 2020,,, / ,,, / ,a,b,c / a,0,3,4 / ,,, / b,3,0,5 / c,4,5,0 / ,,,",
        "Exported,2024-01-02 / Rows,3 / name,a,b,c / a,0,3,4 / b,3,0,5 / c,4,5,0",
        "Table 1 of 2 /  / a 0 3 4 / b 3 0 5 / c 4 5 0",
        "Distances / a,0 / b,3,0 / c,4,5,0",
        ",north,,south / ,a,b,c / ,km,km,km / a,0,3,4 / b,3,0,5 / c,4,5,0",
        ",a,b,c / a,0,3,4 / b,3,0,5 / c,4,5,0 / Total,7,8,9",
        "sep=; / ;a;b;c; / a;0;3,0;4; / b;3;0;5; / c;4;5;0;",
        ",c,a,b / a,4,0,3 / b,5,3,0 / c,0,4,5",
        ",A,B,C / a,0,3,4 / b,3,0,5 / c,4,5,0",
        "c,b,a,name / 4,3,0,a / 5,0,3,b / 0,5,4,c",
        "name,a,b,c,note / a,0,3,4,old / b,3,0,5,new / c,4,5,0,old",
        "from/to,a,b,c / a,0,3,4 / b,3,0,5 / c,4,5,0",
        "#query\tb\ta\tc / a\t3\t0\t4 / b\t0\t3\t5 / c\t5\t4\t0",
        "# a,b,c / 0,3,4 / 3,0,5 / 4,5,0",
        "  a b / b 3 / c 4 5",  # as R prints a dist
        ",b,c / a,3,4 / b,,5",
        ",a,b / b,3, / c,4,5",
        "\tb\tc / a\t3\t4 / b\t5",
        ",a,b,c / a,0,3,4 / b,0,0,5 / c,0,0,0",
        ",a,b,c / a,x,3,4 / b,3,x,5 / c,4,5,x",
        "| | a | b | c | / |--|---|---|---| / | a | 0 | 3 | 4 | / | b |3|0|5| / | c |4|5|0|",
        "a\t0 3 4 / b\t3 0 5 / c\t4 5 0",
        "a 0 3,0 4,00 / b 3,0 0 5 / c 4 5,0 0",
        'a,0,"3,0",4 / b,"3,0",0,5 / c,4,5,0',
        "a,0,３,4 / b,+3.,0,.5e1 / c,0.4D+01,15/3,-0",
        "first,second,distance / a,b,3 / c,a,4 / b,c,5",
        "a a 0 / a b 3 / a c 4 / b b 0 / b c 5 / c c 0",
        "name,x,y / a,0,0 / b,3,0 / c,0,4",
        "x;y;id;kind / 0;0;a;old / 3,0;0;b;old / 0;4;c;old",
        "a,0,0 / b,3,0 / c,0,4",
        "3 / a / b 3 / c 4 5",
        "3 / a 0 9 3 9 4 9 / b 3 9 0 9 5 9 / c 4 9 5 9 0 9",
        "(a:1,b:2,c:3);",
        "[&R] ((a:1, / 'b':2)inner:2.5,c:0.5):7",
        "#nexus / begin distances; dimensions ntax=3; format interleave; matrix / "
        "a 0 / b 3 0 / c 4 5 / c 0 / ; end;",
        "#NEXUS / begin trees; translate 1 a, 2 b, 3 c; tree * t = [&U] (1:1,2:2,3:3); end;",
    ],
)
def test_one_triangle_in_many_styles(text):
    metric = read(lines(text))
    assert (metric.labels, distances(metric)) == (("a", "b", "c"), TRIANGLE)


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2 / 0,3,4 / 3,0,5 / 4,5,0",
        ",0,1,2 / 0,0,3,4 / 1,3,0,5 / 2,4,5,0",
        '"","V1","V2","V3" / "1",0,3,4 / "2",3,0,5 / "3",4,5,0',
        "1,0,3,4 / 2,3,0,5 / 3,4,5,0",
        "3 / 0 3 4 / 3 0 5 / 4 5 0",
        "3.0,4.0,5.0",
        'A report / "" / 3 / 4 / 5',
        "distance / 3 / 4 / 5",
        '"","x" / "1",3 / "2",4 / "3",5',
        ",0,1 / 0,0,0 / 1,3,0 / 2,0,4",
        "id,x,y / 7,0,0 / 8,3,0 / 9,0,4",
        "x y / 0 0 / 3 0 / 0 4",
        "0.0,0.0 / 3.0,0.0 / 0.0,4.0",
        "x,y,z / 0,0,0 / 3,0,0 / 0,4,0",
    ],
)
def test_one_triangle_without_names(text):
    assert distances(read(lines(text))) == TRIANGLE


@pytest.mark.parametrize(
    "text",
    [
        "a b 2 / b c 1.5",
        "a\t\tb\t2 / b\t\tc\t1.5",
        "a b 2 # a remark / // another / b c 1.5",
        "a b 2,0 / b c 1,5",
        "a;b;2 / b;c;1,5",
        "a,b,weight / a,b,2 / b,c,1.5",
        "Roads /  / a b 2 / b c 1.5",
        "Roads of 1990 and later /  / a,b,2 / b,c,1.5",
        "place,other place,km / a,b,2 / b,c,1.5",
        "from,to,km / ,,(km) / a,b,2 / b,c,1.5 / Total,,3.5",
        "Source,Target,Type,Id,Label,Weight / a,b,Undirected,0,,2 / b,c,Undirected,1,,1.5",
        "id,src,dst,year,length / 1,a,b,1990,2 / 2,b,c,1991,1.5",
        ",one,two,w / 0,a,b,2 / 1,b,c,1.5",
        '"from" "to" "w" / "1" "a" "b" 2 / "2" "b" "c" 1.5',
        "a b 2 1700000000 / b c 1.5 1700000001",
        "a b {'weight': 2, 'colour': 'red'} / b c {'weight': np.float64(1.5)}",
        '*Network n / *Vertices 3 / 1 a / 2 "b" 0.1 0.2 / 3 c / *Arcs :1 "r" / 1 2 2 c Red / '
        "*Edges / b c 1.5 / *Partition p / *Vertices 3 / 1 / 1 / 2",
        'graph [ node [ id 1 label "a" graphics [ id 9 ] ] node [ id 2 label "&#98;" ] # remark / '
        "node [ id 3 name c ] edge [ source 1 target 2 length 2 ] "
        "edge [ source 2 target 3 length 15E-1 ] ]",
        '<graphml><key id="w" for="edge" attr.name="Weight"><default>2</default></key><graph>'
        '<node id="a"/><node id="b"><graph><node id="c"/></graph></node><edge source="a" '
        'target="b"/><edge source="b" target="c"><data key="w">1.5</data></edge></graph></graphml>',
    ],
)
def test_one_path_in_many_styles(text):
    metric = read(lines(text))
    assert (metric.labels, distances(metric)) == (("a", "b", "c"), [2, 3.5, 1.5])


@pytest.mark.parametrize(
    "text",
    [
        "0 1 / 1 2",
        "1,2 / 2,3",
        "node_1,node_2 / 5,7 / 7,9",
        "u v / 1 2 / 2 3",
        "u v / v w",
        "from,to / 1E+00,2 / 2.0,3",
        "from to / to fro",
        "Person1,Person2 / Ann,Bo / Bo,Cy",
        "node1 node2 / node2 node3",
        "p q / q r",
        "c d / d e",
        "ann 1 / bo 1",
        "New York,Boston / Boston,Los Angeles",
        "NA,US / US,NaN",
        '"#one" "#two" / "#two" "#three"',
        "1 1 / 1 2 / 2 3",
        "a b {} / b c {}",
        "a,b,friend / b,c,foe",
        "3 / 1 2 / 2 3",
        "source,target,timestamp / 1,2,1700000000 / 2,3,1700000001",
        "% sym unweighted / % 2 3 3 / 1 2 / 2 3",
        "3 2 / 2 / 1 3 / 2",
        "p edge 3 4 / e 1 2 / e 2 3 / n 1 5",
        "p ocr 2 1 2 / 1 3 / 3 2",
        "*Vertices 3 2 / *Matrix / 1 / 1",
        "TYPE: HCP / DIMENSION: 3 / EDGE_DATA_FORMAT: ADJ_LIST / EDGE_DATA_SECTION / 2 1 3 -1 / -1",
        "%MatrixMarket matrix coordinate pattern symmetric / 3 3 2 / 2 1 / 3 2",
        "&BP?",
    ],
)
def test_unweighted_paths(text):
    metric = read(lines(text))
    assert (metric.kind, sorted(distances(metric))) == ("graph", [1, 1, 2])


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a;0;1.234,5 / b;1 234,5;0", {}, [1234.5]),
        ('a,0,"1,234.5" / b,"1,234.5",0', {}, [1234.5]),
        ("a\t0\t1,234 / b\t1,234\t0", {"decimal": "point"}, [1234]),
        ("a\t0\t1,234 / b\t1,234\t0", {"decimal": "comma"}, [1.234]),
        ("a:0:2 / b:2:0", {"delimiter": ":"}, [2]),
        ("3,4,5", {"kind": "distances"}, [3, 4, 5]),
        ("a knows b / b knows c", {"columns": "1,3"}, [1, 2, 1]),
        ("source target / 1 2 5 / 2 3 6", {}, [5, 11, 6]),
        ("source,target,km / source,mid,1 / mid,target,2", {}, [1, 3, 2]),
        ("0 0 / 1 0 / 0 1 / 1 1", {}, [1, 1, 2**0.5, 2**0.5, 1, 1]),
        ("0", {}, []),
        (",a / a,0", {}, []),
        ("1 / alone 0", {}, []),
        ("0 2 / 2 0", {}, [2]),
        ("0 1 0 / 1 0 1 / 0 1 0", {"kind": "graph"}, [1, 2, 1]),
        ("a b 1 / b c 1 / a c 5", {"kind": "distances"}, [1, 5, 1]),
        ("a b 1 / b c 1 / a c 5", {}, [1, 2, 1]),
        ("a b 4 / b c 1", {"weight": "none"}, [1, 2, 1]),
        ("a b 4 7 / b c 1 8", {"weight": "4"}, [7, 15, 8]),
        ("from,to,km,minutes / a,b,4,7 / b,c,1,8", {"weight": "minutes"}, [7, 15, 8]),
        ("who,km,whom / a,4,b / b,1,c", {"columns": "who,whom"}, [4, 5, 1]),
        ("Person,Friend / a,b / b,c", {"header": True}, [1, 2, 1]),
        ("3 2 / 1 2 / 2 3", {"header": True}, [1, 2, 1]),
        ("3 2 / 1 2 / 1 3", {"header": False}, [1, 1, 1]),
        ("1.0e+00 2.0e+00 / 2.0 3.0", {"kind": "graph"}, [1, 2, 1]),
        ("1 / 2 / 4", {"kind": "points"}, [1, 3, 2]),
        ("1 2 / 4 6", {"metric": "l1"}, [7]),
        ("x,y,class / 0,0,1 / 3,4,2", {"columns": "x,y"}, [5]),
        ("x,code,y / 0,17,0 / 3,52,4", {"label": "code"}, [5]),
        ("0110 / 1001", {"metric": "hamming"}, [4]),
        ("0110 / 1100", {}, [2]),
        ("good day / good night", {"kind": "strings"}, [5]),
        ("id,word / 1,cat / 2,cart", {"kind": "strings", "columns": "word"}, [1]),
        (">a / AC-GT / >b / acg-t", {"metric": "hamming"}, [2]),
        (">a / AC-GT / >b / acg-a", {}, [1]),
        ("2 12 / one ACGTACGTAC / two ACGTACGTAC /  / GT / GA", {}, [1]),
        ("(a,(b,c));", {}, [3, 3, 2]),
        ("(a:1,b:1); / (a:2,b:2);", {"pick": 2}, [4]),
        ("p min 2 1 / a 1 2 0 9 4", {}, [4]),
    ],
)
def test_readings_and_options(text, options, expected):
    assert distances(read(lines(text), **options)) == expected


@pytest.mark.parametrize(
    ("kind", "second", "rounded", "unrounded"),
    [
        ("EUC_3D", "1 2 2.6", 3, 11.76**0.5),
        ("MAN_2D", "1.3 1.3", 3, 2.6),
        ("MAN_3D", "1 1 0.4", 2, 2.4),
        ("MAX_2D", "1.3 2.5", 3, 2.5),
        ("MAX_3D", "1 2 3.4", 3, 3.4),
        ("CEIL_2D", "1 1", 2, 2**0.5),
        ("ATT", "10 0", 4, 10**0.5),
        ("GEO", "0 0.30", 56, 6378.388 * 3.141592 / 360),
        ("XRAY1", "358.996 0.5 0.5", 100, 100.4),
        ("XRAY2", "1 3.001 1", 200, 300.1 / 1.5),
    ],
)
def test_tsplib_formulas(kind, second, rounded, unrounded):
    origin = " 0" * len(second.split())
    text = (
        f"DIMENSION : 2 / EDGE_WEIGHT_TYPE : {kind} / NODE_COORD_SECTION / 1{origin} / 2 {second}"
    )
    assert distances(read(lines(text))) == [rounded]
    assert distances(read(lines(text), unrounded=True)) == pytest.approx([unrounded])


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Zürich", "Besançon", "Málaga"]),
        ("cp1251", ["Москва", "Новосибирск", "Екатеринбург"]),
        ("cp932", ["とうきょう駅", "おおさか駅", "きょうと駅"]),
    ],
)
def test_code_pages(encoding, names):
    data = f"{names[0]},{names[1]},1\n{names[1]},{names[2]},2\n".encode(encoding)
    guessed = read(data)
    assert list(guessed.labels) == names
    assert "--encoding" in guessed.notices[0]
    assert read(data, encoding=encoding).notices == ()


@pytest.mark.parametrize("header", ["", "New York  Los Angeles  Boston / "])
def test_a_printed_table_may_have_spaces_in_its_labels(header):
    metric = read(lines(f"{header}New York  0 3 4 / Los Angeles 3 0 5 / Boston 4 5 0"))
    assert (metric.labels, distances(metric)) == (("New York", "Los Angeles", "Boston"), TRIANGLE)


def test_accents_are_composed_and_quoted_line_breaks_joined():
    metric = read('"Caf\u00e9","two\nlines",1\n"Cafe\u0301","say ""hi""",2\n')
    assert metric.labels == ("Café", "two lines", 'say "hi"')


def test_long_decimals_reach_the_certificate():
    digits = "0.1000000000000000000000000000007"
    for text, key, entry in [
        (f"0 {digits} / {digits} 0", "distances", lambda found: found[0]),
        (f"a b {digits}", "edges", lambda found: found[0][2]),
        (f"x,y / 0,0 / {digits},1", "points", lambda found: found[1][0]),
        (f"(a:0,b:{digits});", "distances", lambda found: found[0]),
        (f"%%MatrixMarket matrix array real symmetric / 2 2 / 0 / {digits} / 0", "distances", min),
    ]:
        assert Fraction(entry(read(lines(text)).instance()[key])) == Fraction(digits)


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("Roads / a b 2 / b c 1", "skipped 1 line above the data"),
        ("a b / #b c / b d", "skipped line 2 as a comment"),
        ("# Directed graph / 1 2 / 2 3", "read as undirected"),
        ("1 2 / 2 1 / 2 3", "repeated edge"),
        ("1,2 / 2,3", "--as points"),
        ("1.0 2.0 / 2.0 3.0 / 3.0 4.0", "--as points"),
        ("1.0 2.0 / 3.0 4.0 / 5.0 7.0", "--as graph"),
        ("city,Lat,Lon / Oslo,59.9,10.8 / Rome,41.9,12.5", "on the globe"),
        ("0,1 / 1,2 / 2,0 / 2,3", "--header"),
        ("Ash Elm / ASH Elm", "different labels"),
        (",3,4 / 3,0,5 / 4,5,0", "--no-header"),
        ("a;0;1,234 / b;1,234;0", "--decimal point"),
        ("0 1 0 1 / 1 0 1 0 / 0 1 0 1 / 1 0 1 0", "--as graph"),
        ("x,y,class / 0.5,1,0 / 2,3,1", "--columns"),
        ("a b 1 / a c 1 / a d 1 / b c 1 / b d 1 / c d 9", "--as distances"),
        (
            "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 value 4 ] ]",
            "--weight value",
        ),
    ],
)
def test_what_is_assumed_is_said(text, notice):
    assert notice in " ".join(read(lines(text)).notices)


def test_content_outweighs_the_extension():
    files = samples.one_of_each()
    for name, extension in [("gml", "csv"), ("csv", "net"), ("edgelist", "graph"), ("npy", "txt")]:
        expected = read(files[name]).distances
        assert np.array_equal(read(files[name], f"input.{extension}").distances, expected)


def test_a_lone_loop_with_a_word_after_it_is_no_header():
    assert read(lines("a,a,road")).labels == ("a",)
