"""The console's page, in headless Chromium."""

import signal

import pytest
from browser import Api, Browser
from support import ROOT

TREE = """
class: Channel
  state: OFF
    action: START(float VOLTS = 5)
      move_to ON
  state: ON
class: Crate
  state: OFF
    when ( $ALL$Channel in_state ON ) move_to ON
    action: START
      do START $ALL$Channel
  state: ON
node: TOP is_of_class Crate { node: CH[1..250] is_of_class Channel }
"""

SCRIPT = """
INCLUDE "tree.sml"
ALARM("TOP/CH222.I", {errorAbove: 10})
SET n = 0
SET spread = HISTOGRAM(10, 0, 10)
PRINT "<img src=x onerror=alert(1)>"
WHILE 1
  SET n = $n + 1
  PUT("Ramp", $n)
  FILL($spread, $n % 10)
  SLEEP 20ms
DONE
"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    made = Browser(tmp_path_factory.mktemp("chromium"))
    yield made
    made.driver.quit()


@pytest.fixture
def server(lab, serve):
    lab.write("tree.sml", TREE)
    made = serve(lab.write("a.seq", SCRIPT), "--http", 0)
    made.wire = made.connect()
    made.wire.send("RESUME")
    return made


@pytest.fixture
def page(browser, server):
    browser.driver.get(Api(server.log).url)
    browser.take_control()
    yield browser
    assert [entry for entry in browser.driver.get_log("browser") if entry["source"] != "network"] == []


def test_commanding_a_tree(page, server):
    page.click("CH3")
    page.sees("TOP/CH3", "section.wide")
    page.click("Exclude")
    page.sees("excluded")
    page.click("TOP")
    page.sees("CRATE")
    page.click("START")
    page.click("OK")
    server.wire.until("STATE? TOP", "ON")
    page.sees("None in this state")
    assert server.wire.ask("STATE? TOP/CH3") == "OFF" and "1 to 100 of 250" in page.text()
    page.find("//input[@name='search']").send_keys("off")
    page.sees("TOP/CH3", "section")


def test_from_a_bad_status_to_its_alarm(page, server):
    server.wire.until("SHOWVARIABLES?", "n=")
    server.wire.send('PUT("TOP/CH222.I", 11)')
    page.click("ERROR")
    page.sees("TOP/CH222", "section.wide h2")
    page.sees("201 to 250 of 250")
    page.click("Alarms", "//nav")
    page.sees("not acknowledged")
    page.click("Acknowledge")
    server.wire.until('EVALUATE? POINT("TOP/CH222.I").acknowledged', "1")
    page.click("Ranges")
    page.find("//dialog[@open]//input[@name='errorAbove']").send_keys("0")
    page.click("OK")
    page.sees("No alarms")
    assert server.wire.ask('EVALUATE? POINT("TOP/CH222.I").alarm') == "{errorAbove: 100}"


def test_editing_a_running_loop(page, server):
    page.click("Sequence", "//nav")
    page.sees("<img src=x onerror=alert(1)>", "section:last-child")
    page.click("SET n = $n + 1")
    field = page.find("//table[contains(@class, 'source')]//input")
    field.send_keys(" + $nothing")
    page.sees("nothing sets the variable nothing")
    assert page.find("//button[.='Apply']").get_attribute("disabled") and "nothing" not in server.wire.ask("SHOWLINES?")
    field.send_keys("\b" * 8 + "1e6")
    page.click("Apply")
    server.wire.until("EVALUATE? $n > 3e6", "1")
    assert "6:  SET n = $n + 1 + 1e6" in server.wire.ask("SHOWLINES?")
    page.click("Pause")
    page.sees("PAUSED", "header")
    page.click("Log", "//nav")
    page.sees("Crew at 127.0.0.1")


def test_a_trend_moves_and_a_histogram_fills(page):
    page.click("Points", "//nav")
    page.click("Ramp")
    page.sees("Ramp", ".legend")
    picture = (
        "return document.querySelector('.plot canvas:last-of-type, .plot canvas')?.parentNode.firstChild.toDataURL()"
    )
    value, drawn = page.text(".legend b"), page.until(lambda: page.driver.execute_script(picture))
    page.until(lambda: page.text(".legend b") != value and page.driver.execute_script(picture) != drawn)
    page.click("Histograms", "//nav")
    page.sees("spread")


def test_control_is_lost_to_another_and_a_silent_host_is_unmistakable(page, server):
    Api(server.log)("take", {"name": "Expert", "over": True})
    page.sees("Expert at 127.0.0.1 holds control")
    assert page.find("//button[.='START']").get_attribute("disabled")
    server.process.send_signal(signal.SIGSTOP)
    page.sees("NO CONNECTION")
    server.process.send_signal(signal.SIGCONT)
    page.until(lambda: "NO CONNECTION" not in page.text())


def test_the_gas_example_with_an_observer_s_token(lab, serve, browser):
    folder = ROOT / "examples" / "atlas_gas"
    config = lab.write("a.cfg", f'@include "{folder}/sim.cfg"\ntoken = "op"; observerToken = "see";')
    server = serve(folder / "gas.seq", "--config", config, "--http", 0)
    browser.driver.get(Api(server.log).url + "#token=see&node=GAS&as=map&only=GasLoss")
    browser.sees("RACK62/CH16.GasLoss")
    assert "you observe" in browser.text() and "token" not in browser.driver.current_url
