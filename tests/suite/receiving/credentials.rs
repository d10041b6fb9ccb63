//! The credential response (section 8.3), and the checks of each copy.

use sdjwt::FlowStep::{Credential, Verification};
use sdjwt::{CopyPolicy, ErrorCode, Trust, TrustSource};
use serde_json::{Value, json};

use super::rule::{Sound, fails, invalid, peer_error, turned_away};
use super::scene::{Scene, claims, stored};
use super::script::*;
use crate::presenting::peer::{json_reply, silence};
use crate::support::handmade::{bind, cnf, encode, member};
use crate::support::{NOW, new_key};
use crate::vc::pki::Party;

const NOT_BOUND: &str = "not bound to one of the keys";

fn with_copies(edit: impl Fn(&mut Vec<Value>) + Send + Sync + 'static) -> impl FnOnce(Script) -> Script {
    move |script| {
        script.edit(At::Credential, move |mut answer| {
            edit(answer["credentials"].as_array_mut().unwrap());
            answer
        })
    }
}

fn with_last_token(edit: impl Fn(&str) -> String + Send + Sync + 'static) -> impl FnOnce(Script) -> Script {
    with_copies(move |copies| {
        copies[BATCH - 1]["credential"] = edit(copies[BATCH - 1]["credential"].as_str().unwrap()).into()
    })
}

#[test]
fn the_response_has_credentials_or_a_transaction() {
    let sound = Sound::new(pre_authorized());
    for (changes, cause) in [
        (json!({"credentials": null}), "needs one of"),
        (json!({"credentials": null, "credential": "a.b.c~"}), "needs one of"),
        (json!({"transaction_id": "1", "interval": 5}), "needs one of"),
        (json!({"credentials": []}), "credentials is empty"),
        (json!({"credentials": {"a": {"credential": "a.b.c~"}}}), "credentials is empty"),
        (json!({"credentials": ["a.b.c~"]}), "credential is missing"),
        (json!({"credentials": [{"credential": {}}]}), "credential"),
        (json!({"notification_id": 1}), "notification_id"),
    ] {
        sound.refuses(|script| script.answer(At::Credential, changes), invalid(Credential, cause));
    }
    let one_more = || with_copies(|copies| copies.push(copies[0].clone()));
    sound.refuses(one_more(), invalid(Credential, "more than were asked for"));
    sound.refuses(|script| one_more()(script.unbound()), invalid(Credential, "more than were asked for"));
}

#[test]
fn the_issuers_error_ends_the_flow() {
    let sound = Sound::new(pre_authorized());
    for error in ["credential_request_denied", "invalid_proof", "unknown_credential_configuration"] {
        let fault = |script: Script| script.reply(At::Credential, json_reply(400, json!({"error": error})));
        let (scene, found) = sound.refuses_in(fault, turned_away(Credential));
        assert_eq!((peer_error(&found), scene.peer.requests(At::Credential).len()), ((400, error), 1));
    }
}

#[test]
fn each_copy_is_bound_to_a_key_of_its_own() {
    let sound = Sound::new(pre_authorized());
    let (another, expected) = (json!({"cnf": cnf(&new_key())}), invalid(Verification, NOT_BOUND));
    sound.refuses(|script| script.last_copy(another.clone()), expected);
    sound.refuses(|script| script.last_copy(json!({"cnf": null})), invalid(Verification, "has no holder key"));
    sound.refuses(with_copies(|copies| copies[2] = copies[0].clone()), expected);
    sound.refuses(|script| script.unbound().copies(move |_| another.clone()), expected);
}

#[test]
fn a_key_of_the_wallet_that_was_not_made_for_it_does_not_count() {
    let (scene, id) = Scene::holding(sign_in());
    let before = scene.keys.names();
    let keys = scene.keys.keys.lock().unwrap().clone();
    for key in keys.into_values() {
        scene.change(|script| {
            script.copies(move |index| if index % BATCH == 0 { json!({"cnf": cnf(&key)}) } else { json!({}) })
        });
        invalid(Verification, NOT_BOUND).check(scene.receive());
    }
    assert_eq!((scene.keys.names(), scene.list().len()), (before, 1));
    scene.show(&id, BATCH);
}

#[test]
fn each_copy_is_of_the_type_that_was_offered() {
    let sound = Sound::new(pre_authorized());
    let expected = invalid(Verification, "not of the type that was offered");
    sound.refuses(|script| script.last_copy(json!({"vct": "urn:example:ticket"})), expected);
    sound.refuses(|script| script.copies(|_| json!({"vct": "urn:example:ticket"})), expected);
}

