"""The gas example on three hosts, while hosts, servers and the network fail."""

import pytest
from hosts import sees
from nats_servers import Nats, Wire, cluster
from support import ROOT

GAS = ROOT / "examples" / "atlas_gas"
RACK = "GAS/DISTRIBUTION/RACK62"
LEAK = ":IS:gas_MMG_Distribution_Rack62_Channel7_OutFlow_FE6206Ch7 20"


@pytest.fixture
def gas(lab, start):
    def make(name, url, config=GAS / "hosts.cfg"):
        return start(GAS / "gas.seq", "--config", config, "--nats", url, "--host", name, "--out", name)

    return make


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
