"""Several processes, joined by real NATS servers."""

import random
import signal
import subprocess

import pytest
from browser import Api
from nats_accounts import Identity, credentials, server_with_an_account
from nats_servers import Nats, Wire, cluster
from support import ROOT, answering

GAS = ROOT / "examples" / "atlas_gas"
RACK = "GAS/DISTRIBUTION/RACK62"
LEAK = ":IS:gas_MMG_Distribution_Rack62_Channel7_OutFlow_FE6206Ch7 20"

PUMP = """
object: PUMP
  parameters: int STARTS = 0, int LAST = 0, int DISORDER = 0
  state: OFF
    action: COUNT(int N = 0)
      set STARTS = STARTS + 1
      if ( N <> STARTS ) then
        set DISORDER = 1
      endif
    action: START(int SPEED = 1)
      set LAST = SPEED
      move_to ON
    action: HANG
      sleep 1h
  state: ON
"""

TOP = """
object: PLANT::PUMP /associated
  parameters: int STARTS, int LAST, int DISORDER
  state: GONE /dead_state
  state: OFF
    action: COUNT(int N)
    action: START(int SPEED)
    action: HANG
  state: ON
object: TOP
  state: IDLE
    action: START
      do START(SPEED = 7) PLANT::PUMP
      if ( PLANT::PUMP in_state ON ) then
        move_to RUNNING
      endif
    action: HANG
      do HANG PLANT::PUMP
      if ( PLANT::PUMP in_state GONE ) then
        move_to FAILED
      endif
  state: RUNNING
  state: FAILED
"""


@pytest.fixture
def start(serve):
    def make(*arguments):
        server = serve(*arguments)
        server.wire = server.connect()
        server.wire.send("RESUME")
        return server

    return make


@pytest.fixture
def gas(lab, start):
    def make(name, url, config=GAS / "hosts.cfg"):
        return start(GAS / "gas.seq", "--config", config, "--nats", url, "--host", name, "--out", name)

    return make


@pytest.fixture
def nats(lab):
    lab.write("plant.sml", PUMP)
    lab.write("top.sml", TOP)
    return Nats(lab)


def sees(host, expression, value):
    host.wire.until(f'EVALUATE? "<${{{expression}}}>"', f"<{value}>")


def all_see(hosts, state):
    for host in hosts:
        sees(host, f'STATE("GAS") + STATE("{RACK}/CH7")', state + "OPEN")


def test_the_gas_example_ends_as_in_one_process(lab, nats, gas, start):
    hosts = [gas(name, nats.url) for name in ["mixer", "rack61", "rack62"]]
    alone = start(GAS / "gas.seq", "--config", GAS / "hosts.cfg")
    all_see([alone, *hosts], "READY")
    for host in [alone, hosts[1]]:
        host.wire.send(LEAK, f"SEND {RACK}/CH3 DECLARE_CLOSED", "SETMODE GAS/DISTRIBUTION/RACK61/CH1 excluded")
        host.wire.send(f'TAKE("{RACK}/CH9", "expert")', "SEND GAS REFRESH")
    sees(alone, 'STATUS("GAS") + STATE("GAS")', "ERRORNOT_READY")
    tree = alone.wire.until("TREE?", "taken by expert").replace("  busy", "")
    assert "ON_PART" in tree and "excluded" in tree and tree.count("|") == 40
    for host in hosts:
        host.wire.until("TREE?", tree)
    sees(hosts[0], f'GET("{RACK}/CH7.GasLoss") > 15', 1)
    hosts[0].wire.send(f"SEND {RACK}/CH9 REFRESH")
    hosts[0].wire.until("SYST:ERR?", "is taken by expert")


def test_a_killed_host_is_dead_can_be_excluded_and_rejoins(lab, nats, gas):
    hosts = [gas(name, nats.url) for name in ["mixer", "rack61", "rack62"]]
    all_see(hosts, "READY")
    hosts[0].wire.send("SETMODE GAS/DISTRIBUTION/RACK61/CH1 manual")
    sees(hosts[0], f'QUALITY("{RACK}/CH7.InFlow")', "good")
    hosts[2].kill()
    sees(
        hosts[0],
        f'STATE("{RACK}") + STATUS("GAS") + STATE("GAS") + QUALITY("{RACK}/CH7.InFlow")',
        "DEADERRORNOT_READYinvalid",
    )
    assert "the host rack62 is silent" in hosts[0].wire.ask(f"WHY? {RACK}")
    hosts[0].wire.send(f"SEND {RACK} REFRESH")
    hosts[0].wire.until("SYST:ERR?", f"the command REFRESH for {RACK} wasn't carried out")
    hosts[0].wire.send(f"SETMODE {RACK} excluded", "RELOAD")
    sees(hosts[0], f'STATE("GAS") + STATE("{RACK}")', "READYDEAD")
    hosts[2] = gas("rack62", nats.url)
    all_see(hosts, "READY")
    sees(hosts[0], f'QUALITY("{RACK}/CH7.InFlow")', "good")
    hosts[1].kill()
    hosts[1] = gas("rack61", nats.url)
    for host in hosts:
        sees(host, 'OBJECT("GAS/DISTRIBUTION/RACK61/CH1").mode + STATE("GAS/DISTRIBUTION/RACK61")', "manualREADY")


