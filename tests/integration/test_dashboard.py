"""The Grafana dashboard's queries, against a real Prometheus that scrapes a run."""

import contextlib
import json
import math
import re
import shutil
import subprocess
import urllib.parse
import urllib.request

import pytest

from harness import BUILD, ROOT, relayed, relaylab
from lab import Run, until
from test_live import Ends

DASHBOARD = json.loads((ROOT / "packaging" / "grafana-dashboard.json").read_text())
QUERIES = {f"{panel['title']}: {target['legendFormat'].partition(': ')[2]}": target["expr"]
           for panel in DASHBOARD["panels"] for target in panel["targets"]}


def serve(stack, command, announcement, **options):
    """Starts a server on a free port of loopback, and returns the address that it logs."""
    server = stack.enter_context(subprocess.Popen(command, stderr=subprocess.PIPE, text=True,
                                                  **options))
    stack.callback(server.kill)
    line = next(line for line in server.stderr if announcement in line)
    return re.search(r"127\.0\.0\.1:\d+", line).group()


@pytest.mark.lab
def test_every_query_of_the_dashboard_gives_the_runs_figures(tmp_path):
    if not shutil.which("prometheus"):
        pytest.skip("it needs Prometheus")
    with contextlib.ExitStack() as stack:
        ends = stack.enter_context(Ends())
        topology = relayed(model="awgn", sweep={"esn0_db": 8}, traffic=ends.traffic)
        topology["links"][0]["delay"] = "300ms"
        run = stack.enter_context(Run(tmp_path, topology))
        exporter = serve(stack, [BUILD / "relaylab", "stats", "--prometheus", "127.0.0.1:0"],
                         "serving", env=run.env)
        (tmp_path / "prometheus.yml").write_text(json.dumps({"scrape_configs": [{
            "job_name": "lab", "scrape_interval": "500ms",
            "static_configs": [{"targets": [exporter]}]}]}))
        prometheus = serve(stack, ["prometheus", "--web.listen-address=127.0.0.1:0",
                                   "--config.file=prometheus.yml", "--storage.tsdb.path=data"],
                           "Listening on", cwd=tmp_path)

        def values(query):
            query = query.replace("$run", "topology").replace("$__rate_interval", "1m")
            opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with contextlib.suppress(urllib.error.HTTPError):  # while it starts
                answer = json.load(opener.open(f"http://{prometheus}/api/v1/query?" +
                                               urllib.parse.urlencode({"query": query})))
                return [float(series["value"][1]) for series in answer["data"]["result"]]

        def figures():
            ends.send(bytes(1000))
            found = {name: values(query) for name, query in QUERIES.items()}
            return all(found.values()) and not math.isnan(found["Delay: median"][0]) and found

        until(lambda: values("relaylab_live_events_total"))
        relaylab("set", "links.r-d.gain_db=-3", env=run.env)
        until(lambda: values(DASHBOARD["annotations"]["list"][0]["expr"]))
        found = until(figures)
    assert sorted(found["Es/N0 of each link: {{from}}-{{to}}, set"]) == [5, 8, 8]
    assert found["Delay: median"][0] > 0.256 and found["Goodput: delivered"][0] > 0
    assert found["Lost datagrams: all"] == [0]
