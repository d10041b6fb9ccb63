//! The default choice, and the user's own.

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::parties::Parties;
use crate::support::{assert_refused, json};

/// `a` (one or more) or both `b` and `c`, and optionally `d`. No set names `e`.
fn setup() -> (Parties, Request, Vec<Credential>) {
    let parties = Parties::new();
    let name = json!({"claims": [{"path": ["name"]}]});
    let mut credentials = ["a", "b", "c", "d", "e"].map(|id| asks(id, "pid", name.clone()));
    credentials[0]["multiple"] = json!(true);
    let sets = json!([{"options": [["a"], ["b", "c"]]}, {"options": [["d"]], "required": false}]);
    let wallet = ["Erika", "Max"].map(|name| parties.credential(json!({"vct": "pid", "name": name})));
    (parties, request(&json!({"credentials": credentials, "credential_sets": sets})), wallet.into())
}

fn pick(matches: &Matches, places: &[(usize, usize)]) -> Vec<Candidate> {
    places.iter().map(|&(query, candidate)| matches.queries()[query].candidates()[candidate].clone()).collect()
}

#[test]
fn the_default_is_one_credential_of_the_first_option() {
    let (parties, request, wallet) = setup();
    assert_eq!(shown(&parties, &request, &wallet).unwrap(), json!({"a": {"name": "Erika"}}));

    let matches = request.find(&wallet).unwrap();
    let sets = matches.sets();
    assert!(sets[0].is_required && !sets[1].is_required && sets[0].options[1].can_be_met);
    assert_eq!(sets[0].options[1].query_ids, ["b", "c"]);
    assert!(matches.queries()[0].allows_multiple() && !matches.queries()[1].allows_multiple());
    assert!(!request.find(&[]).unwrap().sets()[0].options[1].can_be_met);
}

#[test]
fn any_choice_that_meets_the_request_is_sent_as_previewed() {
    let (parties, request, wallet) = setup();
    let matches = request.find(&wallet).unwrap();
    for places in [&[(0, 1)][..], &[(0, 1), (0, 0), (3, 1)], &[(1, 0), (2, 1)]] {
        let choice = pick(&matches, places);
        let vp_token = matches.answer(&choice).unwrap().present(&parties.holder).unwrap();
        let presented = Verifier::new(parties.policy()).verify_vp_token(&vp_token, &request).unwrap();
        assert_eq!(presented.len(), choice.len());
        for (presented, candidate) in presented.iter().zip(&choice) {
            assert_eq!(presented.query_id, candidate.query_id());
            assert_eq!(presented.verified.claims_json(), candidate.preview().unwrap().claims_json());
        }
    }
}

#[test]
fn a_choice_that_does_not_meet_the_request_is_refused() {
    let (_, request, wallet) = setup();
    let matches = request.find(&wallet).unwrap();
    for (places, cause) in [
        (&[][..], "\"a\" is not answered"),
        (&[(1, 0)], "is not answered"),
        (&[(3, 0)], "is not answered"),
        (&[(0, 0), (1, 0)], "\"b\" is answered, and completes no option"),
        (&[(0, 0), (4, 0)], "\"e\" is answered, and completes no option"),
        (&[(0, 0), (3, 0), (3, 1)], "takes one credential only"),
        (&[(0, 0), (0, 0)], "chosen twice"),
    ] {
        assert_refused(matches.answer(&pick(&matches, places)), ErrorCode::InvalidArgument, cause);
    }
    let foreign = request.find(&wallet).unwrap().default_choice().unwrap();
    assert_refused(matches.answer(&foreign), ErrorCode::InvalidArgument, "other matches");
}

#[test]
fn a_request_with_only_optional_sets_gets_nothing_by_default() {
    let parties = Parties::new();
    let query = with(pid_query(json!({})), json!({"credential_sets": [{"options": [["q"]], "required": false}]}));
    assert_eq!(shown(&parties, &request(&query), &[parties.credential(pid())]).unwrap(), json!({}));
}

#[test]
fn the_credential_that_meets_the_earliest_claim_set_comes_first_and_later_sets_can_be_chosen() {
    let parties = Parties::new();
    let claims = ["adult", "height", "age"].map(|name| json!({"id": name, "path": [name]}));
    let request = request(&pid_query(json!({"claims": claims, "claim_sets": [["adult"], ["height"], ["age"]]})));
    let matches = request.find(&[parties.credential(json!({"vct": "pid", "age": 41})), parties.credential(pid())]);
    let matches = matches.unwrap();
    let candidates = matches.queries()[0].candidates();
    let order: Vec<_> = candidates.iter().map(|one| (one.credential_id(), one.claim_set())).collect();
    assert_eq!(order, [("1".to_owned(), 0), ("0".to_owned(), 2)]);

    let alternatives = candidates[0].alternatives();
    assert_eq!(alternatives.iter().map(Candidate::claim_set).collect::<Vec<_>>(), [2]);
    let claims = json(matches.answer(&alternatives).unwrap().previews()[0].claims_json());
    assert_eq!((&claims["age"], claims.get("adult")), (&json!(41), None));
}

#[test]
fn every_type_can_cross_threads_and_debug_shows_no_claim_or_key_name() {
    fn debug(value: impl std::fmt::Debug + Send + Sync + 'static) {
        let text = format!("{value:?}");
        assert!(!text.contains("Erika") && !text.contains("key-0"), "{text}");
    }
    let mut wallet = TestWallet::new();
    let copy = wallet.copy(&pid());
    debug(wallet.store.add(std::slice::from_ref(&copy), CopyPolicy::default()).unwrap());
    let request = request(&pid_query(json!({"claims": [{"path": ["name"], "values": ["Erika"]}]})));
    let matches = wallet.store.find(&request).unwrap();
    let answer = default_answer(Ok(matches.clone())).unwrap();
    debug((answer.prepare().unwrap().keys()[0].clone(), answer.prepare().unwrap(), matches.default_choice()));
    debug((answer, matches, request, copy, wallet.store));
}
