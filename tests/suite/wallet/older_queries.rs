//! A query's `meta`, and the tolerance `older-dcql`.

use sdjwt::ErrorCode::{InvalidQuery, NoMatch};
use sdjwt::*;
use serde_json::{Value, json};

use super::world::*;
use crate::support::parties::Parties;
use crate::support::{NOW, assert_refused, bound};

fn read(query: &Value, tolerances: &[Tolerance]) -> Result<Request> {
    Ok(Request::tolerating(&json!({"credentials": [query]}).to_string(), &bound(), tolerances)?.at_time(NOW))
}

#[test]
fn a_meta_that_is_not_empty_needs_vct_values_whatever_is_tolerated() {
    for meta in [json!({"vct_value": ["pid"]}), json!({"vct": "pid"}), json!({"doctype_value": "pid"})] {
        for format in ["dc+sd-jwt", "vc+sd-jwt"] {
            let query = json!({"id": "q", "format": format, "meta": meta});
            assert_refused(read(&query, Tolerance::ALL), InvalidQuery, "has no vct_values");
        }
        assert_refused(read(&asks("q", "pid", json!({"meta": meta})), &[]), InvalidQuery, "has no vct_values");
    }
    let parties = Parties::new();
    for meta in [json!({}), json!({"vct_values": ["pid"], "later": 1})] {
        let request = read(&asks("q", "pid", json!({"meta": meta})), &[]).unwrap();
        assert!(request.find(&[parties.credential(pid())]).unwrap().can_be_met());
    }
}

#[test]
fn each_older_form_needs_the_tolerance_and_then_reveals_only_what_it_names() {
    let parties = Parties::new();
    let (held, name) = ([parties.credential(pid())], json!([{"path": ["name"]}]));
    for (query, code, claims) in [
        (asks("q", "pid", json!({"format": "vc+sd-jwt", "claims": name})), NoMatch, json!({"name": "Erika"})),
        (json!({"id": "q", "format": "dc+sd-jwt", "claims": name}), InvalidQuery, json!({"name": "Erika"})),
        (asks("q", "pid", json!({"claims": []})), InvalidQuery, json!({})),
    ] {
        assert_refused(read(&query, &[]).and_then(|request| shown(&parties, &request, &held)), code, "older-dcql");
        let request = read(&query, &[Tolerance::OlderDcql]).unwrap();
        assert_eq!(shown(&parties, &request, &held).unwrap(), json!({"q": claims}));
        assert_eq!(request.tolerated(), [Tolerance::OlderDcql]);
    }
    assert!(read(&asks("q", "pid", json!({})), Tolerance::ALL).unwrap().tolerated().is_empty());
}

#[test]
fn a_query_for_a_w3c_credential_is_not_taken_for_an_older_one() {
    let query = json!({"id": "q", "format": "vc+sd-jwt", "meta": {"type_values": [["Degree"]]}});
    let matches = read(&query, Tolerance::ALL).unwrap().find(&[Parties::new().credential(pid())]).unwrap();
    assert_eq!(reasons(&matches), [MissingReason::Format]);
}
