"""`optembed sketch`: how lines are read, saving and merging, and bad input."""

import bz2
import gzip
import json
import lzma
import signal
import subprocess
import sys

import pytest

SMALL = ("--eps", 0.1, "--heavy", 0.3)
TEXT = "apple 3\npear\n\nNew York\t4\napple,-1\r\npear 0.5\n#tag\n#tag\n"
COUNTS = {"New York": 4, "apple": 2, "#tag": 2, "pear": 1.5}


def hitters(run):
    return {entry["item"]: entry["count"] for entry in run.json["heavy_hitters"]}


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode(),
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        gzip.compress(TEXT.encode()),
        bz2.compress(TEXT.encode(), 1),
        lzma.compress(TEXT.encode()),
    ],
    ids=["plain", "marked", "utf-16", "gzip", "bzip2", "xz"],
)
def test_files_and_standard_input(cli, tmp_path, content):
    (tmp_path / "stream").write_bytes(content)
    for source in (tmp_path / "stream", "-"):
        run = cli("sketch", source, *SMALL, "--json", "--query", "plum", stdin=content)
        assert hitters(run) == COUNTS
        assert run.json["norm"] == pytest.approx(26.25**0.5)
        assert (run.json["updates"], run.json["notices"]) == (7, [])
        assert run.json["queries"] == [{"item": "plum", "count": 0}]


@pytest.mark.parametrize(
    ("layout", "expected"),
    [("last", {"2 error": 404}), ("first", {"error 404": 2}), ("none", {"2 error 404": 1})],
)
def test_where_the_count_stands(cli, layout, expected):
    run = cli("sketch", "-", *SMALL, "--counts", layout, "--json", stdin="  2 error 404\n")
    assert hitters(run) == expected


def test_the_output_says_how_lines_were_read(cli):
    run = cli("sketch", "-", *SMALL, stdin=b"item,count\n\x1b[2J\xe9 5\n")
    assert "an estimate" in run.stdout and "line 2 of standard input adds 5" in run.stdout
    assert "\x1b" not in run.stdout
    assert "line 1 of standard input, 'item,count', has no number" in run.stderr


def test_an_empty_stream(cli):
    answer = cli("sketch", "-", *SMALL, "--json", stdin="").json
    assert (answer["norm"], answer["notices"]) == (0, ["the stream is empty"])


def test_saved_sketches_merge_with_each_other_and_with_streams(cli, tmp_path):
    first, second = tmp_path / "first.npz", tmp_path / "second.npz"
    cli("sketch", "-", *SMALL, "--seed", 4, "--save", first, stdin="apple 9\npear 2\n")
    cli("sketch", "-", *SMALL, "--seed", 4, "--save", second, stdin="apple -9\nplum 3\n")
    run = cli("sketch", first, second, "-", "--json", stdin="pear\n")
    assert hitters(run) == {"pear": 3, "plum": 3}
    assert (run.json["updates"], run.json["seed"]) == (5, 4)

    refused = cli("sketch", first, "--seed", 5)
    assert refused.status == 2 and "first.npz: a sketch with seed 4" in refused.stderr
    second.write_bytes(second.read_bytes()[:-100])
    refused = cli("sketch", second)
    assert refused.status == 2 and "not a whole sketch" in refused.stderr


@pytest.mark.parametrize(
    ("arguments", "stdin", "message"),
    [
        (["-"], "a\nb 1e999\n", "line 2 of standard input: the count 1e999"),
        (["-"], "a nan\n", "--counts none"),
        (["-"], b"\x93NUMPY\x01\x00", "line 1 of standard input is not text"),
        (["-"], gzip.compress(b"a\n" * 100)[:-9], "cut short"),
        (["missing.txt"], None, "there is no file missing.txt"),
        (["-", "--eps", 0], "", "eps must lie between 0 and 1"),
        (["-", "--delta", "nan"], "", "delta must lie between 0 and 1"),
        (["-", "--heavy", 1e-5], "", "past the limit"),
    ],
)
def test_bad_input(cli, arguments, stdin, message):
    run = cli("sketch", *arguments, stdin=stdin)
    assert run.status == 2 and message in run.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_reports_on_the_lines_so_far():
    process = subprocess.Popen(
        [sys.executable, "-m", "optembed", "sketch", "-", "--json"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    with process:
        process.stdin.write(b"apple\n" * 200_000)  # more than a pipe holds, so reading has begun
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        answer = json.loads(process.stdout.read())
    assert (process.returncode, answer["status"]) == (130, "interrupted")
    assert answer["heavy_hitters"] == [{"item": "apple", "count": answer["updates"]}]
