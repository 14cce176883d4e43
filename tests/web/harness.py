"""A real server and a real browser, for the tests and for the script that makes the pictures."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from urllib.parse import urlencode

# Without these, Chromium opens connections of its own.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_chromium():
    names = (os.environ.get("GDL_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)


@contextmanager
def serving(*arguments, folder=None):
    """Runs `gdl serve`, and gives its URL. It must stop quietly on Ctrl-C."""
    command = [sys.executable, "-m", "gdl", "serve", "--no-open", "--port", "0", *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=folder, text=True, **pipes) as server:
        try:
            url = server.stdout.readline().strip()
            assert url, server.stderr.read()
            yield url
        finally:
            server.send_signal(signal.SIGINT)
            try:
                # Workers share the pipe, so this returns only once they are gone too.
                complaints = server.communicate(timeout=30)[1]
            finally:
                server.kill()
        assert (server.returncode, complaints.splitlines()[1:]) == (130, []), complaints


class Table:
    """The page, as a player uses it."""

    def __init__(self, page, url):
        self.page, self.url = page, url

    def open(self, game=None, moves="", values=False, **params):
        settings = [f"{name}={value}".lower() for name, value in params.items()]
        address = urlencode({"game": game, "moves": moves, "set": settings}, doseq=True)
        self.page.goto("about:blank")
        self.page.goto(self.url + (f"#{address}" if game else ""))
        self.settle()
        if not values and self.page.is_visible("#show-values"):
            self.page.uncheck("#show-values")

    def allow_ample_time(self):
        """So that a small game is proven on any machine."""
        self.page.select_option("#seconds", "30")

    def settle(self):
        self.page.wait_for_selector("body[aria-busy=false]")

    def spot(self, name):
        return self.page.locator(f'.spot.first[data-spot="{name}"]')

    def click(self, names):
        """With the mouse, in the middle of each spot, whatever lies on top there."""
        for name in names.split():
            self.spot(name).click(force=True)
            self.settle()

    def press(self, button):
        self.page.get_by_role("button", name=button, exact=True).click()
        self.settle()

    def move(self, label):
        return self.page.locator(f'#moves [data-move="{label}"]')

    def choose(self, label):
        self.move(label).click()
        self.settle()

    @property
    def played(self):
        return " ".join(self.page.locator("#history button").all_text_contents())

    @property
    def status(self):
        return self.page.text_content("#status")

    @property
    def targets(self):
        spots = self.page.locator(".spot.live").all()
        return sorted({spot.get_attribute("data-spot") for spot in spots})
