"""A console, its API, and headless Chromium on its page."""

import json
import os
import re
import shutil
import urllib.error
import urllib.request

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait
from support import PATIENCE

FLAGS = (
    "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync"
)


class Api:
    def __init__(self, messages, token=None):
        self.url = re.search(r"http://\S+", messages)[0]
        self.headers = {"Content-Type": "application/json", **({"Authorization": f"Bearer {token}"} if token else {})}
        self.key = None

    def open(self, path, body=None, **headers):
        data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, {**self.headers, **headers})
        try:
            return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=PATIENCE)
        except urllib.error.HTTPError as refusal:
            return refusal

    def __call__(self, route, body=None):
        return json.load(self.open("api/v1/" + route, body))

    def command(self, line):
        self.key = self.key or self("take", {"name": "test"})["key"]
        return self("command", {"key": self.key, "line": line})

    def watch(self, view, **parameters):
        """Each value that is pushed."""
        for line in self.open("api/v1/watch", {"it": {"view": view, **parameters}}):
            if line.startswith(b"data: "):
                yield json.loads(line[6:])["value"]


class Browser:
    def __init__(self, folder):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS.split(), f"user-data-dir={folder}", "window-size=1400,900"]:
            options.add_argument("--" + flag)
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)

    def until(self, holds):
        waiting = WebDriverWait(self.driver, PATIENCE, 0.02, [StaleElementReferenceException])
        return waiting.until(lambda _: holds())

    def text(self, selector="body"):
        return self.driver.execute_script("return document.querySelector(arguments[0])?.innerText || ''", selector)

    def sees(self, text, selector="body"):
        self.until(lambda: text in self.text(selector))

    def find(self, path):
        return self.until(lambda: self.driver.find_elements("xpath", path))[0]

    def click(self, label, within=""):
        path = f"{within}//*[self::a or self::button or self::pre][not(@disabled)][normalize-space()='{label}']"
        self.until(lambda: self.find(path).click() is None)

    def take_control(self, name="Crew"):
        self.click("Take control")
        self.find("//dialog[@open]//input").send_keys(name)
        self.click("OK")
        self.sees("You hold control")
