"""The three roles of each implementation, behind one interface."""

import json
import subprocess
from pathlib import Path

from sd_jwt.common import SDObj
from sd_jwt.holder import SDJWTHolder
from sd_jwt.issuer import SDJWTIssuer
from sd_jwt.verifier import SDJWTVerifier

from command import File, Refused, sdjwt
from scenario import children


class Ours:
    def issue(self, s):
        keys = ["--key", File(s.issuer_key.export()), "--holder-key", File(s.holder_key.export_public())]
        options = [f"--hash={s.hash}", f"--serialization={s.serialization}", f"--decoys={s.decoys}"]
        return sdjwt("issue", File(s.claims), *keys, *options, *(f"--conceal={json.dumps(p)}" for p in s.concealed))

    def present(self, s, token):
        reveal = [f"--reveal={json.dumps(path)}" for path in s.revealed]
        return sdjwt("present", File(token), *self.checks(s), "--holder-key", File(s.holder_key.export()), *reveal)

    def verify(self, s, token):
        return json.loads(sdjwt("verify", File(token), *self.checks(s)))

    def checks(self, s):
        return ["--issuer-key", File(s.issuer_key.export_public()), "--aud", s.audience, "--nonce", s.nonce]


class PyPI:
    """PyPI's sd-jwt. Its JSON serialization is that of a draft before RFC 9901."""

    holder_algorithms = ("ES256",)
    hashes = ("sha-256",)
    serializations = ("compact",)

    def issue(self, s):
        def marked(value, path):
            def mark(item, step):
                return SDObj(item) if (*path, step) in s.concealed else item

            inside = [(step, marked(child, (*path, step))) for step, child in children(value)]
            if isinstance(value, dict):
                return {mark(name, name): child for name, child in inside}
            return [mark(child, index) for index, child in inside] if isinstance(value, list) else value

        claims = marked(s.claims, ())
        return SDJWTIssuer(claims, s.issuer_key, s.holder_key, s.issuer_key["alg"], bool(s.decoys)).sd_jwt_issuance

    def present(self, s, token):
        def frame(value, path):
            inside = {step: frame(c, (*path, step)) if s.needs((*path, step)) else None for step, c in children(value)}
            return (list(inside.values()) if isinstance(value, list) else inside) or True

        holder = SDJWTHolder(token)
        holder.create_presentation(frame(s.claims, ()), s.nonce, s.audience, s.holder_key)
        return holder.sd_jwt_presentation

    def verify(self, s, token):
        try:
            return SDJWTVerifier(token, lambda *_: s.issuer_key.public(), s.audience, s.nonce).get_verified_payload()
        except ValueError as cause:
            raise Refused(cause) from cause


class Npm:
    """npm's @sd-jwt/core, dcql and jose, in a process of their own."""

    holder_algorithms = ("ES256", "ES384", "EdDSA")
    hashes = ("sha-256", "sha-384", "sha-512", "sha3-256")
    serializations = ("compact", "flattened", "general")

    def __enter__(self):
        script = Path(__file__).with_name("npm_peer.js")
        self.node = subprocess.Popen(["node", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")
        return self

    def __exit__(self, *_):
        self.node.communicate()

    def call(self, operation, **request):
        print(json.dumps({"operation": operation, **request}), file=self.node.stdin, flush=True)
        reply = json.loads(self.node.stdout.readline())
        if "error" in reply:
            raise Refused(reply["error"])
        return reply["result"]

    def issue(self, s):
        def frame(value, path):
            inside = {step: frame(child, (*path, step)) for step, child in children(value) if children(child)}
            concealed = [step for step, _ in children(value) if (*path, step) in s.concealed]
            return {**inside, "_sd": concealed, "_sd_decoy": s.decoys}

        claims = {**s.claims, "cnf": {"jwk": s.holder_key.export_public(as_dict=True)}}
        options = {"key": dict(s.issuer_key), "hash": s.hash, "serialization": s.serialization}
        return self.call("issue", claims=claims, frame=frame(s.claims, ()), **options)

    def present(self, s, token):
        def frame(value, path):
            return {step: frame(child, (*path, step)) for step, child in children(value) if s.needs((*path, step))}

        options = {"key": dict(s.holder_key), "aud": s.audience, "nonce": s.nonce, "serialization": s.serialization}
        return self.call("present", token=token, frame=frame(s.claims, ()), **options)

    def verify(self, s, token):
        key = s.issuer_key.export_public(as_dict=True)
        return self.call("verify", token=token, key=key, aud=s.audience, nonce=s.nonce)
