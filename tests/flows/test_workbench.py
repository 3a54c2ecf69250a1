"""The workbench's pages and actions, without a browser."""

import html
import json
import re
import shutil
import threading

import httpx
import pandas as pd
import pytest
from anyio.from_thread import start_blocking_portal

from ratewright import flows
from ratewright.app.fields import Field, read_entry
from ratewright.app.guard import MOST_UPLOAD, Tokens
from ratewright.app.server import application, desks
from ratewright.app.settings_file import version_of
from ratewright.app.view import View

ORIGIN = "http://127.0.0.1:8123"
MARKUP = "<b>x</b>"
# Every year's losses grow by half from 12 to 24 months and by a tenth to 36, but those of 2022 double at first.
REPORTED = {2021: (1000, 1500, 1650), 2022: (1000, 2000, 2200), 2023: (1000, 1500), 2024: (1000,)}
STATED = "# Mine.\ndevelopment.tail = 1\ntrend.annual = 0  # none\nrate_level.credibility = 1\n"


class Client:
    def __init__(self, folder, portal):
        self.folder, self.tokens, self._portal = folder, Tokens(8123), portal
        self.db, self.config = folder / "book.duckdb", folder / "revision.toml"
        (folder / "scratch").mkdir(exist_ok=True)
        self.app = application(desks(self.db, self.config, 5, folder / "scratch"), self.tokens)
        self.own = {"origin": ORIGIN, "cookie": f"{self.tokens.cookie}={self.tokens.lasting}"}

    def request(self, method, path, headers=None, **more):
        request = httpx.Request(method, ORIGIN + path, headers=self.own if headers is None else headers, **more)
        response = self._portal.call(httpx.ASGITransport(self.app).handle_async_request, request)
        self._portal.call(response.aread)
        return response

    def text(self, path):
        response = self.request("GET", path)
        assert response.status_code == 200
        assert MARKUP not in response.text
        return " ".join(html.unescape(re.sub(r"(?s)<svg.*?</svg>|<[^>]*>", " ", response.text)).split())

    def post(self, path, **form):
        version = version_of(self.config.read_text() if self.config.exists() else "")
        return self.request("POST", path, json={"version": version} | form).json()

    def select(self, name, value, unit="percent", query="", reason=None, **terms):
        field = json.dumps({"keys": name.split("."), "label": name, "unit": unit} | terms)
        return self.post(f"/select{query}", field=field, value=value, **{"reason": reason} if reason else {})

    def drop(self, kind, name, content):
        return self.request("POST", f"/upload?kind={kind}&name={name}", content=content.encode()).json()["upload"]

    def indicated(self, query=""):
        return float(re.search(r"Indicated change ([-+]?[\d.]+)%", self.text(f"/headline?quick=1{query}"))[1])


@pytest.fixture
def client(tmp_path):
    with start_blocking_portal() as portal:
        yield Client(tmp_path, portal)


def load_book(folder, states=("OH",)):
    """Its current loss costs collect 1,650,000 a year, in two classes that are alike."""
    codes = {"0042": MARKUP, "8810": "Clerical"}
    frames = {
        "exposure": [(code, year, 82_500_000) for code in codes for year in REPORTED],
        "claims": [
            (code, year, f"{code}-{year}-{number}", report, 12_500 * amount / 1000)
            for code in codes
            for year, amounts in REPORTED.items()
            for report, amount in enumerate(amounts, 1)
            for number in range(40)
        ],
        "underlying": [(code, 1.0) for code in codes],
        "classes": list(codes.items()),
        "policies": [(code, f"{MARKUP}{code}", 1_000_000) for code in codes],
    }
    names = {
        "exposure": "policy_year payroll",
        "claims": "policy_year claim_id report incurred",
        "underlying": "pure_premium",
        "classes": "description",
        "policies": "risk_id payroll",
    }
    for kind, rows in frames.items():
        rows = pd.DataFrame(rows, columns=["class_code", *names[kind].split()])
        pd.concat(rows.assign(state=state) for state in states).to_csv(folder / f"{kind}.csv", index=False)
        flows.load(kind, folder / f"{kind}.csv", folder / "book.duckdb")


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    load_book(folder := tmp_path_factory.mktemp("workbench"))
    return folder / "book.duckdb"


