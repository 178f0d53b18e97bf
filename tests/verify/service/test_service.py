"""The API and the pages. They share one service, because a worker is slow to start."""

import csv
import inspect
import io
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from xml.etree import ElementTree

import pytest
from selenium.webdriver.support.wait import WebDriverWait

import cwverify
from cwverify.results.result import CaseRecord
from cwverify.service.schemas import LimitRequest
from support.browser import browser  # noqa: F401
from support.runs import AWKWARD, STM, result, row
from support.service import post_run, serving
from support.texts import DRIFT, EXAMPLES, ROOT, changed

STM_OPTIONS = {"signature": "n, t -> stm"}
HOLD = {"altitude": "500km", "duration": "2orbit", "tolerance": "1m", "family": "hold"}


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("service") / "history.db") as made:
        yield made


def compiled(code):
    exec(code, names := {})
    return names["stm"]


def test_built_in_and_posted_cases_fly(client):
    cases = ["castello-b", {"id": AWKWARD, "toml": DRIFT}]
    answer = client.post("/api/run", json={"cases": cases, "cross_check": False}).json()
    errors = {
        r["case"]: r["value"] for r in answer["results"] if r["metric"] == "max_position_error"
    }
    assert errors == pytest.approx({"castello-b": 0.259727348, AWKWARD: 0.259727348}, rel=1e-5)
    assert (answer["passed"], answer["provenance"]["git_commit"]) == (True, None)


def test_limit(client):
    answer = client.get("/api/limit", params=HOLD).json()
    assert answer["results"][0]["value"] == pytest.approx(427.14, abs=0.005)
    posted = set(inspect.signature(cwverify.limit).parameters) - {"signature", "model_options"}
    assert set(LimitRequest.model_fields) == posted


@pytest.mark.parametrize("route", ["limit", "form", "run", "case"])
def test_a_model_that_names_code_is_never_run(client, tmp_path, route):
    (tmp_path / "mine.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w').close()\n{STM}")
    model = f"{tmp_path / 'mine.py'}:stm"
    case = {"id": "mine", "toml": f"model = {json.dumps(model)}\n{DRIFT}"}
    reply = {
        "limit": lambda: client.get("/api/limit", params=HOLD | {"model": model}),
        "form": lambda: client.get("/limit", params=HOLD | {"model": model}),
        "run": lambda: client.post("/api/run", json={"cases": ["castello-b"], "model": model}),
        "case": lambda: client.post("/api/run", json={"cases": [case]}),
    }[route]()
    assert reply.status_code == 422
    assert "the service runs none" in reply.text
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(("code", "right"), [(STM, True), (changed(STM, "-n * s", "n * s"), False)])
def test_probes_and_answers_as_json(client, code, right):
    asked, stm = client.get("/api/probes", params=STM_OPTIONS).json(), compiled(code)
    answers = {probe["id"]: stm(**probe["arguments"]) for probe in asked["probes"]}
    verdict = client.post("/api/check", json=STM_OPTIONS | {"answers": answers}).json()
    assert (asked["outputs"], verdict["passed"]) == (36, right)
    assert right or "Phi[vz, z]" in verdict["targets"][0]["causes"][0]["message"]


def test_probes_and_answers_as_csv(client):
    sheet, stm = (
        client.get("/api/probes", params=STM_OPTIONS | {"format": "csv"}).text,
        compiled(STM),
    )
    assert (
        client.post("/api/check", json=STM_OPTIONS | {"answers": sheet}).json()["passed"] is False
    )
    head, *lines = csv.reader(io.StringIO(sheet))
    filled = [
        [*one[:3], *(x for part in stm(*map(float, one[1:3])) for x in part)] for one in lines
    ]
    text = "\n".join(",".join(map(str, line)) for line in [head, *filled])
    assert client.post("/api/check", json=STM_OPTIONS | {"answers": text}).json()["passed"] is True


