"""The libcurl examples: against Credo, which with-peer.sh has started, and against a server that misbehaves."""

import base64
import http.client
import json
import os
import shlex
import socket
import ssl
import subprocess
import sys
import tempfile
import threading
import time
import unittest
import urllib.parse
import urllib.request
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

PEER, PKI, PROGRAMS = os.environ["SDJWT_PEER"], Path(os.environ["SDJWT_PKI"]), Path(os.environ["SDJWT_PROGRAMS"])
CA = str(PKI / "ca.pem")
VALGRIND = ["env", *shlex.split(os.environ["SDJWT_VALGRIND"])]
TLS = ssl.create_default_context(cafile=CA)
CLIENT = urllib.request.build_opener(urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=TLS))

Json = dict[str, Any]


def control(path: str, body: Json | None = None) -> Json:
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(f"{PEER}/control/{path}", data, {"Content-Type": "application/json"})
    with CLIENT.open(request, timeout=60) as response:
        return json.load(response)


def new_key(file: Path) -> Json:
    """Writes a P-256 key, and gives its public JWK."""
    subprocess.run(["openssl", "ecparam", "-genkey", "-noout", "-name", "prime256v1", "-out", file], check=True)
    der = subprocess.check_output(["openssl", "pkey", "-in", file, "-pubout", "-outform", "DER"])
    x, y = (base64.urlsafe_b64encode(part).decode().rstrip("=") for part in (der[-64:-32], der[-32:]))
    return {"kty": "EC", "crv": "P-256", "x": x, "y": y}


class ExampleAndCredo(unittest.TestCase):
    def setUp(self) -> None:
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.credential, self.key = folder / "credential", folder / "key"
        self.credential.write_text(control("issue", {"holderKeys": [new_key(self.key)]})["credentials"][0])
        self.session = control("request", {"prefix": "x509_hash", "responseMode": "direct_post.jwt"})

    def present(self, answer: str, anchors: str = CA) -> tuple[subprocess.CompletedProcess[str], Json]:
        command = [*VALGRIND, PROGRAMS / "present", self.session["url"], self.credential, self.key, CA, anchors, CA]
        ran = subprocess.run(command, input=answer, capture_output=True, text=True, check=False, timeout=300)
        return ran, control(f"result/{self.session['id']}")

    def test_credo_decrypts_the_response_and_sees_only_what_it_asked_for(self) -> None:
        ran, result = self.present("y\n")
        self.assertEqual(ran.returncode, 0, ran.stderr)
        self.assertIn("CN=Test verifier", ran.stdout)
        self.assertIn(f"outcome: sent\nopen: {PEER}/done\n", ran.stdout)
        self.assertEqual(result["state"], "ResponseVerified", result)
        self.assertEqual([list(form) for form in result["posted"]], [["response"]])
        (claims,) = result["claims"]["pid"]
        self.assertEqual(claims.keys() - {"iss", "iat", "exp", "vct", "cnf"}, {"given_name"})
        self.assertEqual(claims["given_name"], "Erika")

    def test_a_user_who_declines_shows_nothing(self) -> None:
        ran, result = self.present("n\n")
        self.assertEqual(ran.returncode, 0, ran.stderr)
        self.assertIn("outcome: declined", ran.stdout)
        self.assertEqual((len(result["posted"]), result.get("claims")), (1, None))

    def test_a_verifier_that_is_not_trusted_gets_nothing(self) -> None:
        ran, result = self.present("y\n", anchors=str(PKI / "verifier2.pem"))
        self.assertIn("error[untrusted_verifier]", ran.stderr)
        self.assertEqual(result["posted"], [])


def sign_in(url: str) -> str:
    """Plays the browser, which follows Credo's redirects up to the wallet's."""
    while url.startswith(f"{PEER}/"):
        connection = http.client.HTTPSConnection(urllib.parse.urlsplit(PEER).netloc, timeout=60, context=TLS)
        connection.request("GET", url.removeprefix(PEER))
        url = connection.getresponse().headers["Location"]
        connection.close()
    return url