@pytest.fixture
def book(client, loaded):
    shutil.copy2(loaded, client.db)
    client.config.write_text(STATED)
    return client


def true_change(first, second=1.1, tail=1.0):
    ultimate = tail * (1650 + 2200 + 1500 * second + 1000 * first * second)
    return pytest.approx(100 * (ultimate / (4 * 1650) - 1), abs=0.006)


def test_only_its_own_user_gets_in(client):
    own, token = client.own, client.tokens.lasting
    for method, path, headers in (
        ("GET", "/", {}),
        ("GET", "/app.js", {}),
        ("GET", "/?token=", {}),
        ("GET", "/?token=wrong\u00e9", {}),
        ("GET", "/", {"cookie": f"{client.tokens.cookie}=wrong"}),
        ("GET", f"/?token={token}", {"host": "rebound.example:8123"}),
        ("GET", "/", own | {"host": "127.0.0.1:9"}),
        ("GET", "/", own | {"origin": "http://127.0.0.1:9"}),
        ("POST", "/demo", {"origin": ORIGIN}),
        ("POST", "/demo", {"cookie": own["cookie"]}),
        *(("POST", f"/demo?token={token}", own | {"origin": other}) for other in ("http://other.example", "null")),
    ):
        assert client.request(method, path, headers, json={}).status_code == 403, (method, path, headers)
    assert not client.db.exists()

    once = client.tokens.once
    entry = client.request("GET", f"/?token={once}&book=demo", {})
    assert (entry.status_code, entry.headers["location"]) == (303, f"{ORIGIN}/?book=demo")
    assert re.match(f"{own['cookie']}; HttpOnly", entry.headers["set-cookie"])
    assert [client.request("GET", f"/?token={one}", {}).status_code for one in (once, token)] == [403, 303]
    assert client.request("GET", "/").headers["content-security-policy"].startswith("default-src 'none'")
    assert client.request("GET", "/app.js").headers["content-type"].startswith("text/javascript")


def test_an_upload_is_limited_and_stays_in_its_own_folder(client):
    large = client.own | {"content-length": str(MOST_UPLOAD + 1)}
    assert client.request("POST", "/upload?kind=claims&name=a.csv", large).status_code == 413
    key = client.drop("claims", "..%2F..%2Fa.csv", "a")
    assert [path.relative_to(client.folder).parts for path in client.folder.rglob("*.csv")] == [
        ("scratch", key, "_.._a.csv")
    ]
    client.post(f"/data/discard?upload={key}")
    assert not list(client.folder.rglob("*.csv"))


def test_a_file_is_seen_corrected_asked_about_loaded_and_undone(client):
    rows = "".join(f"{code},2024,1000000,{code}0\n" for code in range(1001, 1011))
    key = client.drop("experience", "book.csv", f"Kls,year,payroll,losses\n{rows}")
    assert "book.csv has no column class_code" in (seen := client.text(f"/data/reading?upload={key}"))
    assert "scratch" not in seen
    client.post(f"/data/choose?upload={key}", name="column", key="Kls", value="class_code")
    assert "10,000,000.00 100,550.00" in client.text(f"/data/reading?upload={key}")
    assert not client.db.exists()
    assert client.post(f"/data/load?upload={key}")["note"] == "Loaded 10 rows."

    key = client.drop("experience", "more.csv", "class,year,payroll,losses\n2001,2024,1000000,9000\n")
    assert "The file adds to those rows" in client.text(f"/data/reading?upload={key}")
    assert "Nothing was loaded" in client.post(f"/data/load?upload={key}")["error"]
    client.post(f"/data/choose?upload={key}", name="answer", value="--append")
    client.post(f"/data/load?upload={key}")
    assert flows.loads(client.db)[["file_name", "rows_replaced"]].to_numpy().tolist() == [
        ["book.csv", 0],
        ["more.csv", 0],
    ]
    assert client.post("/data/undo", load="2")["note"] == "Removed 1 row, and put back 0."
    assert "1 row. n 10" in re.sub(
        r"(<[^>]*>|\s)+", " ", client.post("/sql/query", sql="select count(*) n from input.experience")["rows"]
    )