def test_no_path_is_read_and_no_code_is_run(client, write_case, tmp_path):
    case, mark = str(write_case(DRIFT)), tmp_path / "ran"
    code = str(write_case(f"open({str(mark)!r}, 'w')\n{STM}", "cw.py"))
    answers = STM_OPTIONS | {"answers": {}}
    for path, body, cause in [
        ("run", {"cases": [case]}, "no built-in case"),
        ("run", {"cases": [{"toml": case}]}, "not valid TOML"),
        ("run", {"cases": ["castello-b"], "model": f"{code}:stm"}, "model"),
        ("check", STM_OPTIONS | {"answers": f"{code}:stm"}, "headings"),
        *(
            ("check", answers | {key: value}, f"{key}: Extra inputs")
            for key, value in [
                *{"target": f"{code}:stm", "exec": f"python {code}", "python": code}.items(),
                *{"cases": [case], "config": case}.items(),
            ]
        ),
    ]:
        reply = client.post(f"/api/{path}", json=body)
        assert reply.status_code == 422
        assert cause in reply.json()["detail"]
    assert client.get("/api/probes", params=STM_OPTIONS | {"cases": case}).status_code == 422
    assert not mark.exists()


def test_the_trend_page_tells_truths_apart_and_claims_no_comparison(client):
    post_run(client, result(row(), row(truth="j2")), "truths", "v1")
    shown = client.get("/trends?project=truths").text
    for words in ("[cw against kepler]", "[cw against j2]", "Accuracy could not be compared"):
        assert words in shown


def test_record_fetch_list_and_diff(client):
    old, new = (post_run(client, result(row(value)), "api", f"v{value}") for value in (1.0, 2.0))
    assert client.get(f"/api/runs/{old}").json() == json.loads(result(row(1.0)).to_json())
    assert [run["id"] for run in client.get("/api/runs?project=api").json()] == [new, old]
    assert [run["id"] for run in client.get(f"/api/runs?project=api&before={new}").json()] == [old]
    found = client.get(f"/api/diff?old={old}&new={new}").json()
    assert (found["passed"], found["changes"][0]["status"]) == (False, "worse")
    assert client.get("/api/trends?project=api").json()["first_accuracy_slip"]["id"] == new
    assert "api" in [project["name"] for project in client.get("/api/projects").json()]


def test_clients_posting_at_once_lose_nothing(client):
    with ThreadPoolExecutor(20) as pool:
        runs = list(pool.map(lambda k: post_run(client, result(row(k / 2)), "many"), range(40)))
    kept = [client.get(f"/api/runs/{run}").json()["results"][0]["value"] for run in runs]
    assert kept == [k / 2 for k in range(40)]


GOOD = result().to_json()


