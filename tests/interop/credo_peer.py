"""Drives the Credo that credo/with-peer.sh has started. credo/peer.js has its control API."""

import json
import urllib.request
from typing import Any

from command import File
from peer import PEER, Json, client

PREFIXES = ["x509_hash", "x509_san_dns", "redirect_uri"]
LINK_MODES, DC_API_MODES = ["direct_post", "direct_post.jwt"], ["dc_api", "dc_api.jwt"]


def control(path: str, body: Json | None = None) -> Json:
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(f"{PEER}/control/{path}", data, {"Content-Type": "application/json"})
    with client().open(request, timeout=60) as response:
        return json.load(response)


class Session:
    """One request of Credo's."""

    def __init__(self, prefix: str = "x509_hash", mode: str = "direct_post.jwt", **options: Any) -> None:
        self.made = control("request", {"prefix": prefix, "responseMode": mode, **options})
        self.is_dc_api, self.is_signed = mode in DC_API_MODES, prefix != "redirect_uri"

    def arguments(self, origin: str) -> list[str | File]:
        unsigned = [] if self.is_signed else ["--allow-unsigned"]
        if not self.is_dc_api:
            return [self.made["url"], *unsigned]
        protocol = "openid4vp-v1-signed" if self.is_signed else "openid4vp-v1-unsigned"
        return ["--dc-api", File({"protocol": protocol, "data": self.made["request"]}), "--origin", origin, *unsigned]

    def result(self) -> Json:
        return control(f"result/{self.made['id']}")