def test_a_restarted_server(lab, nats, gas):
    hosts = [gas(name, nats.url) for name in ["mixer", "rack61", "rack62"]]
    all_see(hosts, "READY")
    nats.kill()
    sees(hosts[0], f'STATE("{RACK}") + STATE("GAS/MIXER")', "DEADRUNNING")
    nats.start()
    all_see(hosts, "READY")
    hosts[2].wire.send(LEAK)
    sees(hosts[0], 'STATUS("GAS") + STATUS("GAS/DISTRIBUTION/RACK61")', "ERROROK")


def test_the_loss_of_one_server_of_three(lab, gas):
    servers = cluster(lab)
    config = (
        (GAS / "hosts.cfg").read_text().replace("sim.cfg", f"{GAS}/sim.cfg").replace("system", "replicas = 3; system")
    )
    names = ["mixer", "rack61", "rack62"]
    hosts = [gas(name, server.url, lab.write("a.cfg", config)) for name, server in zip(names, servers)]
    all_see(hosts, "READY")
    servers[2].kill()
    hosts[0].wire.send(LEAK)
    sees(hosts[0], f'STATUS("{RACK}/CH7") + STATE("GAS")', "ERRORREADY")
    hosts[1].kill()
    sees(hosts[0], 'STATE("GAS/DISTRIBUTION")', "DEAD")
    hosts[1] = gas("rack61", servers[0].url, "a.cfg")
    all_see(hosts, "READY")


def test_a_partition(lab, nats, gas):
    wire = Wire(nats)
    hosts = [gas("mixer", nats.url), gas("rack61", nats.url), gas("rack62", wire.url)]
    all_see(hosts, "READY")
    wire.whole.clear()
    hosts[0].wire.send(f"SEND {RACK}/CH3 DECLARE_CLOSED")
    hosts[0].wire.until("SYST:ERR?", f"the command DECLARE_CLOSED for {RACK}/CH3")
    sees(hosts[2], 'STATE("GAS")', "DEAD")
    hosts[2].wire.send('RECORD("alone", {n: 5})')
    sees(hosts[2], f'STATE("{RACK}")', "UNKNOWN")
    wire.whole.set()
    all_see(hosts, "READY")
    assert hosts[2].wire.ask(f"STATE? {RACK}/CH3") == "OPEN"
    hosts[2].stop()
    assert lab.tactus("export", "rack62", "--stream", "alone").stdout.endswith(",5\n")


def test_domains_reach_each_other_with_their_files_unchanged(lab, nats, start):
    start("plant.sml", "--nats", nats.url)
    script = 'SEND("TOP", "START")\nSETTLE()\nPRINT STATE("TOP"), OBJECT("PLANT::PUMP").parameters.LAST'
    config = lab.write("a.cfg", f'nats = "{nats.url}";')
    assert (
        lab.output(script, "top.sml", "--config", config) == lab.output(script, "top.sml", "plant.sml") == ["RUNNING 7"]
    )
    assert lab.output('PRINT STATE("PLANT::PUMP")', "top.sml", "--config", config) == ["ON"]


def test_a_late_process_catches_up_from_the_store(lab, nats, start):
    start("plant.sml", "--nats", nats.url).wire.send("SEND PUMP START")
    wire = Wire(nats)
    seen = []
    # It gets heartbeats, but never a state from the owner.
    wire.tamper = lambda message: seen.append(message) or (
        b"" if b"MSG tactus." in message and b"PUMP" in message else message
    )
    sees(start("top.sml", "--nats", wire.url), 'STATE("PLANT::PUMP")', "ON")
    assert any(b"PUMP" in message and b"_INBOX" in message for message in seen)


def test_a_death_releases_an_if(lab, nats, start):
    plant, top = start("plant.sml", "--nats", nats.url), start("top.sml", "--nats", nats.url)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    top.wire.send("SEND TOP HANG")
    sees(plant, 'OBJECT("PUMP").busy', 1)
    assert top.wire.ask("STATE? TOP") == "IDLE"
    plant.kill()
    sees(top, 'STATE("TOP")', "FAILED")


