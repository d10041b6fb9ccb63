"""The peer that a script has started on loopback, and a wallet that trusts it."""

import json
import os
import ssl
import urllib.error
import urllib.parse
import urllib.request
from pathlib import Path
from typing import Any

from command import File, run

PEER, PKI = os.environ["SDJWT_PEER"], Path(os.environ["SDJWT_PKI"])
CA = str(PKI / "ca.pem")
# The command's default.
REDIRECT_URI = "https://localhost/wallet-callback"
PROVIDER = [
    *("--provider-key", str(PKI / "provider.key")),
    *("--provider-chain", str(PKI / "provider.pem")),
    *("--provider-id", "https://localhost/provider"),
]

Json = dict[str, Any]


class WithinPeer(urllib.request.HTTPRedirectHandler):
    """Makes a redirect that leaves the peer an HTTPError."""

    def redirect_request(self, *arguments: Any) -> urllib.request.Request | None:
        return super().redirect_request(*arguments) if arguments[-1].startswith(f"{PEER}/") else None


def client() -> urllib.request.OpenerDirector:
    """With cookies of its own."""
    tls = urllib.request.HTTPSHandler(context=ssl.create_default_context(cafile=CA))
    cookies = urllib.request.HTTPCookieProcessor()
    return urllib.request.build_opener(urllib.request.ProxyHandler({}), tls, cookies, WithinPeer())


def browse(url: str, form: Json | None = None, browser: urllib.request.OpenerDirector | None = None) -> str:
    """Follows the peer's redirects, and gives the one that leads back to the wallet."""
    data = None if form is None else urllib.parse.urlencode(form).encode()
    try:
        with (browser or client()).open(url, data, timeout=60) as page:
            raise AssertionError(f"the browser stayed at {page.url}")
    except urllib.error.HTTPError as answer:
        with answer:
            assert "Location" in answer.headers, answer.read()
            return answer.headers["Location"]


class Wallet:
    """Each call is a new process."""

    def __init__(self, folder: str, *options: str) -> None:
        self.folder, self.options = folder, options
        self.trace: list[str] = []

    def __call__(self, *arguments: str | File) -> Any:
        trust = ["--trust-anchor", CA, "--verifier-anchor", CA, "--tls-anchor", CA, "--allow-internal-hosts"]
        done = run("wallet", *arguments, "--dir", self.folder, "--json", "--trace", *trust, *self.options)
        self.trace = [line.removeprefix("trace: ") for line in done.stderr.splitlines() if line.startswith("trace: ")]
        return json.loads(done.stdout)

    def key_count(self) -> int:
        return len(list(Path(self.folder, "keys").iterdir()))
