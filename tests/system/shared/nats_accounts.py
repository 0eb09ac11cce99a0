"""A NATS operator, accounts and users, with the signed tokens that a server and a .creds file need."""

import base64
import binascii
import json

from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

KINDS = {"operator": 14 << 3, "account": 0, "user": 20 << 3}
SEED = 18 << 3
UNLIMITED = dict.fromkeys(["subs", "data", "payload", "conn", "mem_storage", "disk_storage", "streams", "consumer"], -1)


def _key_text(raw):
    return base64.b32encode(raw + binascii.crc_hqx(raw, 0).to_bytes(2, "little")).decode().rstrip("=")


def _token_text(raw):
    return base64.urlsafe_b64encode(raw).decode().rstrip("=")


class Identity:
    def __init__(self, kind, issuer=None, **claims):
        self.key = Ed25519PrivateKey.generate()
        public = self.key.public_key().public_bytes(serialization.Encoding.Raw, serialization.PublicFormat.Raw)
        self.name = _key_text(bytes([KINDS[kind]]) + public)
        issuer = issuer or self
        body = {"iss": issuer.name, "sub": self.name, "iat": 1, "nats": {"type": kind, "version": 2, **claims}}
        parts = [_token_text(json.dumps(part).encode()) for part in [{"typ": "JWT", "alg": "ed25519-nkey"}, body]]
        self.token = ".".join([*parts, _token_text(issuer.key.sign(".".join(parts).encode()))])


def credentials(account):
    """The .creds file of a new user of that account."""
    user = Identity("user", account, subs=-1, data=-1, payload=-1)
    secret = user.key.private_bytes(
        serialization.Encoding.Raw, serialization.PrivateFormat.Raw, serialization.NoEncryption()
    )
    seed = _key_text(bytes([SEED | KINDS["user"] >> 5, (KINDS["user"] & 31) << 3]) + secret)
    blocks = {"NATS USER JWT": user.token, "USER NKEY SEED": seed}
    return "".join(f"-----BEGIN {title}-----\n{text}\n------END {title}------\n\n" for title, text in blocks.items())


def server_with_an_account():
    """A server's configuration, and the account that may use its JetStream."""
    operator = Identity("operator")
    system, account = Identity("account", operator), Identity("account", operator, limits=UNLIMITED)
    known = json.dumps({one.name: one.token for one in [system, account]})
    return (
        f"operator: {operator.token}\nsystem_account: {system.name}\nresolver: MEMORY\nresolver_preload: {known}\n",
        account,
    )
