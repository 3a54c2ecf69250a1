"""The ratios of docs/development/speed.md: speed.py PEERS_FOLDER [COMPARISON...]. Exits with 1 if one is too high."""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from loopback import dask_cluster, prefect_server
from measuring import Cost, in_turns, python

HERE = Path(__file__).resolve().parent
# So that no run stops to ask.
STATED = "development.tail = 1\ntrend.annual = 0\n"
BARE_LOAD = "import duckdb; duckdb.connect('bare.duckdb').execute(\"create table t as from read_csv('{}')\").close()"


@dataclass(frozen=True)
class Line:
    """`most` limits the ratio of the times, unless `most_seconds` limits their difference."""

    work: str
    against: str
    costs: list[Cost]
    most: float | None = None
    most_seconds: float | None = None
    most_megabytes: float | None = None
    memory_too: bool = False
    most_memory: float | None = None

    @property
    def figures(self) -> list[tuple[str, float, float | None]]:
        ours, other = self.costs
        found = [("{:.2f}x", ours.seconds / other.seconds, self.most)]
        if self.most_seconds:
            found = [("{:.1f} s more", ours.seconds - other.seconds, self.most_seconds)]
        if self.most_memory:
            found = [("{:.2f}x memory", ours.megabytes / other.megabytes, self.most_memory)]
        if self.memory_too:
            found.append(("{:.1f}x memory", ours.megabytes / other.megabytes, self.most))
        if self.most_megabytes:
            found.append(("{:,.0f} MB", ours.megabytes, self.most_megabytes))
        return found

    @property
    def is_met(self) -> bool:
        return all(limit is None or value <= limit for _, value, limit in self.figures)

    def __str__(self) -> str:
        values = ", ".join(form.format(value) for form, value, _ in self.figures)
        limits = ", ".join(form.format(limit) for form, _, limit in self.figures if limit)
        cells = [
            self.work,
            self.costs[0],
            self.against,
            self.costs[1],
            values,
            limits + " (NOT MET)" * (not self.is_met),
        ]
        return f"| {' | '.join(map(str, cells))} |"


def ratewright(*arguments: object, **variables: str) -> Cost:
    return python("-m", "ratewright", *arguments, **variables)


@cache
def loaded(size: str) -> str:
    """A warehouse with no run yet. `size` is STATES-CLASSES, or a number of claims."""
    for kind in ("experience", "underlying") if "-" in size else ("exposure", "claims"):
        ratewright("load", kind, f"{kind}-{size}.csv", "--db", f"{size}.duckdb")
    return f"{size}.duckdb"


def on_a_copy(db: str, *arguments: str, **variables: str) -> Cost:
    if "--config" not in arguments:
        Path("stated.toml").write_text(STATED)
        arguments = (*arguments, "--config", "stated.toml")
    return ratewright(*arguments, "--db", shutil.copy(db, "copy.duckdb"), **variables)


def run(size: str, *flags: str, command: str = "run") -> Callable[[], Cost]:
    return partial(on_a_copy, loaded(size), command, "--direct", *flags)


def load_claims(file: str) -> Cost:
    Path("new.duckdb").unlink(missing_ok=True)
    return ratewright("load", "claims", file, "--db", "new.duckdb")


def bare_load(file: str) -> Cost:
    Path("bare.duckdb").unlink(missing_ok=True)
    return python("-c", BARE_LOAD.format(file))


def loads() -> Iterator[Line]:
    sides = ((load_claims, 10_000_000), (bare_load, 10_000_000), (load_claims, 1_000_000))
    large, plain, usual = in_turns(3, *(partial(side, f"claims-{rows}.csv") for side, rows in sides))
    yield Line("`load claims`, 10 million rows", "DuckDB's `read_csv`", [large, plain], 3, most_megabytes=2000)
    yield Line("`load claims`, 10 million rows", "1 million", [large, usual], 11, memory_too=True)


def dated() -> Iterator[Line]:
    for file, words in (("loss-run", "with dates and formatted money"), ("claims", "without dates")):
        costs = in_turns(2, *(partial(side, f"{file}-5000000.csv") for side in (load_claims, bare_load)))
        yield Line(f"`load claims`, 5 million rows {words}", "DuckDB's `read_csv`", costs, 3, most_megabytes=2000)


def pivots() -> Iterator[Line]:
    def ours(classes: int) -> Cost:
        Path("new.duckdb").unlink(missing_ok=True)
        return ratewright("load", "experience", f"pivot-{classes}.xlsx", "--db", "new.duckdb")

    costs = in_turns(3, partial(ours, 8000), partial(ours, 800))
    yield Line("`load`, a pivot table of 8,000 classes", "800 classes", costs, 11, memory_too=True)


