"""Damage, a full output, hostile surroundings and odd text: one line, and never a traceback."""

import getpass
import io
import os
import random
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from helpers import few_of, small_book
from pandera.config import config_context

from ratewright import flows
from ratewright.cli.main import main

BLOCK, HEADER = 262_144, 12_288
COMMANDS = [
    *(["runs"], ["loads"], ["audit"], ["explain", "CLASS"], ["diff", 1, 1], ["verify"], ["override", "list"]),
    *(["query", "from latest.rates"], ["query", "from audit.stages", "--out", "a.csv"], ["backup", "--out", "b"]),
    *(["report", "--out", "a.xlsx"], ["filing", "--out", "f"], ["run", "--preview"], ["run", "--direct"]),
    *(["load", "classes", "c.csv"], ["load", "classes", "c.csv", "--dry-run"], ["unload", 1], ["adopt", 1]),
    *(["prune", 1, "--yes"], ["indicate", "--direct"], ["backtest", "--direct"], ["rate", "excess", "--direct"]),
    *(["override", "set", "CLASS", 1, "--reason", "x"], ["serve", "--once", "--direct"]),
]


def damaged(whole, seed):
    chance, data = random.Random(seed), bytearray(whole)
    if seed % 3 == 0:
        return whole[: len(whole) - chance.choice([1, BLOCK, chance.randrange(len(whole))])]
    blocks = range(HEADER, len(whole), BLOCK)
    for start in chance.sample(blocks, len(blocks) // chance.choice([2, 8])):
        at = start + chance.randrange(BLOCK - 4096)
        data[at : at + 4096] = chance.randbytes(4096) if seed % 3 == 1 else bytes(4096)
    return bytes(data)


@pytest.mark.slow
@pytest.mark.parametrize("seed", few_of(range(18), 0, 1, 3))
def test_every_command_meets_seeded_damage_calmly(revised, seed):
    code, data = revised.value("select min(class_code) from input.experience"), damaged(revised.db.read_bytes(), seed)
    revised.write("c.csv", "class_code\n1\n")
    told = 0
    for arguments in COMMANDS:
        revised.db.write_bytes(data)
        outcome = revised.command(*(code if word == "CLASS" else word for word in arguments))
        lines = [line for line in outcome.err.splitlines() if not line.startswith("...")]
        is_told = "is damaged" in outcome.err
        told += is_told
        assert outcome.code in (0, 2), (arguments, outcome.err)
        assert not is_told or (outcome.code, len(lines)) == (2, 1), arguments
        if seed % 3 == 0:
            assert revised.db.read_bytes() == data, arguments
    assert told > 2


def test_a_small_loss_at_the_end_of_a_file_with_free_blocks_is_seen_before_a_write(revised):
    revised.sql("create table a as select random() from range(300000); checkpoint")
    revised.sql("create table b as select random() from range(300000); checkpoint")
    revised.sql("drop table a; checkpoint")
    revised.db.write_bytes(data := revised.db.read_bytes()[: -4 * BLOCK])
    refused = revised.command("load", "classes", revised.write("c.csv", "class_code\n1\n"))
    assert (refused.code, "is damaged" in refused.err, revised.db.read_bytes() == data) == (2, True, True)


@pytest.mark.parametrize(
    "sql", ["drop table audit.stages", "alter table audit.runs drop plan", "update audit.runs set snapshots = '{'"]
)
def test_a_record_that_was_altered_by_sql_is_named(revised, sql):
    revised.sql(sql)
    outcomes = [revised.command(*arguments) for arguments in (["audit"], ["report", "--out", "a.xlsx"])]
    assert [(one.code, "was altered" in one.err) for one in outcomes] == [(2, True)] * 2


@pytest.mark.medium
@pytest.mark.parametrize("sql", ["select 1", "from range(100000)"])
def test_a_full_standard_output_gives_one_line(revised, sql):
    with Path("/dev/full").open("w") as full:
        call = [sys.executable, "-m", "ratewright", "query", sql, "--db", revised.db]
        done = subprocess.run(call, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n"), "No space" in done.stderr) == (2, 1, True)


@pytest.mark.medium
def test_a_result_that_is_too_large_for_memory_is_streamed(revised):
    """Its 40 million rows take 640 MB at once."""
    sql = "select 1::bigint as a, 2::bigint as b from range(40000000)"
    call = [sys.executable, "-m", "ratewright", "query", sql, "--out", "a.parquet", "--db", revised.db]
    script = f"import resource as r, subprocess; subprocess.run({list(map(str, call))}); print(r.getrusage(-1)[2])"
    kilobytes = int(subprocess.check_output([sys.executable, "-c", script]).split()[-1])
    assert (pq.read_metadata("a.parquet").num_rows, kilobytes < 400_000) == (40_000_000, True)


def test_a_query_that_fails_part_of_the_way_writes_nothing(revised):
    outcome = revised.command(
        "query", "select if(range < 900000, 1, error('no')) from range(1000000)", "--out", "a.csv"
    )
    assert (outcome.code, "The query failed" in outcome.err) == (2, True)
    assert [path.name for path in revised.folder.iterdir()] == ["book.duckdb"]


@pytest.mark.parametrize("turned_off", [{"validation_enabled": False}, {"validation_depth": "SCHEMA_ONLY"}])
def test_validation_cannot_be_turned_off(bench, turned_off):
    with config_context(**turned_off), pytest.raises(flows.InputError, match="is negative"):
        bench.load("underlying", "class_code,pure_premium\n1,-0.4\n")


@pytest.mark.slow
def test_nor_by_the_environment(desk):
    path = desk.write("a.csv", "class_code,pure_premium\n1,-0.4\n")
    call = [sys.executable, "-m", "ratewright", "load", "underlying", path]
    environment = os.environ | {"PANDERA_VALIDATION_ENABLED": "False", "PANDERA_VALIDATION_DEPTH": "SCHEMA_ONLY"}
    assert b"is negative" in subprocess.run(call, env=environment, capture_output=True, check=False).stderr


@pytest.mark.medium
def test_the_record_says_who(revised, monkeypatch):
    for name, work in {"runner": revised.revise, "adopter": lambda: flows.adopt(2, revised.db)}.items():
        monkeypatch.setenv("LOGNAME", name)
        work()
    monkeypatch.setenv("LOGNAME", "undoer")
    flows.unload(int(flows.loads(revised.db)["load_id"].max()), revised.db)
    monkeypatch.undo()
    loads = flows.loads(revised.db).iloc[[0, -1]].fillna({"unloaded_by": ""})
    assert loads[["loaded_by", "unloaded_by"]].to_numpy().tolist() == [[getpass.getuser(), ""], ["adopter", "undoer"]]
    assert "made by runner" in revised.command("audit", 2).out
    revised.sql("update audit.runs set started_by = 'another'")
    assert revised.command("verify", 2).code == 1


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.slow
def test_control_characters_reach_no_terminal_and_break_no_filing(desk):
    state = "N\x1b]0;title\x07\x9bY"
    book = desk.write("a.csv", small_book(states=[state], classes=6).experience.assign(**{"x\x1b[2J": "b"}))
    commands = [["load", "experience", book], ["run", "--direct", "--name", "a\x1b[2J"], ["audit"], ["runs"]]
    commands += [["filing", "--out", "f"], ["query", "from latest.rates", "--format", "csv"]]
    with redirect_stdout(screen := Terminal()), redirect_stderr(screen):
        for arguments, code in [*((one, 0) for one in commands), (["explain", "1", "--state", "\x1b[2J"], 2)]:
            with pytest.raises(SystemExit) as ended:
                main([*map(str, arguments), "--db", str(desk.db)])
            assert ended.value.code == code, screen.getvalue()
    assert (set("\x1b\x07\x9b") & set(screen.getvalue()), "N\\x1b]0;" in screen.getvalue()) == (set(), True)
    assert state in desk.command("query", "select state from latest.rates", "--format", "raw-csv").out


@pytest.mark.parametrize(
    ("words", "told"),
    [
        (["query", "select interval 1 day as took", "--out", "took.parquet"], "as text"),
        (["query", "select 'infinity'::date", "--out", "day.xlsx"], "as text"),
        (["report", "--out", "~nobody-at-all.html"], "cannot be followed"),
        (["load", "underlying", "cur\udce9.csv"], "is not text"),
        (["backup", "--out", "book.duckdb.wal"], "takes a file of that name for a log"),
    ],
)
def test_odd_names_and_values_get_one_line(revised, words, told):
    outcome = revised.command(*words)
    assert (outcome.code, told in outcome.err) == (2, True)
