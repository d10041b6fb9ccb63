"""`sdjwt wallet` answers Credo, which credo/with-peer.sh has started."""

import base64
import hashlib
import itertools
import json
import tempfile
import unittest
from typing import Any

from jwcrypto.jwk import JWK

from command import File, Refused, sdjwt
from credo_peer import DC_API_MODES, LINK_MODES, PREFIXES, Session, control
from peer import CA, PEER, Json

FLOWS = list(itertools.product(PREFIXES, LINK_MODES + DC_API_MODES))
# Over the Digital Credentials API, Credo's "redirect_uri" is an unsigned request, which HAIP allows there.
HAIP_FLOWS = [("x509_hash", "direct_post.jwt"), ("x509_hash", "dc_api.jwt"), ("redirect_uri", "dc_api.jwt")]
ENVELOPE = {"iss", "iat", "exp", "vct", "cnf"}
COPIES = len(FLOWS)


def query(*claims: Json) -> Json:
    pid = {"id": "pid", "format": "dc+sd-jwt", "meta": {"vct_values": ["urn:eudi:pid:1"]}}
    return {"credentials": [{**pid, "claims": claims} if claims else pid]}


def decoded(part: str) -> Any:
    return json.loads(base64.urlsafe_b64decode(part + "=="))


class WalletAndCredo(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        keys = [JWK.generate(kty="EC", crv="P-256") for _ in range(COPIES)]
        tokens = control("issue", {"holderKeys": [key.export_public(as_dict=True) for key in keys]})["credentials"]
        key_files = [argument for key in keys for argument in ("--holder-key", File(key.export()))]
        self.wallet("import", *map(File, tokens), *key_files, "--trust-anchor", CA)

    def wallet(self, *arguments: str | File) -> Any:
        common = ["--dir", self.folder, "--json", "--tls-anchor", CA, "--allow-internal-hosts"]
        return json.loads(sdjwt("wallet", *arguments, *common))

    def present(self, session: Session, *options: str, origin: str = PEER) -> Json:
        return self.wallet("present", *session.arguments(origin), "--verifier-anchor", CA, *options)

    def answer(self, session: Session, *options: str) -> Json:
        """The claims that Credo has verified."""
        printed = self.present(session, "--yes", *options)
        if session.is_dc_api:
            self.assertEqual(printed["state"], "answered")
            control(f"dc-api/{session.made['id']}", {"response": printed["response"], "origin": PEER})
        else:
            self.assertEqual(printed, {"state": "sent", "redirect_uri": f"{PEER}/done"})
        result = session.result()
        self.assertEqual(result["state"], "ResponseVerified", result)
        (claims,) = result["claims"]["pid"]
        return claims

    def assert_shows(self, claims: Json, expected: Json) -> None:
        self.assertEqual({name: value for name, value in claims.items() if name not in ENVELOPE}, expected)

    def assert_spent(self, copies: int) -> None:
        self.assertEqual(self.wallet("list")[0]["copies_left"], COPIES - copies)

    def test_each_prefix_and_response_mode_gets_a_copy_of_its_own(self) -> None:
        holder_keys = set()
        for prefix, mode in FLOWS:
            with self.subTest(prefix=prefix, mode=mode):
                claims = self.answer(Session(prefix, mode))
                self.assert_shows(claims, {"given_name": "Erika"})
                holder_keys.add(claims["cnf"]["jwk"]["x"])
        self.assertEqual(len(holder_keys), len(FLOWS))
        self.assert_spent(len(FLOWS))
        self.assertEqual([entry["claims"] for entry in self.wallet("history")], [[["given_name"]]] * len(FLOWS))

    def test_haip_takes_its_own_flows_and_sends_nothing_to_the_others(self) -> None:
        for prefix, mode in FLOWS:
            with self.subTest(prefix=prefix, mode=mode):
                session = Session(prefix, mode)
                if (prefix, mode) in HAIP_FLOWS:
                    self.assert_shows(self.answer(session, "--haip"), {"given_name": "Erika"})
                else:
                    self.assertRaisesRegex(Refused, "HAIP", self.present, session, "--yes", "--haip")
                    self.assertEqual(session.result()["posted"], [])
        self.assert_spent(len(HAIP_FLOWS))

    def test_an_encrypted_response_is_all_that_is_posted(self) -> None:
        session = Session()
        self.answer(session)
        (form,) = session.result()["posted"]
        self.assertEqual(list(form), ["response"])
        header = decoded(form["response"].split(".")[0])
        self.assertEqual((header["alg"], header["enc"]), ("ECDH-ES", "A256GCM"))

    def test_credo_sees_only_what_it_asked_for(self) -> None:
        for paths, expected, disclosures in [
            ([], {}, 0),
            ([["family_name"]], {"family_name": "Mustermann"}, 1),
            ([["given_name"], ["address", "locality"]], {"given_name": "Erika", "address": {"locality": "Köln"}}, 3),
        ]:
            with self.subTest(paths=paths):
                session = Session(mode="direct_post", dcql=query(*({"path": path} for path in paths)))
                self.assert_shows(self.answer(session), expected)
                (presentation,) = json.loads(session.result()["posted"][0]["vp_token"])["pid"]
                self.assertEqual(len(presentation.split("~")[1:-1]), disclosures)

    def test_transaction_data_is_authorized(self) -> None:
        payment = {"type": "payment", "credential_ids": ["pid"], "amount": "12,50 €"}
        for prefix, mode in FLOWS:
            with self.subTest(prefix=prefix, mode=mode):
                session = Session(prefix, mode, transactionData=[payment])
                self.assert_shows(self.answer(session, "--transaction-type", "payment"), {"given_name": "Erika"})
                if (prefix, mode) == ("redirect_uri", "direct_post"):
                    (sent,) = session.made["request"]["transaction_data"]
                    (presentation,) = json.loads(session.result()["posted"][0]["vp_token"])["pid"]
                    digest = base64.urlsafe_b64encode(hashlib.sha256(sent.encode()).digest()).decode().rstrip("=")
                    self.assertEqual(decoded(presentation.split(".")[-2])["transaction_data_hashes"], [digest])

    def test_declining_reaches_credo_and_spends_nothing(self) -> None:
        for prefix, mode in FLOWS:
            with self.subTest(prefix=prefix, mode=mode):
                session = Session(prefix, mode)
                printed = self.present(session, "--decline")
                self.assertEqual(printed["state"], "declined")
                if session.is_dc_api:
                    self.assertEqual(printed["response"], {"error": "access_denied"})
                else:
                    # Credo takes an error response for a malformed one.
                    result = session.result()
                    self.assertEqual((result["state"], len(result["posted"])), ("Error", 1))
        self.assert_spent(0)
        self.assertEqual([entry["outcome"] for entry in self.wallet("history")], ["declined"] * len(FLOWS))

    def test_no_match_looks_like_declining(self) -> None:
        declined = Session(mode="direct_post", dcql=query({"path": ["given_name"], "values": ["Erika"]}))
        unmet = Session(mode="direct_post", dcql=query({"path": ["given_name"], "values": ["Max"]}))
        self.present(declined, "--decline")
        self.assertRaisesRegex(Refused, r"^error\[no_match\]", self.present, unmet, "--yes")
        for session in [declined, unmet]:
            (form,) = session.result()["posted"]
            self.assertEqual((sorted(form), form["error"]), (["error", "state"], "access_denied"))

    def test_a_verifier_that_is_not_trusted_gets_nothing(self) -> None:
        for prefix, decision in itertools.product(PREFIXES, ["--yes", "--decline"]):
            with self.subTest(prefix=prefix, decision=decision):
                session = Session(prefix)
                with self.assertRaisesRegex(Refused, r"^error\[untrusted_verifier\]"):
                    self.wallet("present", session.made["url"], decision)
                self.assertEqual(session.result()["posted"], [])
        self.assert_spent(0)

    def test_a_signed_request_from_another_origin_is_refused(self) -> None:
        with self.assertRaisesRegex(Refused, "expected_origins"):
            self.present(Session(mode="dc_api.jwt"), "--yes", origin="https://other.example")
        self.assert_spent(0)
