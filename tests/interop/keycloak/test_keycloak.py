"""`sdjwt wallet` gets credentials from Keycloak, and refreshes them."""

import json
import tempfile
import unittest

from realm import CLIENT_ID, Realm

from command import File, sdjwt
from peer import CA, Json, Wallet

COPIES = 3
ORIGIN, NONCE = "https://shop.example", "8f3a61"
QUERY = {
    "id": "pid",
    "format": "dc+sd-jwt",
    "meta": {"vct_values": ["urn:eudi:pid:1"]},
    "claims": [{"path": ["given_name"]}],
}


class WalletAndKeycloak(unittest.TestCase):
    realm: Realm

    @classmethod
    def setUpClass(cls) -> None:
        cls.realm = Realm()

    def setUp(self) -> None:
        self.wallet = Wallet(self.enterContext(tempfile.TemporaryDirectory()), "--client-id", CLIENT_ID)

    def receive(self, *source: str) -> Json:
        return self.wallet("receive", *source, "--copies", str(COPIES))

    def sign_in(self, step: Json) -> Json:
        self.assertEqual(step["state"], "authorize")
        self.assertIn("request_uri=", step["url"])
        return self.wallet("resume", self.realm.sign_in(step["url"]))

    def show(self) -> str:
        """Gives the holder's key, from a presentation that `sdjwt verify` takes."""
        data = {"response_type": "vp_token", "response_mode": "dc_api", "nonce": NONCE}
        request = {"protocol": "openid4vp-v1-unsigned", "data": data | {"dcql_query": {"credentials": [QUERY]}}}
        printed = self.wallet("present", "--dc-api", File(request), "--origin", ORIGIN, "--allow-unsigned", "--yes")
        (presentation,) = printed["response"]["vp_token"]["pid"]
        checks = ["--vc", "--trust-anchor", CA, "--aud", f"origin:{ORIGIN}", "--nonce", NONCE]
        claims = json.loads(sdjwt("verify", File(presentation), *checks))
        self.assertEqual((claims["given_name"], claims.get("family_name")), ("Erika", None))
        return claims["cnf"]["jwk"]["x"]

    def assert_batch(self, step: Json) -> None:
        (stored,) = step["credentials"]
        found = (step["state"], stored["copies_left"], stored["copy_policy"], stored["copy_links"])
        self.assertEqual(found, ("stored", COPIES, "fresh-per-presentation", []))

    def test_a_pre_authorized_code(self) -> None:
        self.assert_batch(self.receive(self.realm.offer(pre_authorized=True)))
        self.show()

    def test_an_offer_with_a_sign_in(self) -> None:
        self.assert_batch(self.sign_in(self.receive(self.realm.offer(pre_authorized=False))))
        self.show()

    def test_a_sign_in_without_an_offer(self) -> None:
        self.assert_batch(self.sign_in(self.receive("--issuer", self.realm.issuer, "--credential", "pid")))
        self.show()

    def test_request_and_response_are_encrypted(self) -> None:
        metadata = self.realm.metadata()
        for part in ["credential_request_encryption", "credential_response_encryption"]:
            self.assertIs(metadata[part]["encryption_required"], True, part)
        self.receive(self.realm.offer(pre_authorized=True))
        (exchange,) = [line for line in self.wallet.trace if line.startswith("credential: ")]
        self.assertRegex(exchange, r"-> 200 .* application/jwt$")

    def test_signed_metadata(self) -> None:
        self.assert_batch(self.receive(self.realm.offer(pre_authorized=True), "--require-signed-metadata"))
        self.assertRegex(self.wallet.trace[1], r"openid-credential-issuer.* -> 200 .* application/jwt$")

    def test_refresh_replenishes_the_batch_again_and_again(self) -> None:
        (stored,) = self.sign_in(self.receive("--issuer", self.realm.issuer, "--credential", "pid"))["credentials"]
        left, shown = COPIES, []
        for _ in range(2):
            shown += [self.show() for _ in range(left - 1)]
            (result,) = self.wallet("refresh")
            left = 1 + COPIES
            expected = {"id": stored["id"], "copies_added": COPIES, "copies_left": left, "claims_changed": False}
            self.assertEqual({name: result[name] for name in expected}, expected, result)
            # Those of the spent copies are gone, and the DPoP key stays.
            self.assertEqual(self.wallet.key_count(), left + 1)
        shown += [self.show() for _ in range(left)]
        self.assertEqual(len(set(shown)), 3 * COPIES)
        self.wallet("remove", stored["id"])
        self.assertEqual(self.wallet.key_count(), 0)

    def test_keycloak_gives_no_more_copies_under_an_offer_that_is_spent(self) -> None:
        self.sign_in(self.receive(self.realm.offer(pre_authorized=False)))
        for _ in range(COPIES - 1):
            self.show()
        (result,) = self.wallet("refresh")
        self.assertEqual((result["copies_left"], result["failure"]["error"]), (1, "invalid_credential_request"))
        self.assertIs(result["needs_sign_in"], True)
        self.show()

    def test_once_the_session_has_ended_refresh_asks_for_a_sign_in(self) -> None:
        self.sign_in(self.receive("--issuer", self.realm.issuer, "--credential", "pid"))
        for _ in range(COPIES - 1):
            self.show()
        self.realm.sign_out()
        (result,) = self.wallet("refresh")
        self.assertEqual((result["needs_sign_in"], result["failure"], self.wallet.key_count()), (True, None, 1))
        self.assert_batch(self.sign_in(self.receive("--issuer", result["issuer"], "--credential", "pid")))
