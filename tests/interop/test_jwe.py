"""JWEs go both ways between the library and npm's jose."""

import itertools
import os
import subprocess
import unittest

from jwcrypto.jwk import JWK

from command import Refused
from implementations import Npm

SUITES = list(itertools.product(["P-256", "P-384", "P-521"], ["A128GCM", "A256GCM"]))
PLAINTEXTS = ["", '{"city": "Köln 😀"}', "x" * 100_001]
PARTIES = [{}, {"apu": "wallet"}, {"apv": "n-0S6_WzA2Mj"}, {"apu": "wället", "apv": "v" * 300}]


def ours(text: str, *arguments: str) -> str:
    argv = [os.environ["SDJWT_JWE_PIPE"], *arguments]
    done = subprocess.run(argv, input=text, capture_output=True, encoding="utf-8", timeout=60, check=False)
    if done.returncode != 0:
        raise Refused(done.stderr)
    return done.stdout


class Jwes(unittest.TestCase):
    def setUp(self) -> None:
        self.jose = self.enterContext(Npm())

    def test_ours_open_in_jose(self) -> None:
        for (curve, enc), plaintext in itertools.product(SUITES, PLAINTEXTS):
            with self.subTest(curve=curve, enc=enc, length=len(plaintext)):
                key = JWK.generate(kty="EC", crv=curve, kid="key-1")
                opened = self.jose.call(
                    "decrypt", jwe=ours(plaintext, "encrypt", key.export_public(), enc), key=dict(key)
                )
                header = opened["header"]
                self.assertEqual(opened["plaintext"], plaintext)
                self.assertEqual((header["alg"], header["enc"], header["kid"]), ("ECDH-ES", enc, "key-1"))
                self.assertEqual((header["epk"]["crv"], "d" in header["epk"]), (curve, False))

    def test_those_of_jose_open_here(self) -> None:
        for (curve, enc), plaintext, parties in itertools.product(SUITES, PLAINTEXTS, PARTIES):
            with self.subTest(curve=curve, enc=enc, length=len(plaintext), parties=list(parties)):
                key = JWK.generate(kty="EC", crv=curve)
                public = key.export_public(as_dict=True)
                jwe = self.jose.call("encrypt", plaintext=plaintext, key=public, enc=enc, **parties)
                self.assertEqual(ours(jwe, "decrypt", key.export()), plaintext)

    def test_one_for_another_key_stays_closed(self) -> None:
        for curve, enc in SUITES:
            with self.subTest(curve=curve, enc=enc):
                key, other = JWK.generate(kty="EC", crv=curve), JWK.generate(kty="EC", crv=curve)
                jwe = self.jose.call("encrypt", plaintext="secret", key=key.export_public(as_dict=True), enc=enc)
                self.assertRaisesRegex(Refused, "Malformed", ours, jwe, "decrypt", other.export())