def test_each_selection_of_development_gives_its_true_indication(book):
    assert book.indicated() == true_change(5000 / 3000)
    ratio = json.dumps({"year": 2022, "age": 12, "part": "total", "basis": "reported"})
    book.post("/development/strike", ratio=ratio, reason=MARKUP)
    assert book.indicated() == true_change(1.5)
    assert f"2022, from 12 months reported, total {MARKUP}" in book.text("/development")
    book.select("development.selected", "1.2", "factor", reason="Claims stay open.", part="total", report=2)
    assert book.indicated() == true_change(1.5, 1.2)
    book.post("/development/restore", at="0")  # the factor that was not typed still follows its average
    book.select("development.tail", "1.05", "factor")
    assert book.indicated() == true_change(5000 / 3000, 1.2, 1.05)

    assert "clear the factors" in book.select("development.basis", "paid", "word")["error"]
    level = flows.revise(book.db, config=book.config, preview=True).tables["rate_level"]
    assert 100 * level["indicated_change"].item() == true_change(5000 / 3000, 1.2, 1.05)
    assert re.findall("#.*", book.config.read_text()) == ["# Mine.", "# none"]


def test_a_bad_entry_is_explained_and_changes_nothing(book):
    for name, entry, unit, told in (
        ("trend.annual", "50", "percent", "It should be from -30% to 30%."),
        ("trend.annual", "1,5", "percent", '"1,5" is not a number. Write it like 2.5.'),
        ("trend.effective_date", "1/2/27", "date", '"1/2/27" is not a date. Write it like 2027-01-31.'),
        (
            "development.tail",
            "105",
            "factor",
            "It should be from 0.5 to 2.9. It is a factor, so write 1.05 for 5% more.",
        ),
        ("through", "1990", "whole", "1990"),
    ):
        assert told in book.select(name, entry, unit)["error"]
    assert "not valid TOML" in book.post("/settings/save", text="trend = ")["error"]
    assert book.config.read_text() == STATED


def test_a_file_that_was_edited_meanwhile_is_not_overwritten(book):
    book.config.write_text(theirs := STATED + "rates.swing = 0.2\n")
    assert book.post("/review/accept", version=version_of(STATED), code="no_tail", reason="Seen.")["stale"]
    refusal = book.post("/settings/save", version=version_of(STATED), text="")
    assert (refusal["stale"], "not saved" in refusal["error"]) == (False, True)  # so its page keeps the old version
    assert book.config.read_text() == theirs
    book.config.write_text("trend = ")
    assert all(
        "line 1, is not valid TOML" in book.text(path) for path in ("/", "/development", "/classes", "/settings")
    )
    assert book.post("/settings/save", text=STATED)["version"] == version_of(STATED)


def test_a_page_that_waits_for_the_warehouse_does_not_stop_the_selection_that_has_it(book):
    desk, changes = desks(book.db, book.config, 5, book.folder)[0], []
    is_waiting = threading.Event()

    def show(view):
        changes.append(100 * view.run["rate_level"]["indicated_change"].item())

    def select():
        with desk.lock:
            page.start()
            is_waiting.wait()
            show(View(desk, {}))

    def reading(usual=desk.reading):
        is_waiting.set()
        return usual()

    desk.reading = reading
    page = threading.Thread(target=show, args=[View(desk, {})], daemon=True)
    (selection := threading.Thread(target=select, daemon=True)).start()
    selection.join(30)
    page.join(30)
    assert changes == [true_change(5000 / 3000)] * 2


def test_a_question_is_answered_with_a_button(book):
    book.config.write_text(STATED.replace("development.tail = 1\n", ""))
    assert "Provisional: 1 question" in book.text("/headline")
    assert "Reported losses grow no further development.tail =" in (seen := book.text("/review"))
    assert "Publishing runs" not in seen
    book.post("/review/answer", line="development.tail = ", figure="102%", states="OH")
    assert book.indicated() == true_change(5000 / 3000, tail=1.02)
    assert "Publishing runs" in book.text("/review")


