//! The shared DCQL cases.

use sdjwt::{Holder, Request, Verifier};

use super::world::{default_answer, presentation};
use crate::support::cases::{Case, FIELD, check_all};
use crate::support::{handmade, json};

fn answer(case: &Case) -> sdjwt::Result<String> {
    let policy = case.policy()?;
    let request = Request::tolerating(&case.text("query").unwrap(), &case.key_binding(), &case.tolerances())?
        .transaction_data_of_any_type(&case.strings("transaction_data"))?
        .bind_when_possible(true)
        .at_time(case.now());
    let holder = Holder::new(policy.clone());
    let credentials: Vec<_> = case.strings("tokens").iter().filter_map(|token| holder.import(token).ok()).collect();
    let vp_token = default_answer(request.find(&credentials))?.present(&case.holder_key()?.unwrap())?;
    Verifier::new(policy).verify_vp_token(&vp_token, &request).map(|_| vp_token)
}

#[test]
fn every_shared_case_passes() {
    check_group("dcql");
}

#[test]
fn every_query_from_the_field_gets_its_result() {
    check_group(FIELD);
}

fn check_group(group: &str) {
    check_all(group, |case| {
        if case.op() != "answer" {
            return Ok(());
        }
        let Some(vp_token) = case.expect(answer(case))? else { return Ok(()) };
        let wanted = case["answers"].as_object().unwrap();
        if !json(&vp_token).as_object().unwrap().keys().eq(wanted.keys()) {
            return Err(format!("answered with {vp_token}"));
        }
        for (id, wanted) in wanted {
            let sent = presentation(&vp_token, id);
            let token = case.strings("tokens")[wanted["token"].as_u64().unwrap() as usize];
            let mut disclosures = handmade::disclosures_of(&sent);
            disclosures.sort_unstable();
            let hashes = &handmade::payload_of(handmade::key_binding_of(&sent))["transaction_data_hashes"];
            if sent.split('~').next() != token.split('~').next()
                || wanted["disclosures"] != serde_json::json!(disclosures)
                || wanted["transaction_data_hashes"] != *hashes
            {
                return Err(format!("answered {id} with {sent}"));
            }
        }
        Ok(())
    });
}
