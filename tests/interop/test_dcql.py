"""Random DCQL queries get the same verdict from `sdjwt answer` and from npm's dcql.

The credentials hold no null, no empty array and no array that mixes containers with other values: there, npm's
dcql departs from OpenID4VP section 7.1.1.
"""

import json
import random
import unittest
from collections import Counter

from command import File, Refused, sdjwt
from implementations import Npm
from scenario import key, paths_in

WALLETS, QUERIES = 10, 50
TYPES = ["urn:example:passport", "urn:example:degree", "urn:example:ticket"]
SCALARS = ["DE", "FR", "1", 1, 2, True, False]
ISSUER, HOLDER = File(key("ES256", "issuer").export()), File(key("ES256", "holder").export())


def some(rng, items, most=2):
    return rng.sample(items, rng.randint(1, min(most, len(items))))


def random_claims(rng):
    claims = {
        "level": rng.choice(SCALARS),
        "address": {name: rng.choice(SCALARS) for name in some(rng, ["city", "zip"])},
        "nationalities": some(rng, SCALARS, 3),
        "degrees": [{name: rng.choice(SCALARS) for name in some(rng, ["type", "year"])} for _ in some(rng, TYPES)],
        "grid": [some(rng, SCALARS), some(rng, SCALARS)],
    }
    return {name: value for name, value in claims.items() if rng.random() < 0.85}


def random_credential(rng):
    """As npm's dcql takes it, and as a token."""
    vct, claims, is_bound = rng.choice(TYPES), random_claims(rng), rng.random() < 0.8
    options = ["--holder-key", HOLDER] * is_bound + ["--conceal-all", "--decoys=1"] * (rng.random() < 0.8)
    token = sdjwt("issue", File({"vct": vct, **claims}), "--key", ISSUER, "--vc", *options)
    record = {"credential_format": "dc+sd-jwt", "vct": vct, "claims": claims, "cryptographic_holder_binding": is_bound}
    return record, File(token)


def random_claim_query(rng, name):
    path = rng.choice([("absent",), *paths_in(random_claims(rng))])
    path = [None if isinstance(step, int) and rng.random() < 0.5 else step for step in path]
    if rng.random() < 0.1:
        path.append(rng.choice([0, None, "city"]))
    return {"id": name, "path": path, **({"values": some(rng, SCALARS, 4)} if rng.random() < 0.3 else {})}


def random_credential_query(rng, name):
    if rng.random() < 0.05:
        return {"id": name, "format": "mso_mdoc", "meta": {"doctype_value": "org.iso.18013.5.1.mDL"}}
    query = {"id": name, "format": "dc+sd-jwt", "meta": {"vct_values": some(rng, TYPES)}}
    names = some(rng, ["a", "b", "c"], 3)
    if rng.random() < 0.9:
        query["claims"] = [random_claim_query(rng, name) for name in names]
        if rng.random() < 0.4:
            query["claim_sets"] = [some(rng, names) for _ in range(rng.randint(1, 3))]
    for flag in ["multiple", "require_cryptographic_holder_binding"]:
        if rng.random() < 0.3:
            query[flag] = rng.random() < 0.5
    if rng.random() < 0.03:
        query["trusted_authorities"] = [{"type": "aki", "values": ["c29tZW9uZQ"]}]
    return query


def random_query(rng):
    names = some(rng, ["x", "y", "z"], 3)
    query = {"credentials": [random_credential_query(rng, name) for name in names]}
    if rng.random() < 0.5:
        required = [{}, *rng.sample([{"required": True}, {"required": False}], rng.randrange(3))]
        query["credential_sets"] = [{"options": [some(rng, names), some(rng, names)], **flag} for flag in required]
    return query


def answered_ids(query, tokens):
    checks = ["--issuer-key", ISSUER, "--vc", "--aud=https://verifier.example", "--nonce=1234"]
    try:
        return set(json.loads(sdjwt("answer", *tokens, *checks, "--query", File(query), "--holder-key", HOLDER)))
    except Refused as refusal:
        assert str(refusal).startswith("error[no_match]"), refusal
        return None


class Queries(unittest.TestCase):
    def test_agree_with_npm_dcql_on_whether_they_can_be_met(self):
        verdicts = Counter()
        with Npm() as peer:
            for seed in range(WALLETS):
                rng = random.Random(seed)
                records, tokens = zip(*(random_credential(rng) for _ in range(4)))
                for query in (random_query(rng) for _ in range(QUERIES)):
                    with self.subTest(query=json.dumps(query), credentials=json.dumps(records)):
                        theirs, ours = peer.call("match", query=query, credentials=records), answered_ids(query, tokens)
                        self.assertEqual(ours is not None, theirs["can_be_met"])
                        self.assertLessEqual(ours or set(), set(theirs["met"]))
                        verdicts[theirs["can_be_met"]] += 1
        self.assertGreater(min(verdicts[True], verdicts[False]), WALLETS * QUERIES / 5, "one verdict is too rare")