@pytest.mark.long
def test_the_answer_for_one_parts_tail_keeps_the_others(book):
    rows = [
        f"OH,{part},reported,{year},{12 * report},{500 * amount}"
        for part in ("indemnity", "medical")
        for year, amounts in REPORTED.items()
        for report, amount in enumerate(amounts, 1)
    ]
    (path := book.folder / "triangles.csv").write_text("\n".join(["state,part,basis,policy_year,age,amount", *rows]))
    flows.load("triangles", path, book.db)
    book.config.write_text(STATED.replace("development.tail = 1\n", "development.tail.indemnity = 1.2\n"))
    assert "development.tail.medical =" in book.text("/review")
    book.post("/review/answer", line="development.tail.medical = ", figure="1.05", states="OH")
    assert book.indicated() == true_change(5 / 3, tail=(1.2 + 1.05) / 2)


def test_overrides_are_kept_all_or_none_and_show_in_the_class_and_its_policies(book):
    for other in ({"class:9999": "1"}, {"class:0042": "1,5"}):
        assert "error" in book.post("/classes/override", reason="Seen.", **{"class:8810": "1.25"} | other)
    assert flows.list_overrides(book.db).empty
    book.post("/classes/override", reason=MARKUP, **{"class:8810": "$1.25", "class:0042": ""})
    assert "The rate rises from 1.00 to 1.25" in book.text("/classes/one?code=8810")
    assert re.findall(r" (0042|8810) ", book.text("/classes?sort=-change")) == ["8810", "0042"]
    assert re.findall(r" (0042|8810) ", book.text("/classes?find=cler")) == ["8810"]
    bands = re.findall(r'href="(/impact\?band=\d+)"', book.request("GET", "/impact").text)
    assert [re.findall(r"</b>(\d+)", book.text(band)) for band in bands] == [["0042"], ["8810"]]
    assert "10,000.00 12,500.00 +25.00%" in book.text(bands[1])


def test_scenarios_stand_side_by_side_and_none_is_lost(book):
    book.post("/scenarios/keep", name="No tail")
    assert all("error" in book.post("/scenarios/keep", name=name) for name in ("no TAIL", "../up"))
    book.select("development.tail", "1.1", "factor")
    moved = 10 * (1650 + 2200 + 1650 + 1100 * 5 / 3) / 6600
    assert f"Development and the tail +{moved:.2f}% In all +{moved:.2f}%" in book.text("/scenarios")
    book.post("/scenarios/use", name="No tail")
    assert book.config.read_text() == STATED
    assert sorted("1.1" in path.read_text() for path in book.folder.glob("scenarios/*.toml")) == [False, True]


def test_a_selection_is_for_the_state_in_view_or_for_every_state(client):
    load_book(client.folder, ("IN", "OH"))
    client.config.write_text(STATED)
    client.select("development.tail", "1.1", "factor", "?state=OH")
    assert [client.indicated(f"&state={one}") for one in ("IN", "OH")] == [
        true_change(5 / 3),
        true_change(5 / 3, tail=1.1),
    ]
    client.select("development.tail", "1.2", "factor", "?state=IN&scope=all")
    assert [client.indicated(f"&state={one}") for one in ("IN", "OH")] == [true_change(5 / 3, tail=1.2)] * 2


def test_one_part_for_every_state_leaves_each_state_its_other_parts(client):
    load_book(client.folder, ("IN", "OH"))
    client.config.write_text("trend.annual = 0.01\n[states.IN.trend]\nannual = { a = -0.04 }\n")
    view = View(client.app.app.state.desks[0], {"state": "OH", "scope": "all"})
    field = Field(("trend", "annual"), "Trend", part="b", parts=["a", "b"])
    settings = view.with_edits(field.edits(view, "2", None)).settings
    assert [settings.of_state(one).trend.annual for one in ("IN", "OH")] == [{"a": a, "b": 0.02} for a in (-0.04, 0.01)]
    before = client.config.read_text()
    client.select("trend.annual", "", query="?state=IN")  # Enter, in the field that says "by part"
    assert client.config.read_text() == before
    assert "holds for every state" in client.select("trend.annual", "", query="?state=OH")["error"]