def sizes() -> Iterator[Line]:
    def ours(kind: str, file: str) -> Cost:
        Path("new.duckdb").unlink(missing_ok=True)
        return ratewright("load", kind, file, "--db", "new.duckdb")

    for kind, file, usual, what in (
        ("policies", "extract-{}.xlsx", 10_000, "a workbook of {:,} rows of policies"),
        ("triangles", "triangles-{}.csv", 5, "quarterly triangles of {} states"),
    ):
        costs = in_turns(2, *(partial(ours, kind, file.format(size)) for size in (10 * usual, usual)))
        yield Line(f"`load`, {what.format(10 * usual)}", "a tenth as many", costs, 11, memory_too=True)


def runs() -> Iterator[Line]:
    imports = partial(python, "-c", "import duckdb, pandas, pandera, scipy.stats")
    direct, preview, bare = in_turns(7, run("1-800"), run("1-800", "--preview"), imports)
    yield Line("`run --direct`, one state", "importing the libraries", [direct, bare], 2.5)
    yield Line("`run --preview`, one state", "importing the libraries", [preview, bare], 2)
    usual, states, classes = in_turns(3, run("1-800"), run("50-800"), run("1-8000"))
    yield Line("`run --direct`, 50 states", "one state", [states, usual], 6)
    yield Line("`run --direct`, 8,000 classes", "800 classes", [classes, usual], 11, memory_too=True)


def default() -> Iterator[Line]:
    """On the NCCI's data where RATEWRIGHT_REFERENCE has them. The first turn also makes Prefect's database."""
    db, book = loaded("1-800"), "one state"
    if folder := os.environ.get("RATEWRIGHT_REFERENCE"):
        names = {"class_code": "CL", "policy_year": "YR", "payroll": "PR", "losses": "LOSS"}
        db, book, file = "ncci.duckdb", "NCCI data", HERE.parent / folder / "data/ncci_class_years.csv"
        ratewright(
            "load", "experience", file, *(f"--map={ours}={theirs}" for ours, theirs in names.items()), "--db", db
        )
    costs = in_turns(4, partial(on_a_copy, db, "run"), partial(on_a_copy, db, "run", "--direct"))
    yield Line(f"the default `run`, {book}", "`--direct`", costs, 3)


def policies() -> Iterator[Line]:
    priced = shutil.copy(loaded("1-800"), "priced.duckdb")
    ratewright("load", "policies", "policies-100000.csv", "--db", priced)
    layers = "discount = [{ above = 5000, share = 0.054 }, { above = 100000, share = 0.109 }]"
    Path("premium.toml").write_text(f"{STATED}[premium]\nexpense_constant = 200\nminimum = 750\n{layers}\n")
    costs = in_turns(5, partial(on_a_copy, priced, "run", "--direct", "--config", "premium.toml"), run("1-800"))
    yield Line("`run --direct`, one state with 100,000 policies", "no policies", costs, 1.5)
    for year in (2026, 2027):
        dated = ("--map", "loss_cost=pure_premium", "--set", f"effective_date={year}-01-01")
        ratewright("load", "loss_costs", "page-800.csv", *dated, "--db", priced)
    company = "[companies.A]\ncurrent_multiplier = 1.3\ngeneral = 0.25\nmodification = 1.0\n"
    Path("lcm.toml").write_text(Path("premium.toml").read_text() + company)
    sides = (("lcm", "lcm.toml"), ("run", "premium.toml"))
    costs = in_turns(3, *(partial(on_a_copy, priced, name, "--direct", "--config", file) for name, file in sides))
    yield Line("`lcm --direct`, with the same experience and policies", "`run --direct`", costs, 1)


def claims() -> Iterator[Line]:
    load = load_claims("claims-10000000.csv")
    ratewright("load", "exposure", "exposure-10000000.csv", "--db", "new.duckdb")
    large = on_a_copy("new.duckdb", "run", "--direct")
    again = ratewright("run", "--direct", "--config", "stated.toml", "--db", "copy.duckdb")
    yield Line("a second run on 10 million claims", "their load", [again, load], 2, most_megabytes=2000)
    yield Line("`run --direct`, 10 million claims", "their load", [large, load], 3, most_megabytes=2500)
    yield Line("`run --direct`, 10 million claims", "1 million", [large, run("1000000")()], 11, memory_too=True)


def in_process(script: str, work: object, folder: str = "carrier", **variables: str) -> Cost:
    """With the seconds that the script prints."""
    if not Path(folder).exists():
        shutil.copytree(Path(variables.get("EXAMPLES", HERE.parent / "docs/examples"), "carrier"), folder)
    cost = python(HERE / script, work, folder, **variables)
    return replace(cost, seconds=float(cost.output))


@cache
def earlier_preview() -> Cost:
    release = Path(sys.argv[1]).with_name("release-0.2.0")
    variables = {"PYTHONPATH": str(release / "installed"), "EXAMPLES": str(release / "docs/examples")}
    return in_process("what_ifs.py", "preview", "earlier", **variables)