def test_commands_keep_their_order_and_come_once_through_losses_and_repeats(lab, nats, start, instrument):
    hv = instrument(answering({"N?": b"5\n"}))
    wires, chance = [Wire(nats), Wire(nats)], random.Random(1)
    plant = start(
        "plant.sml", hv.node, "--config", lab.write("a.cfg", f'nats = {{ url = "{wires[0].url}"; share = ["HV"]; }};')
    )
    wires[0].tamper = lambda message: message * (chance.choice([0, *[1, 2] * 9]) if b".to." in message else 1)
    wires[1].tamper = lambda message: message * (chance.choice([0, *[1, 2] * 9]) if b".replies." in message else 1)
    script = """
        WAIT UNTIL STATE("PLANT::PUMP") == "OFF" AND REQUEST(":HV:N?") == 5
        FOR n IN RANGE(1, 61)
          SEND("PLANT::PUMP", "COUNT", {N: $n})
          :HV:SET $n
          SETTLE()
        DONE
        PRINT QUERY(":HV:N?", 1min), OBJECT("PLANT::PUMP").parameters
        """
    assert lab.output(script, "top.sml", "--nats", wires[1].url, "--node=HV=nats:") == [
        "5 {STARTS: 60, LAST: 0, DISORDER: 0}"
    ]
    assert [line for line in hv.lines if line != "N?"] == [f"SET {n}" for n in range(1, 61)]
    plant.stop()
    done = lab.run(":HV:OFF", "--nats", nats.url, "--node=HV=nats:")
    assert done.returncode == 1 and 'HV: "OFF" wasn\'t carried out: no host answers for it' in done.stderr


@pytest.mark.unsanitized(reason="a sanitizer can take so long over such a command that it expires")
def test_the_longest_command_and_reply_between_hosts(lab, nats, start, instrument):
    hv = instrument(lambda line, connection: b"x" * 1024 * int(line.split()[1]) + b"\n")
    start("plant.sml", hv.node, "--config", lab.write("a.cfg", f'nats = {{ url = "{nats.url}"; share = ["HV"]; }};'))
    script = """
        WAIT UNTIL REQUEST(":HV:A? 1", %0, 1s, "") != ""
        FOR sizes IN [[767, 767], [768, 1], [1, 768]]
          SET padding = JOIN(LIST($sizes[0] * 1024 + 1, ""), "x")
          TRY
            PRINT LEN(QUERY(":HV:A? ${sizes[1]} $padding", 1min)) / 1024
          CATCH error
            PRINT CONTAINS($error.message, "too long to go to another host")
          ENDTRY
        DONE
        """
    assert lab.output(script, "--nats", nats.url, "--node=HV=nats:") == ["767", "1", "1"]


def test_a_command_expires_while_its_host_is_frozen(lab, nats, start):
    plant, top = start("plant.sml", "--nats", nats.url), start("top.sml", "--nats", nats.url)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    plant.process.send_signal(signal.SIGSTOP)
    top.wire.send("SEND TOP START")
    top.wire.until("SYST:ERR?", "the command START for PLANT::PUMP")
    plant.process.send_signal(signal.SIGCONT)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    assert plant.wire.ask("STATE? PUMP") == "OFF"


def test_two_processes_cannot_own_one_domain(lab, nats, start):
    wire = Wire(nats)
    first = start("plant.sml", "--nats", wire.url, "--host", "one")
    second = lab.run('PRINT "ran"', "plant.sml", "--nats", nats.url)
    assert (second.returncode, second.stdout) == (2, "")
    assert f"the domain PLANT is owned by process {first.process.pid} of the host one" in second.stderr
    wire.whole.clear()
    start("plant.sml", "--nats", nats.url, "--host", "two")
    wire.whole.set()
    assert first.process.wait() == 1
    first.reader.join()
    assert "has been taken over by" in first.log


def test_a_console_on_a_host_that_owns_nothing(lab, nats, start, serve):
    hosts = f'nats = "{nats.url}"; hosts = ({{ name = "plant"; }}, {{ name = "desk"; }});'
    files = ["plant.sml", "top.sml", "--config", lab.write("a.cfg", hosts)]
    api = Api(serve(*files, "--host=desk", "--http=0").log)
    states = ({node["name"]: node["state"] for node in tree["nodes"]} for tree in api.watch("tree"))
    assert {"PUMP": "DEAD", "TOP": "DEAD"} in states
    start(*files, "--host=plant")
    assert {"PUMP": "OFF", "TOP": "IDLE"} in states
    assert api.command("HOST()")["output"] == ["desk"] and api.command("SEND TOP START")["ok"]
    assert {"PUMP": "ON", "TOP": "RUNNING"} in states


def make_certificate(lab, name):
    subject = ["-subj", "/CN=localhost", "-addext", "subjectAltName=DNS:localhost"]
    request = ["req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", *subject]
    subprocess.run(["openssl", *request, "-keyout", f"{name}.key", "-out", f"{name}.pem"], cwd=lab.folder, check=True)