def test_one_part_for_every_state_leaves_the_trend_of_a_state_with_other_parts(client):
    cells = [f"{code},{year},1e8" for code in ("0042", "8810") for year in range(2021, 2025)]
    for state, header, losses in (("IA", "indemnity_losses,medical_losses", "5e5,5e5"), ("KY", "losses", "1e6")):
        rows = [f"state,class_code,policy_year,payroll,{header}", *(f"{state},{cell},{losses}" for cell in cells)]
        (path := client.folder / "experience.csv").write_text("\n".join(rows))
        flows.load("experience", path, client.db)
    path.write_text("class_code,pure_premium\n0042,1\n8810,1")
    flows.load("underlying", path, client.db)
    client.config.write_text("trend.annual = 0.03\nrate_level.credibility = 1\n")
    page = html.unescape(client.request("GET", "/indication?state=IA&scope=all").text)
    [parts] = set(re.findall(r'"parts": (\[.*?\])', page))
    client.select("trend.annual", "5", query="?state=IA&scope=all", part="medical", parts=json.loads(parts))
    true = [100 * sum((1 + trend) ** years for years in range(2, 6)) / 4 - 100 for trend in (0.03, 0.05)]
    found = [client.indicated(f"&state={state}") for state in ("KY", "IA")]
    assert found == pytest.approx([true[0], sum(true) / 2], abs=0.006)
    with pytest.raises(flows.InputError, match='names pieces of the classes\' part "total"'):
        flows.revise(client.db, preview=True, trend={"annual": {"medical": 0.05, "indemnity": 0.03}})


def test_triangles_and_premium_give_the_indication_alone(client):
    cells = [(year, 12 * age, one) for year, amounts in REPORTED.items() for age, one in enumerate(amounts, 1)]
    pd.DataFrame(cells, columns=["year", "age", "amount"]).to_csv(client.folder / "t.csv", index=False)
    pd.DataFrame({"year": list(REPORTED), "premium": 1650}).to_csv(client.folder / "p.csv", index=False)
    flows.load("triangles", client.folder / "t.csv", client.db, values={"basis": "reported"})
    flows.load("premium", client.folder / "p.csv", client.db)
    client.config.write_text(STATED)
    assert client.indicated() == true_change(5000 / 3000)
    assert "By volume 1.667 1.100" in client.text("/development")
    assert "Classes" not in client.text("/indication")


def test_a_factor_is_typed_into_a_triangle_that_is_not_rated(book):
    assert "error" not in book.select("development.other.count.selected", "1.5", "factor", part="total", report=1)
    assert "Selected 1.5000" in book.text("/development?basis=count&part=total")
    assert book.indicated() == true_change(5000 / 3000)


def test_a_query_reads_and_changes_nothing(book):
    assert html.escape(MARKUP) in book.post("/sql/query", sql="from input.classes")["rows"]
    assert "The first 1,000 rows" in book.post("/sql/query", sql="from range(10000000000)")["rows"]
    for sql in ("delete from input.classes", f"from read_text('{book.config}')"):
        assert "read-only" in book.post("/sql/query", sql=sql)["error"]


def test_every_page_of_an_empty_folder_says_what_is_missing_and_writes_nothing(client):
    for job in ("revision", "lcm"):
        for path in ("development", "indication", "multipliers", "classes", "impact", "review"):
            assert "Load your files on the page Data" in client.text(f"/{path}?job={job}")
    assert "Try the demo" in client.text("/")
    assert all(map(client.text, ("/data", "/runs", "/scenarios", "/settings", "/sql", "/runs/one?run=1")))
    assert [path.name for path in client.folder.rglob("*")] == ["scratch"]


@pytest.mark.parametrize(
    ("entry", "unit", "value"),
    [("1.1%", "percent", 0.011), ("\u22122", "percent", -0.02), ("$250,000", "money", 250_000), (" ", "factor", None)],
)
def test_an_entry_is_read_as_it_is_meant(entry, unit, value):
    assert read_entry(entry, unit) == value