#[test]
fn each_copy_passes_the_policy() {
    let (sound, stranger) = (Sound::new(pre_authorized()), Party::root("Others").leaf("Registry"));
    let refused = |code, cause| fails(code, Verification, cause);
    let by = |signing| move |script: Script| script.issued_by(signing);
    sound.refuses(by(Signing::certified(&[&stranger])), refused(ErrorCode::UntrustedIssuer, "anchor"));
    sound
        .refuses(by(Signing { key: new_key(), ..Signing::sound() }), refused(ErrorCode::InvalidSignature, "signature"));
    sound
        .refuses(by(Signing::sound().header(json!({"alg": "none"}))), refused(ErrorCode::UnsupportedAlgorithm, "none"));
    sound.refuses(by(Signing::sound().header(json!({"typ": "JWT"}))), refused(ErrorCode::WrongType, "typ"));
    for (changes, expected) in [
        (json!({"exp": NOW - 3600}), refused(ErrorCode::Expired, "copy 2")),
        (json!({"nbf": NOW + 3600}), refused(ErrorCode::NotYetValid, "copy 2")),
        (json!({"vct": null}), refused(ErrorCode::MissingClaim, "vct")),
    ] {
        sound.refuses(|script| script.last_copy(changes), expected);
    }
    let extended = with_last_token(|token| format!("{token}{}~", member("admin", true)));
    sound.refuses(extended, refused(ErrorCode::InvalidDisclosure, "copy 2"));
    sound.refuses(with_last_token(|token| bind(token, &new_key())), refused(ErrorCode::Malformed, "KB-JWT"));
    sound.refuses(with_last_token(|token| encode(token)), refused(ErrorCode::Malformed, "copy 2"));
}

#[test]
fn the_copies_have_the_same_claims() {
    let differing = |script: Script| script.last_copy(json!({"age": 18}));
    Sound::new(pre_authorized()).refuses(differing, invalid(Verification, "not of the same batch"));
}

#[test]
fn fewer_copies_in_any_order_are_kept_and_the_other_keys_deleted() {
    let scene = Scene::new(with_copies(|copies| drop(copies.swap_remove(0)))(pre_authorized()));
    let [pid] = scene.receive().unwrap().try_into().unwrap();
    assert_eq!((pid.copies, pid.policy, scene.keys.count()), (2, CopyPolicy::FreshPerPresentation, 3));
    scene.assert_each_key_has_an_owner();
    scene.show(&pid.id, 2);
}

#[test]
fn a_lone_credential_and_a_linkable_batch_are_reusable() {
    let shared_entry = json!({"status": {"status_list": {"uri": LIST_URI, "idx": 7}}});
    for (script, copies, links) in [
        (with_copies(|copies| copies.truncate(1))(pre_authorized()), 1, &[][..]),
        (pre_authorized().copies(move |_| shared_entry.clone()), BATCH, &["status"]),
        (pre_authorized().copies(|_| json!({"jti": "one"})), BATCH, &["jti"]),
    ] {
        let scene = Scene::new(script);
        let [pid] = scene.receive().unwrap().try_into().unwrap();
        assert_eq!((pid.policy, pid.copies), (CopyPolicy::Reusable, copies));
        assert_eq!(pid.copy_links.iter().map(|link| link.name()).collect::<Vec<_>>(), links);
        scene.show(&pid.id, BATCH + 1);
    }
}

#[test]
fn keys_and_status_lists_come_through_the_transport_once_for_a_batch() {
    let script = pre_authorized().listed().options(|it| it.issuers(Trust::new().issuer_metadata(ISSUER).unwrap()));
    let sound = Sound::new(script);
    let scene = sound.accepts(|script| script);
    assert_eq!(scene.list()[0].credential.trust_source(), TrustSource::IssuerMetadata);
    assert_eq!([At::IssuerKeys, At::StatusList].map(|at| scene.peer.requests(at).len()), [1, 1]);

    sound.refuses(|script| script.with(|it| it.status = 1), fails(ErrorCode::Revoked, Verification, "revoked"));
    let down = |at| move |script: Script| script.reply(at, json_reply(404, "{}"));
    sound.refuses(down(At::StatusList), fails(ErrorCode::StatusUnavailable, Verification, "404"));
    sound.refuses(down(At::IssuerKeys), fails(ErrorCode::UntrustedIssuer, Verification, "404"));
}

#[test]
fn one_credential_that_fails_does_not_keep_the_other() {
    let scene = Scene::new(pre_authorized().offering(&["pid", "ticket"]).last_copy(json!({"cnf": cnf(&new_key())})));
    invalid(Verification, NOT_BOUND).check(scene.receive());
    let [ticket] = scene.list().try_into().unwrap();
    assert_eq!(claims(&ticket)["vct"], "urn:example:ticket");
    assert_eq!(scene.peer.events(), ["credential_failure", "credential_accepted"]);
    scene.assert_each_key_has_an_owner();
}

#[test]
fn copies_whose_status_list_gives_no_answer_wait_for_it() {
    for reply in [silence(), json_reply(503, "{}"), json_reply(429, "{}")] {
        let scene = Scene::new(pre_authorized().listed().reply(At::StatusList, reply));
        fails(ErrorCode::Transport, Verification, "status list").check(scene.receive());
        assert_eq!((scene.list().len(), scene.peer.events().len()), (0, 0));
        scene.change(Script::mended);
        scene.show(&stored(scene.resume(None))[0].id, BATCH);
        assert_eq!(
            (scene.peer.requests(At::Credential).len(), scene.peer.events()),
            (1, vec!["credential_accepted".to_owned()])
        );
    }
}