class ReceivingFromCredo(unittest.TestCase):
    """Each step is a process of its own, so all that lasts is in the folder."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def receive(self, *arguments: str, answer: str = "y", status: int = 0) -> str:
        command = [*VALGRIND, PROGRAMS / "receive", self.folder, CA, CA, *arguments]
        environment = os.environ | {"TLS_ANCHORS": CA}
        ran = subprocess.run(
            command, input=f"{answer}\n", capture_output=True, text=True, check=False, timeout=300, env=environment
        )
        self.assertEqual(ran.returncode, status, ran.stderr)
        return ran.stderr if status else ran.stdout

    def key_count(self) -> int:
        return len(list(self.folder.glob("sdjwt-*")))

    def present(self) -> None:
        session = control("request", {"prefix": "x509_hash", "responseMode": "direct_post.jwt"})
        self.assertIn("outcome: sent", self.receive("present", session["url"]))
        result = control(f"result/{session['id']}")
        self.assertEqual(result["state"], "ResponseVerified", result)
        self.assertEqual(result["claims"]["pid"][0]["given_name"], "Erika")

    def test_an_offer_leads_through_a_restart_at_the_browser_to_a_verified_response(self) -> None:
        offer = control("offer", {"grant": "code", "dpop": True})
        shown = self.receive("offer", offer["url"])
        self.assertIn("offered: Identity card", shown)
        redirect = sign_in(shown.split("with the redirect: ")[1].strip())
        self.assertRegex(self.receive("resume", redirect), r"^stored: \S+, 3 copies\n$")
        self.assertIn("error[invalid_request]", self.receive("resume", redirect, status=1))
        session = control(f"offer/{offer['id']}")
        self.assertEqual((session["state"], self.key_count()), ("Completed", 4))
        self.present()
        self.assertIn("0 copies added, 2 left", self.receive("refresh"))
        self.assertEqual(self.key_count(), 3)

    def test_a_transaction_code_is_asked_for(self) -> None:
        offer = control("offer", {"txCode": True})
        self.assertIn(", 3 copies", self.receive("offer", offer["url"], answer=offer["txCode"]))


class Server(ThreadingHTTPServer):
    """It notes each connection and each request."""

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        self.tls.load_cert_chain(PKI / "tls.pem", PKI / "tls.key")
        self.connections = 0
        self.requests: list[tuple[str, set[str], int]] = []

    def get_request(self) -> tuple[socket.socket, Any]:
        connection, address = self.socket.accept()
        self.connections += 1
        return self.tls.wrap_socket(connection, server_side=True), address

    def handle_error(self, request: Any, client_address: Any) -> None:
        """A client that hangs up is what several tests want."""
        if not isinstance(sys.exception(), OSError):
            super().handle_error(request, client_address)


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    server: Server

    def start(self, status: int, headers: dict[str, str]) -> None:
        self.send_response_only(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self) -> None:
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.path, set(self.headers), len(body)))
        match self.path.split("/")[1:]:
            case ["bytes", count]:
                self.start(200, {"Content-Length": count, "Set-Cookie": "seen=1"})
                self.wfile.write(b"x" * int(count))
            case ["status", status]:
                self.start(int(status), {"Content-Length": "2", "Location": "/bytes/1"})
                self.wfile.write(b"{}")
            case ["endless" | "drip" as pace]:
                self.start(200, {})
                while self.wfile.write(b"x" * (1 if pace == "drip" else 4096)):
                    time.sleep(0.05 if pace == "drip" else 0)
            case ["headers"]:
                self.start(200, {f"X-{index}": "x" * 1000 for index in range(70)} | {"Content-Length": "0"})
            case _:
                self.close_connection = True

    def do_POST(self) -> None:
        self.do_GET()


class TransportRules(unittest.TestCase):
    def setUp(self) -> None:
        self.server = self.enterContext(Server())
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()
        self.addCleanup(self.server.shutdown)
        self.host = f"127.0.0.1:{self.server.server_port}"

    def exchange(
        self, *urls: str, method: str = "GET", internal: str = "allow", milliseconds: int = 20_000, ca: str = CA
    ) -> list[str]:
        urls = tuple(f"https://{self.host}{url}" if url.startswith("/") else url for url in urls)
        command = [PROGRAMS / "exchange", ca, internal, "1000", str(milliseconds), method, *urls]
        # A transport that took this proxy would speak plain HTTP to the server, and fail.
        environment = {"https_proxy": f"http://{self.host}"}
        return subprocess.check_output(command, text=True, timeout=30, env=environment).splitlines()

    def paths(self) -> list[str]:
        return [path for path, _, _ in self.server.requests]

    def test_every_status_is_an_answer_and_no_redirect_is_followed(self) -> None:
        statuses = [302, 307, 401, 417, 503]
        paths = [f"/status/{status}" for status in statuses]
        wanted = [f"{status}, 2 bytes, to /bytes/1" for status in statuses]
        self.assertEqual(self.exchange(*paths, method="POST"), wanted)
        self.assertEqual(self.paths(), paths)

    def test_no_header_is_added_and_no_cookie_comes_back(self) -> None:
        self.exchange("/bytes/1", "/bytes/1")
        self.exchange("/bytes/1", method="POST")
        get = ("/bytes/1", {"Host", "Accept"}, 0)
        post = ("/bytes/1", {"Host", "Accept", "Content-Type", "Content-Length"}, 2 << 20)
        self.assertEqual(self.server.requests, [get, get, post])

    def test_a_post_that_gets_no_answer_is_not_repeated(self) -> None:
        answered, dropped = self.exchange("/bytes/1", "/hang-up", method="POST")
        self.assertEqual(answered, "200, 1 bytes")
        self.assertRegex(dropped, "^failed: ")
        self.assertEqual((self.paths(), self.server.connections), (["/bytes/1", "/hang-up"], 2))

    def test_reading_stops_just_past_the_bound(self) -> None:
        wanted = [f"200, {count} bytes" for count in (0, 1000, 1001, 1001)]
        self.assertEqual(self.exchange("/bytes/0", "/bytes/1000", "/bytes/1001", "/endless"), wanted)
        self.assertEqual(self.exchange("/headers"), ["failed: the answer's headers are too long"])

    def test_the_timeout_ends_a_slow_drip(self) -> None:
        self.assertEqual(self.exchange("/drip", milliseconds=1000), ["unreachable: Timeout was reached"])

    @unittest.skipUnless(sys.platform == "linux", "exchange.c replaces getaddrinfo on Linux alone")
    def test_the_timeout_ends_a_slow_look_up(self) -> None:
        self.assertEqual(self.exchange("https://slow.invalid", milliseconds=300), ["unreachable: Timeout was reached"])

    def test_an_internal_address_and_plain_http_get_no_connection(self) -> None:
        refusal = "unreachable: the host has an internal address"
        self.assertEqual(self.exchange("/bytes/1", internal="refuse"), [refusal])
        self.assertEqual(self.exchange(f"http://{self.host}/bytes/1"), ["failed: Unsupported protocol"])
        self.assertEqual(self.exchange("/bytes/1"), ["200, 1 bytes"])
        self.assertEqual(self.server.connections, 1)

    def test_a_server_that_the_anchors_do_not_certify_gets_no_request(self) -> None:
        (failure,) = self.exchange("/bytes/1", ca=str(PKI / "issuer.pem"))
        self.assertRegex(failure, "^failed: .*certificate")
        self.assertEqual(self.paths(), [])


if __name__ == "__main__":
    unittest.main(verbosity=2)
