//! An older status list never overrides a newer one, and an application's own status is told from an outage.

use sdjwt::ErrorCode::StatusUnavailable;
use sdjwt::{Status, StatusList};
use serde_json::json;

use super::web::Web;
use super::{LIST_URL, import, list_token, listed_at, plain_token, verify};
use crate::support::{NOW, assert_refused, json, new_key, refusal};

#[test]
fn an_older_list_does_not_undo_a_revocation_that_was_seen() {
    let (web, key) = (Web::new(), new_key());
    let policy = web.policy(key.public_key().clone());
    let credential = import(&policy.clone().check_status(false), &plain_token(&key, listed_at(1))).unwrap();
    let all_valid = json(&StatusList::new(1, 8).unwrap().to_json());

    web.serve(LIST_URL, list_token(&key, json!({}), json!({"iat": NOW - 10, "exp": NOW + 100})));
    assert_eq!(policy.status(&credential), Ok(Status::Revoked));
    web.serve(LIST_URL, list_token(&key, json!({}), json!({"iat": NOW - 11, "status_list": all_valid})));
    assert_eq!(policy.clone().max_status_age(0).status(&credential), Ok(Status::Revoked));
    assert_refused(policy.clone().at_time(NOW + 100).status(&credential), StatusUnavailable, "older than one");

    web.serve(LIST_URL, list_token(&key, json!({}), json!({"iat": NOW, "status_list": all_valid})));
    assert_eq!(policy.max_status_age(0).status(&credential), Ok(Status::Valid));
}

#[test]
fn a_status_that_an_application_defines_fails_closed_and_can_be_read() {
    let (web, key) = (Web::new(), new_key());
    let (policy, token) = (web.policy(key.public_key().clone()), plain_token(&key, listed_at(3)));
    let credential = import(&policy.clone().check_status(false), &token).unwrap();
    let errors =
        || [refusal(import(&policy, &token)), refusal(verify(&policy, &token)), refusal(policy.status(&credential))];

    assert_eq!(errors().map(|error| (error.code(), error.status_value())), [(StatusUnavailable, None); 3]);
    web.serve(LIST_URL, list_token(&new_key(), json!({}), json!({})));
    assert_eq!(errors().map(|error| (error.code(), error.status_value())), [(StatusUnavailable, None); 3]);
    web.serve(LIST_URL, list_token(&key, json!({}), json!({})));
    assert_eq!(errors().map(|error| (error.code(), error.status_value())), [(StatusUnavailable, Some(3)); 3]);
    assert_eq!(refusal(import(&policy, &plain_token(&key, listed_at(1)))).status_value(), None);
}
