//! Whose signatures count, and what else a holder or a verifier accepts.

use std::mem::{self, MaybeUninit};

use super::error::sdjwt_error;
use super::guard::{configure, guard, options, produce};
use super::limits::sdjwt_limits;
use super::memory::handle;
use super::pointers::{Text, Texts, required};
use crate::jose::PublicKey;
use crate::roles::Policy;
use crate::trust::Trust;

/// The issuers that count. An empty one accepts nothing.
pub struct sdjwt_trust(Trust);
options!(sdjwt_trust, Trust, "trust");

/// Trusts nobody. Free `*out` with `sdjwt_trust_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_new(out: Option<&mut MaybeUninit<*mut sdjwt_trust>>) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_trust(Trust::new()))))
}

/// Trusts the public keys of a JWK, a JWK Set or PEM for tokens whose iss is `issuer`. With a NULL `issuer`
/// they can sign for any iss, so that one trusted issuer can pass as another. Needs `trust` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_trust_add_keys(trust: Option<&mut sdjwt_trust>, issuer: Text, keys: Text) -> *mut sdjwt_error {
    guard(|| {
        let (trust, issuer) = (&mut required(trust, "trust")?.0, issuer.optional("issuer")?);
        // In place: a copy for each call would make a long list of issuers quadratic.
        for key in PublicKey::parse_all(keys.key("keys")?)? {
            *trust = match issuer {
                Some(issuer) => mem::take(trust).key_for(issuer, key),
                None => mem::take(trust).key(key),
            };
        }
        Ok(())
    })
}

/// What a holder or a verifier accepts.
pub struct sdjwt_policy(pub(super) Policy);
options!(sdjwt_policy, Policy, "policy");

/// RFC 9901 from the issuers of `trust`, which is copied, with every supported algorithm, the system's clock and
/// the default limits. Free `*out` with `sdjwt_policy_free`. Thread-safe.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_new(
    trust: Option<&sdjwt_trust>,
    out: Option<&mut MaybeUninit<*mut sdjwt_policy>>,
) -> *mut sdjwt_error {
    produce(out, || Ok(handle(sdjwt_policy(Policy::new(required(trust, "trust")?.0.clone())))))
}

/// The one format to accept: "rfc9901" (the default), "sd-cha-cha" or "draft-01". Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_format(policy: Option<&mut sdjwt_policy>, format: Text) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.format(format.parse("format")?)))
}

/// Accepts these harmless faults: "hash-name-case", "missing-tilde", "bare-cnf" and "display-faults". A refusal
/// that one would lift names it. Adds to earlier calls. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_tolerate(
    policy: Option<&mut sdjwt_policy>,
    tolerances: Texts,
    count: usize,
) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.tolerate(&tolerances.parse_each(count, "tolerances")?)))
}

/// Other bounds on the input, which are copied. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_limits(
    policy: Option<&mut sdjwt_policy>,
    limits: Option<&sdjwt_limits>,
) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.limits(sdjwt_limits::read(limits))))
}

/// Accepts only these algorithms, such as "ES256", from the issuer and the holder. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_algorithms(
    policy: Option<&mut sdjwt_policy>,
    algorithms: Texts,
    count: usize,
) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.algorithms(&algorithms.parse_each(count, "algorithms")?)))
}

/// Takes `now`, in seconds since 1970, for the time, and not the system's clock. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_time(policy: Option<&mut sdjwt_policy>, now: i64) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.at_time(now)))
}

/// How far other clocks may differ from this one. Default: 60. Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_set_leeway(policy: Option<&mut sdjwt_policy>, seconds: u64) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.leeway(seconds)))
}

/// Refuses with `SDJWT_ERROR_MISSING_CLAIM` unless each path selects something. Adds to earlier calls.
/// Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_require_claims(
    policy: Option<&mut sdjwt_policy>,
    paths: Texts,
    count: usize,
) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.require_claims(paths.parse_each(count, "paths")?)))
}

/// Refuses with `SDJWT_ERROR_WRONG_TYPE` any other typ, compared without letter case or "application/".
/// Needs `policy` to itself.
#[unsafe(no_mangle)]
pub extern "C" fn sdjwt_policy_require_type(policy: Option<&mut sdjwt_policy>, typ: Text) -> *mut sdjwt_error {
    configure(policy, |policy| Ok(policy.require_type(typ.read("typ")?)))
}
