"""The page in Chromium, which is sought on the PATH and then among Playwright's own."""

import shutil
import threading
from pathlib import Path

import pytest
from werkzeug import serving

import nngames
from nngames.explorer.choices import ChoiceFile
from nngames.explorer.roster import Roster
from nngames.explorer.server import HOST, make_app

OFFERED = ["2x2", "3x3", "any", "exchangeable_3x3", "joint_5x5"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture
def server(tmp_path):
    """After `stop`, `start` serves the same file on the same port, and remembers nothing else."""

    class Server:
        port, file = 0, ChoiceFile(tmp_path / "choices.csv")

        def start(self):
            roster = Roster({name: nngames.load(name) for name in OFFERED})
            app = make_app(self.port, roster, self.file)
            self.running = serving.make_server(HOST, self.port, app, threaded=True)
            self.port, self.address = self.running.port, f"http://{HOST}:{self.running.port}/"
            self.thread = threading.Thread(target=self.running.serve_forever, args=[0.05])
            self.thread.start()

        def stop(self):
            self.running.shutdown()
            self.thread.join()

    server = Server()
    server.start()
    yield server
    server.stop()


@pytest.fixture
def page():
    """Its tabs must raise no error, and ask for nothing from another address."""
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        path = shutil.which("chromium") or driver.chromium.executable_path
        if not Path(path).exists():
            pytest.skip("Chromium is not installed.")
        tabs, faults = driver.chromium.launch(executable_path=path, args=QUIET).new_context(), []
        tabs.on("weberror", lambda fault: faults.append(fault.error))
        tabs.on("request", lambda r: r.url.startswith(f"http://{HOST}:") or faults.append(r.url))
        yield tabs.new_page()
        assert faults == []