@pytest.mark.parametrize(
    ("path", "body", "status", "cause"),
    [
        ("/api/run", '{"cases": [', 422, "not valid JSON"),
        ("/api/run", "[" * 100_000, 400, "parsing the body"),
        ("/api/run", '{"cases": []}', 422, "is empty"),
        ("/api/run", '{"cases": [{"id": "a"}]}', 422, "cases.0.toml: Field required"),
        ("/api/run", '{"cases": ["\\ud800"]}', 422, "cases.0"),
        ("/api/run", " " * 1_000_001, 413, "CWVERIFY_MAX_REQUEST_MB"),
        ("/api/check", '{"signature": "n, t -> stm", "answers": {"a": [true]}}', 422, "answers.a"),
        ("/api/runs", GOOD, 422, "project: Field required"),
        ("/api/runs?project=a%00", GOOD, 422, "control characters"),
        ("/api/runs?project=a", GOOD[:-9], 422, "not valid JSON"),
        ("/api/runs?project=a", changed(GOOD, '"schema": 1', '"schema": 2'), 422, "schema 2"),
        ("/api/runs?project=a", '{"schema": 1, "passed": true, "results": []}', 422, "no rows"),
        ("/api/runs?project=a", "[" * 100_000, 413, "nesting"),
        ("/api/limit?altitude=500&duration=1h&tolerance=1m", None, 422, "has no unit"),
        (f"/api/runs/{10**30}", None, 404, "There is no run"),
        ("/api/trends?project=nobody", None, 404, "There is no project"),
        ("/api/trends?project=a&last=501", None, 422, "last"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_request_gets_its_cause(client, path, body, status, cause):
    reply = client.request("GET" if body is None else "POST", path, content=body)
    assert reply.status_code == status
    assert cause in reply.json()["detail"]


def test_openapi_describes_every_endpoint(client):
    text = client.get("/openapi.json").text
    spec = json.loads(text)
    names = {"run", "limit", "probes", "check", "runs", "runs/{run}", "diff", "projects", "trends"}
    assert set(spec["paths"]) == {f"/api/{name}" for name in names}
    for reference in text.split("#/components/schemas/")[1:]:
        assert reference.partition('"')[0] in spec["components"]["schemas"]


def test_the_badge_follows_the_latest_version(client):
    def badge():
        picture = client.get("/badge.svg", params={"project": "../a/b"}).text
        return ElementTree.fromstring(picture)[0].text

    assert badge() == "cwverify: not verified"
    for passed, word in ((True, "passing"), (False, "failing"), (None, "not verified")):
        post_run(client, result(row(passed=passed)), "../a/b")
        assert badge() == f"cwverify: {word}"


def is_clean(page):
    return (page.console_errors, page.outside_requests, page.find("script")) == ([], [], [])


def follow(page, element):
    before = page.find("html")[0]
    element.click()
    WebDriverWait(page.driver, 120).until(lambda _: page.find("html") not in ([], [before]))


@pytest.mark.parametrize("width", [1280, 360])
def test_a_reader_walks_through_the_pages(client, browser, width):  # noqa: F811
    name = f"{AWKWARD}{width}"
    for value in (0.25, None):
        rows = row(value, case=AWKWARD, passed=bool(value))
        post_run(client, result(rows), name, f"{AWKWARD}{value}")
    browser.open(str(client.base_url), width)
    for link, shown in [
        (name, f"Accuracy first regressed at {AWKWARD}None."),
        ("from run", f"{AWKWARD} max_position_error"),
        ("API", "POST /api/check"),
    ]:
        follow(browser, browser.driver.find_element("partial link text", link))
        assert shown in browser.text
        assert is_clean(browser)
        assert not browser.scrolls_sideways


def test_a_runs_report_opens(client, browser):  # noqa: F811
    case = {"id": AWKWARD, "toml": DRIFT + '[limits]\nmax_position_error = "1 m"'}
    flown = client.post("/api/run", json={"cases": [case], "cross_check": False})
    run = client.post("/api/runs?project=report", content=flown.content).json()["id"]
    browser.open(f"{client.base_url}/runs/{run}")
    assert AWKWARD in browser.text
    assert "0.2597" in browser.text
    assert is_clean(browser)


def test_a_gate_runs_report_keeps_its_diagnosis(client):
    wrong = cwverify.check(compiled(changed(STM, "-n * s", "n * s")), **STM_OPTIONS)
    assert "Phi[vz, z] has the wrong sign" in client.get(f"/runs/{post_run(client, wrong)}").text


@pytest.mark.parametrize(
    "extra",
    [
        {"targets": [{"name": "other", "outcomes": [{"check": "entries", "status": "passed"}]}]},
        {"targets": "none"},
        {"cases": {"hop": asdict(CaseRecord("drift", "", "", "kg", 0.0, [1.0], [], []))}},
    ],
)
def test_a_report_falls_back_on_its_rows(client, extra):
    content = json.loads(result(row(passed=False)).to_json()) | extra
    run = client.post("/api/runs?project=report", json=content).json()["id"]
    assert "1 of 1 check failed" in client.get(f"/runs/{run}").text


def test_the_form_says_yes_and_no(client, browser):  # noqa: F811
    browser.open(f"{client.base_url}/limit", 360)
    browser.find("option[value=hold]")[0].click()
    for separation, word in (("18.9 m", "Yes"), ("0.019 km", "No")):
        (field,) = browser.find("[name=separation]")
        field.clear()
        field.send_keys(separation)
        follow(browser, browser.find("button")[0])
        assert f"{word} CW stays within 1 m up to 18.96 m apart" in browser.text
    assert is_clean(browser)
    assert not browser.scrolls_sideways


def test_the_form_keeps_a_bad_field_as_text(client):
    reply = client.get("/limit", params={"altitude": f'"{AWKWARD}'})
    assert reply.status_code == 422
    assert 'value="&#34;=1+1&lt;script&gt;_%&amp;"' in reply.text
    assert "<script" not in reply.text


@pytest.mark.parametrize("key", ["noise", "tolerance"])
def test_a_negative_bound_is_not_stored(client, key):
    reply = client.post("/api/runs?project=bounds", content=result(row(**{key: -1.0})).to_json())
    assert (reply.status_code, f"negative {key}" in reply.text) == (422, True)


def test_a_negative_noise_that_an_older_release_stored_still_shows(client, monkeypatch):
    monkeypatch.setattr("cwverify.regression.history.require_sound_bounds", lambda *_: None)
    run = post_run(client, result(row(noise=-1e-9)), "bounds")
    assert client.get(f"/runs/{run}").status_code == 200


def recorded(client, project):
    """A study, a comparison and a limit at one version, and the pages that show them."""
    results = [
        cwverify.study(EXAMPLES / "study.toml"),
        cwverify.compare(*sorted(EXAMPLES.glob("ephemerides/*.oem")), model="cw"),
        cwverify.limit(**HOLD),
    ]
    return [post_run(client, one, project, "2.4") for one in results]


def test_every_page_has_its_place_and_figures_and_fits_a_phone(client, browser):  # noqa: F811
    runs = recorded(client, "figures")
    own = [*(f"runs/{run}" for run in runs), f"diff?old={runs[0]}&new={runs[0]}"]
    for path in (*own, "trends?project=figures", "", "limit", "api", "runs/0"):
        browser.open(f"{client.base_url}/{path}", 390)
        links = [link.text for link in browser.find("nav a")]
        assert (links[0], links[-1], browser.scrolls_sideways) == ("Projects", "API", False)
        if path in own or "figures" in path:
            assert ("figures" in links, "2.4" in browser.text) == (True, True)
            assert is_clean(browser)
        if path in own[:3]:
            widths = [image.get_property("naturalWidth") for image in browser.find("figure img")]
            assert 0 < min(widths) <= max(widths) < 320  # the one-column drawings
            assert "MEASURED" in browser.text
    assert "measured" in client.get("/badge.svg?project=figures").text


@pytest.mark.parametrize("name", ["study", "compare", "budget"])
def test_what_the_first_release_stored_shows_its_figures(client, name):
    content = (ROOT / f"tests/released/0.1.0/{name}.json").read_bytes()
    run = client.post("/api/runs?project=old", content=content).json()["id"]
    page = client.get(f"/runs/{run}").text
    assert "<h1>Results</h1>" not in page
    assert page.count("<figure") >= 2


def test_a_trend_is_a_chart_against_version(client, browser):  # noqa: F811
    for version, value in {"1.0": 0.25, "1.1": 0.25, "1.2": 0.75}.items():
        post_run(client, result(row(value)), "chart", version)
    browser.open(f"{client.base_url}/trends?project=chart", 390)
    texts = {text.text: text.rect for text in browser.find("svg.trend text")}
    first, _, last = (dot.rect for dot in browser.find("svg.trend circle"))
    assert texts["1.0"]["x"] < texts["1.1"]["x"] < texts["1.2"]["x"]
    assert texts["0.8 m"]["y"] < last["y"] < texts["0.6 m"]["y"] < texts["0.4 m"]["y"] < first["y"]
    assert "It first moved at 1.2" in browser.text


@pytest.mark.parametrize("values", [(0.0, 0.0), (-1e308, 1e308), (5e-324, 1.0), (None, -3.0)])
def test_any_values_make_a_chart_and_a_report(client, values):
    project = f"odd {values}"
    runs = [post_run(client, result(row(value)), project, str(k)) for k, value in enumerate(values)]
    assert client.get("/trends", params={"project": project}).text.count("<circle") == 2
    assert {client.get(f"/runs/{run}").status_code for run in runs} == {200}


def test_the_form_takes_a_named_orbit_and_draws_the_error(client, browser):  # noqa: F811
    browser.open(f"{client.base_url}/limit", 390)
    for value in ("geo", "hold"):
        browser.find(f"option[value={value}]")[0].click()
    follow(browser, browser.find("button")[0])
    assert "altitude 35786 km" in browser.find("figcaption")[0].text
    assert browser.find("figure img")[0].get_property("naturalWidth") > 0
    assert is_clean(browser)
    assert not browser.scrolls_sideways
