"""`sdjwt wallet` gets credentials from Credo, and shows them to Credo."""

import tempfile
import time
import unittest
from typing import Any

from command import Refused
from credo_peer import Session, control
from peer import PEER, PROVIDER, REDIRECT_URI, Json, Wallet, browse

ISSUER = f"{PEER}/vci/issuer"
COPIES = 3
ACCESS_TOKEN_SECONDS = 180
ATTESTED = {"dpop": True, "walletAttestation": True}


class WalletAndCredoIssuer(unittest.TestCase):
    def wallet(self, *options: str) -> Wallet:
        return Wallet(self.enterContext(tempfile.TemporaryDirectory()), *options)

    def receive(self, wallet: Wallet, *options: str, **terms: Any) -> Json:
        self.offer = control("offer", terms)
        return wallet("receive", self.offer["url"], "--copies", str(COPIES), *options)

    def issuance(self) -> Json:
        """What Credo knows of the last offer."""
        return control(f"offer/{self.offer['id']}")

    def sign_in(self, step: Json) -> str:
        self.assertEqual(step["state"], "authorize")
        redirect = browse(step["url"])
        self.assertTrue(redirect.startswith(f"{REDIRECT_URI}?"), redirect)
        return redirect

    def show(self, wallet: Wallet, *flow: str) -> str:
        """Gives the holder's key, from the presentation that Credo has verified."""
        session = Session(*flow)
        printed = wallet("present", *session.arguments(PEER), "--yes")
        if session.is_dc_api:
            control(f"dc-api/{session.made['id']}", {"response": printed["response"], "origin": PEER})
        result = session.result()
        self.assertEqual(result["state"], "ResponseVerified", result)
        (claims,) = result["claims"]["pid"]
        self.assertEqual((claims["given_name"], claims.get("family_name")), ("Erika", None))
        return claims["cnf"]["jwk"]["x"]

    def assert_works(self, wallet: Wallet, step: Json) -> None:
        """The batch is stored, Credo takes a copy of it, and no key outlasts it."""
        self.assertEqual((step["state"], step["credentials"]), ("stored", wallet("list")))
        (stored,) = step["credentials"]
        expected = {"vct": "urn:eudi:pid:1", "copies_left": COPIES, "copy_policy": "fresh-per-presentation"}
        self.assertEqual({name: stored[name] for name in expected}, expected)
        self.assertEqual(self.issuance()["state"], "Completed")
        # The DPoP key stays with the refresh token.
        self.assertEqual(wallet.key_count(), COPIES + 1)
        self.show(wallet)
        wallet("remove", stored["id"])
        self.assert_empty(wallet)

    def assert_empty(self, wallet: Wallet) -> None:
        self.assertEqual((wallet("list"), wallet.key_count()), ([], 0))

    def test_a_pre_authorized_code(self) -> None:
        wallet = self.wallet()
        self.assert_works(wallet, self.receive(wallet))

    def test_each_kind_of_request_gets_a_copy_of_its_own(self) -> None:
        wallet = self.wallet()
        self.assertEqual(wallet("receive", control("offer", {})["url"])["credentials"][0]["copies"], 10)
        flows = [
            ("x509_hash", "direct_post.jwt"),
            ("x509_san_dns", "direct_post"),
            ("redirect_uri", "direct_post"),
            ("x509_hash", "dc_api.jwt"),
            ("redirect_uri", "dc_api.jwt"),
        ]
        self.assertEqual(len({self.show(wallet, *flow) for flow in flows}), len(flows))

    def test_a_wrong_transaction_code_leaves_nothing_and_the_right_one_follows(self) -> None:
        wallet, self.offer = self.wallet(), control("offer", {"txCode": True, "dpop": True})
        receive = ["receive", self.offer["url"], "--copies", str(COPIES)]
        self.assertRaisesRegex(Refused, r"error\[invalid_argument\].*--tx-code", wallet, *receive)
        wrong = f"{(int(self.offer['txCode']) + 1) % 10000:04}"
        with self.assertRaisesRegex(Refused, r'(?s)error\[refused_by_peer\].*step: token.*"invalid_grant"'):
            wallet(*receive, "--tx-code", wrong)
        self.assert_empty(wallet)
        self.assert_works(wallet, wallet(*receive, "--tx-code", self.offer["txCode"]))

    def test_a_deferred_credential_comes_in_a_new_process(self) -> None:
        wallet = self.wallet()
        step = self.receive(wallet, id="pid_deferred", dpop=True)
        self.assertEqual((step["state"], wallet("list")), ("deferred", []))
        time.sleep(step["interval"])
        self.assert_works(wallet, wallet("resume"))
        self.assertRaisesRegex(Refused, "no credential is deferred", wallet, "resume")

    def test_a_deferred_credential_outlasts_its_access_token(self) -> None:
        wallet = self.wallet()
        time.sleep(self.receive(wallet, id="pid_deferred", dpop=True)["interval"])
        step = wallet("resume", "--now", str(int(time.time()) + ACCESS_TOKEN_SECONDS))
        self.assertRegex("\n".join(wallet.trace), r"token: POST .* -> 200 ")
        self.assert_works(wallet, step)

    def test_wallet_and_keys_are_attested_in_each_type_of_proof(self) -> None:
        for configuration in ["pid_attested", "pid_attested_jwt", "pid_attestation_proof"]:
            with self.subTest(configuration):
                wallet = self.wallet(*PROVIDER)
                self.assert_works(wallet, self.receive(wallet, id=configuration, **ATTESTED))

    def test_without_a_provider_an_issuer_that_wants_attestations_gives_nothing(self) -> None:
        wallet = self.wallet()
        self.assertRaisesRegex(Refused, "requires a key attestation", self.receive, wallet, id="pid_attested")
        self.assertRaisesRegex(Refused, r"error\[refused_by_peer\]", self.receive, wallet, **ATTESTED)
        self.assert_empty(wallet)

    def test_a_sign_in_resumes_in_a_new_process_and_only_once(self) -> None:
        wallet = self.wallet()
        redirect = self.sign_in(self.receive(wallet, grant="code", dpop=True))
        self.assert_works(wallet, wallet("resume", redirect))
        self.assertEqual(self.issuance()["clientId"], "sdjwt-kit")
        self.assertRaisesRegex(Refused, "belongs to no flow", wallet, "resume", redirect)

    def test_a_sign_in_with_attestations(self) -> None:
        wallet = self.wallet(*PROVIDER, "--client-id", "wallet")
        redirect = self.sign_in(self.receive(wallet, grant="code", id="pid_attested", **ATTESTED))
        self.assert_works(wallet, wallet("resume", redirect))
        self.assertEqual(self.issuance()["clientId"], "wallet")

    def test_credo_signs_nobody_in_without_an_offer(self) -> None:
        wallet = self.wallet()
        with self.assertRaisesRegex(Refused, r"(?s)error\[refused_by_peer\].*step: authorization.*issuer_state"):
            wallet("receive", "--issuer", ISSUER, "--credential", "pid")
        self.assert_empty(wallet)

    def test_an_mdoc_in_the_offer_is_passed_over(self) -> None:
        wallet = self.wallet()
        self.assertEqual(len(self.receive(wallet, id=["mdl", "pid"])["credentials"]), 1)
        self.show(wallet)
        self.assertRaisesRegex(Refused, "mso_mdoc.* is not supported", self.receive, wallet, id="mdl")

    def test_a_lone_credential_is_reusable(self) -> None:
        wallet = self.wallet()
        (stored,) = wallet("receive", control("offer", {})["url"], "--copies", "1")["credentials"]
        self.assertEqual(stored["copy_policy"], "reusable")
        self.assertEqual(self.show(wallet), self.show(wallet))

    def test_credo_ends_a_grant_with_its_issuance_so_refresh_asks_for_a_sign_in(self) -> None:
        wallet = self.wallet()
        self.receive(wallet)
        self.assertEqual((wallet("refresh")[0]["needs_sign_in"], wallet.trace), (False, []))
        for _ in range(COPIES - 1):
            self.show(wallet)
        (result,) = wallet("refresh")
        expected = {"copies_left": 1, "needs_sign_in": True, "issuer": ISSUER, "configuration_id": "pid"}
        self.assertEqual({name: result[name] for name in expected}, expected, result)
        self.assertEqual(wallet.key_count(), 1)

    def test_haip_takes_a_pre_authorized_code_with_attestations(self) -> None:
        wallet = self.wallet("--haip")
        self.assertRaisesRegex(Refused, "HAIP requires a wallet attestation", self.receive, wallet)
        wallet = self.wallet("--haip", *PROVIDER)
        self.assert_works(wallet, self.receive(wallet, id="pid_attested", **ATTESTED))

    def test_haip_takes_a_sign_in_with_attestations(self) -> None:
        wallet = self.wallet("--haip", *PROVIDER)
        redirect = self.sign_in(self.receive(wallet, grant="code", id="pid_attested", **ATTESTED))
        self.assert_works(wallet, wallet("resume", redirect))
