//! DCQL queries, transaction data and `vp_token`s, against a small wallet.
//!
//! Lines: the query, a `vp_token` in which `@p` is a sound presentation, then transaction data as JSON.

#![no_main]

use std::sync::LazyLock;

use sdjwt::{Credential, ErrorCode, Holder, Issuer, Request, Tolerance, Verifier};
use sdjwt_fuzz::handmade::encode;
use sdjwt_fuzz::invariants::assert_same_json;
use sdjwt_fuzz::{HOLDER, ISSUER, NOW, bound, choices, expand, lines, policy};

sdjwt_fuzz::target!(seeds(), check: str);

static WALLET: LazyLock<[Credential; 3]> = LazyLock::new(|| {
    let claims = r#"{"vct":"t","aka_vcts":["u"],"a":1,"b":"x","o":{"c":true},"l":[{"d":1},{"d":2,"e":[3,4]}]}"#;
    let issuer = Issuer::new().vc(true);
    [
        issuer.clone().conceal_all().issue(claims, Some(HOLDER.public_key()), &*ISSUER),
        issuer.clone().issue(r#"{"vct":"u","a":2,"l":[]}"#, Some(HOLDER.public_key()), &*ISSUER),
        issuer.conceal(["o".parse().unwrap()]).issue(claims, None, &*ISSUER),
    ]
    .map(|token| Holder::new(policy().vc(true)).import(&token.unwrap()).unwrap())
});

static PRESENTATION: LazyLock<String> =
    LazyLock::new(|| WALLET[0].select_all_except(&[], &bound()).unwrap().at_time(NOW).present(&*HOLDER).unwrap());

fn seeds() -> [String; 5] {
    let query = |id: &str, rest: &str| {
        format!(r#"{{"id":"{id}","format":"dc+sd-jwt","meta":{{"vct_values":["t","u"]}}{rest}}}"#)
    };
    let seed = |queries: &[String], sets: &str, transactions: &str| {
        format!("{{\"credentials\":[{}]{sets}}}\n{{\"q\":[\"@p\"]}}{transactions}", queries.join(","))
    };
    let transaction = "\n{\"type\":\"p\",\"credential_ids\":[\"q\"],\"transaction_data_hashes_alg\":[\"sha-384\"]}";
    let claim_sets =
        r#","claims":[{"id":"1","path":["z"]},{"id":"2","path":["o","c"],"values":[true]}],"claim_sets":[["1"],["2"]]"#;
    [
        seed(&[query("q", r#","claims":[{"path":["l",null,"d"],"values":[2,"x"]},{"path":["l",1,"e",1]}]"#)], "", ""),
        seed(&[query("q", r#","multiple":true"#)], "", transaction),
        seed(&[r#"{"id":"q","format":"vc+sd-jwt","claims":[]}"#.to_owned()], "", ""),
        seed(&[query("q", claim_sets), query("r", r#","require_cryptographic_holder_binding":false"#)], "", ""),
        seed(
            &[query("q", ""), query("r", r#","trusted_authorities":[{"type":"aki","values":["AA"]}]"#)],
            r#","credential_sets":[{"options":[["r"],["q"]]},{"options":[["q","r"]],"required":false}]"#,
            "",
        ),
    ]
}

fn check(input: &str) {
    let ([query, vp_token], transactions) = lines(input);
    let transactions: Vec<_> = transactions.iter().map(encode).collect();
    let request = Request::tolerating(query, &bound(), Tolerance::ALL)
        .and_then(|request| request.transaction_data_of_any_type(&transactions));
    let Ok(request) = request.map(|request| request.at_time(NOW).bind_when_possible(choices(input).bool())) else {
        return;
    };
    let verifier = Verifier::new(policy().vc(true));

    let vp_token = expand(vp_token, |marker| (marker == 'p').then(|| PRESENTATION.clone()));
    if verifier.verify_vp_token(&vp_token, &request).is_ok() {
        assert!(transactions.is_empty(), "nothing authorized the transactions");
    }

    let matches = request.find(&*WALLET).unwrap();
    for query in matches.queries() {
        drop(query.missing());
        for candidate in query.candidates().iter().flat_map(|best| [vec![best.clone()], best.alternatives()].concat()) {
            candidate.preview().unwrap();
        }
    }
    let choice = match matches.default_choice() {
        Ok(choice) => choice,
        Err(refusal) => return assert!(!matches.can_be_met() && refusal.code() == ErrorCode::NoMatch, "{refusal}"),
    };
    // The default answer satisfies the verifier that asked, and shows what its previews do.
    let answer = matches.answer(&choice).and_then(|answer| Ok((answer.previews(), answer.present(&*HOLDER)?)));
    let (previews, vp_token) = match answer {
        Ok(answer) => answer,
        Err(refusal) => return assert!(refusal.message().contains("hash algorithm in common"), "{refusal}"),
    };
    let presented = verifier.verify_vp_token(&vp_token, &request).unwrap();
    assert_eq!(presented.len(), choice.len());
    for (candidate, preview) in choice.iter().zip(previews) {
        let shown = presented.iter().find(|shown| shown.query_id == candidate.query_id()).unwrap();
        assert_same_json(&shown.verified.claims_json(), preview.claims_json());
    }
}