def workbench() -> Iterator[Line]:
    costs = [in_process("workbench.py", "selection", "selecting"), earlier_preview()]
    yield Line("the workbench, from a new trend to its indication", "a warm preview of 0.2.0", costs, 1 / 3)
    for size in ("1-800", "1-8000"):
        Path(size).mkdir()
        shutil.copy(loaded(size), Path(size, "ratewright.duckdb"))
        Path(size, "revision.toml").write_text(STATED)
    ratewright("load", "policies", "policies-100000.csv", "--db", "1-800/ratewright.duckdb")
    for page, folder, words in (("Classes", "1-8000", "8,000 classes"), ("Impact", "1-800", "100,000 policies")):
        costs = [in_process("workbench.py", page, one) for one in (folder, "carrier")]
        yield Line(f"the workbench, opening {words}", "the carrier example's", costs, 3)


def what_ifs() -> Iterator[Line]:
    for work, words, most in (
        ("swing", "the swing limit", 0.1),
        ("override", "an override", 0.1),
        ("trend", "the trend", 0.25),
        ("development", "a development factor", 0.25),
        ("indication", "the trend, as far as the indication", 0.25),
    ):
        yield Line(
            f"a warm what-if on {words}",
            "a warm preview of 0.2.0",
            [in_process("what_ifs.py", work), earlier_preview()],
            most,
        )


def many_what_ifs() -> Iterator[Line]:
    shutil.copytree(HERE.parent / "docs/examples/carrier", "many")
    costs = [python(HERE / "what_ifs.py", tries, "many") for tries in (2, 1000, 10)][1:]
    yield Line("a thousand what-ifs", "ten", costs, most_memory=2)


def server() -> Iterator[Line]:
    with prefect_server(os.environ["PREFECT_HOME"]) as api:
        served = partial(on_a_copy, loaded("1-800"), "run", PREFECT_API_URL=api)
        yield Line("`run`, through a Prefect server", "`--direct`", in_turns(5, served, run("1-800")), most_seconds=4)


def hundredth() -> Iterator[Line]:
    used = shutil.copy(loaded("1-800"), "used.duckdb")
    revision = f"flows.revise('{used}', direct=True, trend=dict(annual=0))"
    python("-c", f"from ratewright import flows\nfor _ in range(99): {revision}")
    costs = in_turns(5, partial(on_a_copy, used, "run", "--direct"), run("1-800"))
    yield Line("the hundredth run in a warehouse", "the first", costs, 1.1)


def peers() -> Iterator[Line]:
    def side(work: str, whose: str) -> Cost:
        cost = python(HERE / "peers.py", work, whose, PYTHONPATH=sys.argv[1])
        return replace(cost, seconds=float(cost.output))

    for work, words, peer in (
        ("buhlmann-straub", "Buhlmann-Straub, 100,000 classes by 10 years", "actuarcredibility"),
        ("compound", "one compound distribution", "gemact"),
    ):
        yield Line(words, peer, [side(work, "ours"), side(work, "theirs")], 1)


def start() -> Iterator[Line]:
    query = partial(ratewright, "query", "select count(*) from input.experience", "--db", loaded("1-800"))
    helped, queried, bare = in_turns(15, partial(ratewright, "--help"), query, partial(python, "-c", "import duckdb"))
    yield Line("`--help`", "importing duckdb", [helped, bare], 3)
    yield Line("a small `query`", "importing duckdb", [queried, bare], 3)


def dask() -> Iterator[Line]:
    """First `local`. Then a running cluster with twice the command's cores, which is made by holding that to one.
    Workers' memory is not counted, and the later lines' includes this process's own."""
    for command, states in (("run", 50), ("backtest", 10)):
        sides = (run(f"{states}-800", *flags, command=command) for flags in (("--dask", "local"), ()))
        yield Line(f"`{command} --dask local`, {states} states", "no Dask", in_turns(1, *sides))
    cores = os.sched_getaffinity(0)
    with dask_cluster(workers=2) as address:
        os.sched_setaffinity(0, {min(cores)})
        for command, states in (("run", 50), ("backtest", 1), ("backtest", 10)):
            sides = (run(f"{states}-800", *flags, command=command) for flags in (("--dask", address), ()))
            work = f"`{command}` on one core, two workers, {states} state{'s' * (states > 1)}"
            yield Line(work, "one core alone", in_turns(1, *sides))
        os.sched_setaffinity(0, cores)


def main(names: list[str]) -> bool:
    every = (loads, dated, pivots, sizes, runs, what_ifs, many_what_ifs, default, policies, claims, server, hundredth)
    usual = {one.__name__: one for one in (*every, workbench, peers, start)}
    chosen = [(usual | {"dask": dask})[name] for name in names or usual]
    os.environ.pop("PREFECT_API_URL", None)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["PREFECT_HOME"] = str(Path(folder, "prefect"))
        python(HERE / "bureau.py", folder)
        print("| work | cost | against | cost | result | limit |\n| --- | --- | --- | --- | --- | --- |", flush=True)
        met = True
        for comparison in chosen:
            for line in comparison():
                print(line, flush=True)
                met &= line.is_met
        os.chdir(HERE)
    return met


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[2:]) else 1)
