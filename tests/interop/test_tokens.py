"""Tokens go both ways: every mix of our issuer, holder and verifier with a peer's."""

import itertools
import json
import unittest

from command import Refused
from implementations import Npm, Ours, PyPI
from scenario import Scenario

SEEDS = range(24)


class Tokens(unittest.TestCase):
    maxDiff = None

    def test_with_pypi_sd_jwt(self):
        self.exchange_with(PyPI())

    def test_with_npm_sd_jwt_core(self):
        with Npm() as peer:
            self.exchange_with(peer)

    def exchange_with(self, peer):
        both = [Ours(), peer]
        for seed, issuer, holder in itertools.product(SEEDS, both, both):
            with self.subTest(seed=seed, issuer=type(issuer).__name__, holder=type(holder).__name__):
                scenario = Scenario(seed, peer)
                if holder is peer and issuer is not peer and self.names_an_element(scenario):
                    # Both peers' holders count an array's decoys in its indices.
                    scenario.decoys = 0
                presentation = holder.present(scenario, issuer.issue(scenario))
                for verifier in both:
                    self.assert_same(verifier.verify(scenario, presentation), scenario.expected())
                scenario.nonce = "another"
                for verifier in both:
                    self.assertRaisesRegex(Refused, "(?i)nonce", verifier.verify, scenario, presentation)

    def names_an_element(self, scenario):
        return any(isinstance(step, int) for path in filter(scenario.needs, scenario.concealed) for step in path)

    def assert_same(self, claims, expected):
        # As text, since Python takes True for 1.
        self.assertEqual(*(json.dumps(each, sort_keys=True, indent=1) for each in (claims, expected)))
