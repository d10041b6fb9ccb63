//! The verifier's chain (section 5.9.3). Path validation itself is tested in `vc`.

use rcgen::{KeyUsagePurpose, date_time_ymd};
use sdjwt::{ErrorCode, FlowStep, VerifierTrust};
use serde_json::json;

use super::rule::{Sound, fails, request_objects, untrusted};
use super::scene::trusting;
use super::script::*;
use crate::vc::handmade_crl::Crl;
use crate::vc::pki::{Party, as_authority, for_purposes};

fn sounds() -> impl Iterator<Item = Sound> {
    [Client::X509Hash, Client::X509SanDns].into_iter().flat_map(request_objects).map(Sound::new)
}

#[test]
fn the_header_has_a_chain() {
    for sound in sounds() {
        for x5c in [json!(null), json!([]), json!("MIIB"), json!(["MIIB"]), json!([1])] {
            sound.refuses(|script| script.header(json!({"x5c": x5c})), untrusted("x5c"));
        }
    }
}

#[test]
fn the_chain_leads_to_an_anchor_for_verifiers() {
    let (namesake, middle) = (Party::root("Verifiers"), ROOT.certify("Middle", as_authority));
    let [stranger, below, below_leaf] = [&namesake, &middle, &LEAF].map(|issuer| issuer.certify("Shop", named(HOST)));
    let own = Party::self_signed("Shop", named(HOST));
    for sound in sounds() {
        sound.accepts(|script| script.certified(&[&below, &middle]));
        sound.accepts(|script| script.certified(&[&below, &middle, &ROOT]));
        for chain in
            [&[&stranger][..], &[&stranger, &namesake], &[&stranger, &ROOT], &[&own], &[&below], &[&below_leaf, &LEAF]]
        {
            sound.refuses(|script| script.certified(chain), untrusted("x5c: "));
        }
    }
    Sound::new(signed()).refused_under(trusting(VerifierTrust::new()), untrusted("no anchor for verifiers"));
}

#[test]
fn the_leaf_is_valid_now_and_may_sign() {
    let leaf = |change: fn(&mut rcgen::CertificateParams)| {
        ROOT.certify("Shop", |params| {
            named(HOST)(params);
            change(params);
        })
    };
    let faulty = [
        (leaf(|params| params.not_after = date_time_ymd(2026, 1, 1)), "expired"),
        (leaf(|params| params.not_before = date_time_ymd(2028, 1, 1)), "not valid yet"),
        (leaf(|params| params.key_usages = vec![KeyUsagePurpose::KeyAgreement]), "sign"),
    ];
    for sound in sounds() {
        for (leaf, cause) in &faulty {
            sound.refuses(|script| script.certified(&[leaf]), untrusted(cause));
        }
    }
}

#[test]
fn a_revoked_certificate_is_refused_also_after_it_was_accepted() {
    let (known, listing) = (trust(), |party| Crl::of(&ROOT).revoking(party).der());
    let revoked = || trusting(known.clone().crls(&listing(&LEAF)).unwrap());
    Sound::under(trusting(known.clone()), signed()).refused_under(revoked(), untrusted("revoked"));
    let current = trusting(trust().crls(&Crl::of(&ROOT).der()).unwrap().require_crls(true));
    Sound::under(current, signed()).refused_under(trusting(trust().require_crls(true)), untrusted("CRL"));
}

#[test]
fn the_app_can_require_an_extended_key_usage() {
    const READER: &str = "1.0.18013.5.1.6";
    let options = trusting(trust().require_extended_key_usage(READER).unwrap());
    let sound = Sound::under(options, signed().certified(&[&ROOT.certify("Shop", for_purposes(&[READER]))]));
    for leaf in [&*LEAF, &ROOT.certify("Shop", for_purposes(&["1.3.6.1.5.5.7.3.1"]))] {
        sound.refuses(|script| script.certified(&[leaf]), untrusted("extended key usage"));
    }
}

#[test]
fn a_chain_may_have_10_certificates() {
    let expected = fails(ErrorCode::LimitExceeded, FlowStep::Authentication, "more than 10");
    let chain: Vec<&Party> = [&*LEAF].into_iter().chain([&*ROOT; 10]).collect();
    Sound::new(signed().certified(&chain[..10])).refuses(|script| script.certified(&chain), expected);
}
