"""The installed workbench starts, refuses a stranger, and serves its pages, its script and the demo's figures."""

import re
import subprocess
import sys

import httpx


def workbench() -> None:
    call = [sys.executable, "-m", "ratewright", "ui", "--demo", "--no-browser"]
    with subprocess.Popen(call, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as server:
        try:
            origin, query = re.search(r"(http://[^/]+)(\S+)", server.stdout.readline()).groups()
            with httpx.Client(base_url=origin, follow_redirects=True, timeout=600, trust_env=False) as client:
                assert client.get("/").status_code == 403
                assert "The demo book is synthetic" in client.get(query).text
                assert client.get("/app.js").headers["content-type"].startswith("text/javascript")
                version = re.search(r'data-version="(\w+)"', client.get("/settings?book=demo").text)[1]
                form = {"version": version, "field": '{"keys": ["trend", "annual"], "label": "Trend"}', "value": "1"}
                reply = client.post("/select?book=demo", json=form, headers={"origin": origin}).json()
                assert "Indicated change" in reply["headline"], reply
        finally:
            server.kill()


if __name__ == "__main__":
    workbench()
    print("The workbench serves the demo.")
