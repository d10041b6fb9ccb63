//! Importing a batch asks for each document once.

use sdjwt::{ErrorCode, Holder};
use serde_json::json;

use super::type_metadata::Typed;
use super::{LIST_URL, VCT, list_token, listed_at, plain_token};
use crate::support::assert_refused;

#[test]
fn type_metadata_and_the_status_list_are_fetched_once_for_a_batch() {
    let Typed { web, parties, policy } = Typed::extending(json!({}), json!({}));
    web.serve(LIST_URL, list_token(&parties.issuer, json!({}), json!({})));
    let (holder, tokens) = (Holder::new(policy), vec![plain_token(&parties.issuer, listed_at(0)); 100]);
    for _ in 0..2 {
        assert_eq!(holder.import_batch(&tokens).unwrap().len(), 100);
        assert_eq!(web.take_urls(), [VCT, "https://types.example/base", LIST_URL]);
    }
}

#[test]
fn one_copy_that_is_refused_refuses_the_batch_and_is_named() {
    let Typed { web, parties, policy } = Typed::new(json!({}));
    web.serve(LIST_URL, list_token(&parties.issuer, json!({}), json!({})));
    let tokens = [0, 4, 1].map(|index| plain_token(&parties.issuer, listed_at(index)));
    assert_refused(Holder::new(policy).import_batch(&tokens), ErrorCode::Revoked, "copy 2: ");
}