def test_commands_over_tls_and_a_restarted_server(lab, start):
    make_certificate(lab, "good")
    server = Nats(lab, *"--tls --tlscert good.pem --tlskey good.key".split())
    config = lab.write("a.cfg", f'nats = {{ url = "tls://localhost:{server.port}"; ca = "good.pem"; }};')
    plant = start(lab.write("plant.sml", PUMP), "--config", config)
    top = start(lab.write("top.sml", TOP), "--config", config)
    for first in [1, 101]:
        sees(top, 'STATE("PLANT::PUMP")', "OFF")
        top.wire.send(*(f'SEND("PLANT::PUMP", "COUNT", {{N: {first + n}}})' for n in range(100)))
        sees(top, 'OBJECT("PLANT::PUMP").parameters.STARTS', first + 99)
        server.kill()
        sees(top, 'STATE("PLANT::PUMP")', "GONE")
        server.start()
    sees(plant, 'OBJECT("PUMP").parameters.DISORDER', 0)


def test_credentials_and_tls(lab):
    make_certificate(lab, "good")
    make_certificate(lab, "other")
    server = Nats(
        lab, *"--user u --pass secret --tlsverify --tlscert good.pem --tlskey good.key --tlscacert good.pem".split()
    )

    def run(password, authority):
        access = (
            f'user = "u"; password = "{password}"; ca = "{authority}.pem"; certificate = "good.pem"; key = "good.key";'
        )
        config = lab.write("a.cfg", f'nats = {{ url = "tls://localhost:{server.port}"; {access} }};')
        return lab.run("BEGIN_RUN()\nEND_RUN()", lab.write("plant.sml", PUMP), "--config", config)

    assert (run("secret", "good").stderr, run("secret", "other").returncode) == ("", 2)
    assert "Authorization Violation" in run("wrong", "good").stderr
    assert b"secret" not in (lab.folder / "tactus-data" / "run000001" / "run000001.nxs").read_bytes()


def test_a_token(lab):
    url = Nats(lab, "--auth", "secret").url
    for token, status in [("secret", 0), ("wrong", 2)]:
        config = lab.write("a.cfg", f'nats = {{ url = "{url}"; token = "{token}"; }};')
        assert lab.run("PRINT 1", lab.write("plant.sml", PUMP), "--config", config).returncode == status


def test_a_credentials_file(lab):
    settings, account = server_with_an_account()
    url = Nats(lab, "--config", lab.write("nats.conf", settings)).url
    lab.write("site/good.creds", credentials(account))
    lab.write("site/foreign.creds", credentials(Identity("account")))

    def run(name):
        config = lab.write("site/a.cfg", f'nats = {{ url = "{url}"; credentials = "{name}.creds"; }};')
        done = lab.run("PRINT 1", lab.write("plant.sml", PUMP), "--config", config)
        return done.returncode, done.stderr

    assert run("good") == (0, "")
    for name, cause in [("foreign", "Authorization Violation"), ("missing", "site/missing.creds")]:
        status, message = run(name)
        assert status == 2 and cause in message


def test_a_host_resumes_from_its_journal(lab, nats, start):
    arguments = ["plant.sml", "--nats", nats.url, "--journal", "night"]
    plant, top = start(*arguments), start("top.sml", "--nats", nats.url)
    sees(top, 'STATE("PLANT::PUMP")', "OFF")
    top.wire.send("SEND TOP START")
    sees(plant, 'STATE("PUMP")', "ON")
    plant.wire.ask("*OPC?")
    plant.kill()
    sees(top, 'STATE("PLANT::PUMP")', "GONE")
    start(*arguments, "--resume")
    sees(top, 'STATE("PLANT::PUMP")', "ON")
    sees(top, 'OBJECT("PLANT::PUMP").parameters.LAST', 7)


def test_what_is_refused_and_a_start_without_a_server(lab, nats):
    files = [GAS / "gas.seq", "--nats", nats.url, "--config"]
    assert "did you mean rack61?" in lab.tactus("run", *files, GAS / "hosts.cfg", "--host=rak61").stderr
    config = f'@include "{GAS}/sim.cfg"\nhosts = ({{ name = "a"; units = ["GAS/RACK61"]; }});'
    assert (
        "no control unit matches GAS/RACK61" in lab.tactus("run", *files, lab.write("a.cfg", config), "--host=a").stderr
    )
    assert "needs --jetstream" in lab.run("", "plant.sml", "--nats", Nats(lab, jetstream=False).url).stderr
    nats.kill()
    done = lab.run('PRINT STATE("PLANT::PUMP"), STATE("TOP")', "top.sml", "--nats", nats.url)
    assert done.stdout == "GONE IDLE\n" and "no server is reached" in done.stderr
