"""TLS, passwords, tokens and credentials for NATS."""

import subprocess

from hosts import PUMP, TOP, sees
from nats_accounts import Identity, credentials, server_with_an_account
from nats_servers import Nats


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
