//! What was shared is recorded before it is released, and can be listed, exported and erased.

use std::fs;

use sdjwt::*;
use serde_json::json;

use super::world::*;
use crate::support::{AUDIENCE, NOW, assert_refused, bound, handmade, json, paths};

/// Two reusable credentials, in a store that keeps its history.
fn recording() -> (TestWallet, [String; 2]) {
    let mut wallet = TestWallet::new();
    wallet.store = wallet.store.clone().keep_history(true);
    let ids = [(); 2].map(|()| wallet.add(1, CopyPolicy::Reusable));
    (wallet, ids)
}

/// Every page, by a new handle.
fn listed(wallet: &TestWallet, filter: &HistoryFilter, limit: usize) -> Vec<HistoryEntry> {
    let (store, mut entries, mut before) = (wallet.reopen(), Vec::new(), None);
    loop {
        let page = store.history(filter, before, limit).unwrap();
        assert!(page.is_complete && (page.entries.len() == limit || page.next.is_none()));
        assert!(before.is_none() || !page.entries.is_empty());
        entries.extend(page.entries);
        before = page.next;
        if before.is_none() {
            return entries;
        }
    }
}

fn times(wallet: &TestWallet, filter: &HistoryFilter, limit: usize) -> Vec<i64> {
    listed(wallet, filter, limit).iter().map(|entry| entry.time - NOW).collect()
}

fn answer(store: &Store, id: &str, audience: &str, claims: &[&str]) -> Answer {
    store.select(id, &paths(claims), &KeyBinding::required(audience, "n"), &SelectOptions::default()).unwrap()
}

fn shown_before(wallet: &TestWallet, id: &str, audience: &str) -> Vec<ClaimPath> {
    answer(&wallet.reopen(), id, audience, &[]).previews()[0].shown_before().to_vec()
}

/// Enough for three files. The response at `NOW + n` shows the credential `n % 2` to the verifier `n % 3`.
const LINES: i64 = 160;

fn long_history() -> (TestWallet, [String; 2]) {
    let (wallet, ids) = recording();
    for n in 0..LINES {
        let store = wallet.store.clone().at_time(NOW + n);
        let claim = if n < 6 { "age" } else { "name" };
        answer(&store, &ids[n as usize % 2], &format!("verifier {}", n % 3), &[claim]).present(&wallet.keys).unwrap();
    }
    assert!(wallet.folder.path().join("2.history").exists());
    (wallet, ids)
}

#[test]
fn a_bare_store_keeps_no_history() {
    let mut wallet = TestWallet::new();
    let id = wallet.add(1, CopyPolicy::Reusable);
    let before: Vec<_> = files(wallet.folder.path()).into_keys().collect();
    wallet.answer(&name_request(AUDIENCE)).unwrap();
    assert_eq!(files(wallet.folder.path()).into_keys().collect::<Vec<_>>(), before);
    assert!(listed(&wallet, &HistoryFilter::all(), 1).is_empty() && shown_before(&wallet, &id, AUDIENCE).is_empty());
}

#[test]
fn an_entry_has_the_time_the_verifier_every_path_that_left_and_the_transactions_and_no_value() {
    let mut wallet = TestWallet::new();
    wallet.store = wallet.store.clone().keep_history(true);
    let token = wallet.parties.issue(&Issuer::new().conceal(paths(&["name", "age", "address", "countries"])), pid());
    let held = HeldCopy::new(wallet.parties.import(&token.unwrap()).unwrap(), None);
    let id = wallet.store.add(&[held], CopyPolicy::default()).unwrap().id;
    let query = json!({"credentials": [asks("a", "pid", json!({"claims": [{"path": ["address", "city"]}]})),
        asks("b", "pid", json!({"claims": [{"path": ["name"]}]})), {"id": "mdl", "format": "mso_mdoc", "meta": {}}]});
    let payment = json!({"type": "payment", "credential_ids": ["a"], "amount": "9\n99"});
    let request = request(&query).at_time(NOW + 5).handle_externally(&["mdl"]).unwrap();
    let request = request.transaction_data(&[handmade::encode(payment.to_string())], &["payment"]).unwrap();
    let matches = wallet.store.find(&request).unwrap();
    let answer = matches.answer_with(&matches.default_choice().unwrap(), &[ExternalPresentation::new("mdl", "o2d2")]);
    answer.unwrap().present(&wallet.parties.holder).unwrap();

    let [entry] = &listed(&wallet, &HistoryFilter::all(), 9)[..] else { panic!("one response is one entry") };
    assert_eq!((entry.time, entry.verifier.as_deref()), (NOW + 5, Some(AUDIENCE)));
    assert_eq!(
        (&entry.external_query_ids[..], json(&entry.transaction_data[0])),
        (&["mdl".into()][..], payment.clone())
    );
    let sorted =
        |paths: &[ClaimPath]| paths.iter().map(ClaimPath::to_string).collect::<std::collections::BTreeSet<_>>();
    for (shared, (query_id, claims)) in entry
        .presentations
        .iter()
        .zip([("a", &["address.city", "address.zip", "adult"][..]), ("b", &["name", "adult"])])
    {
        assert_eq!(
            (&shared.credential_id, shared.query_id.as_deref(), shared.vct.as_deref()),
            (&id, Some(query_id), Some("pid"))
        );
        assert_eq!(sorted(&shared.claims), sorted(&paths(claims)));
        assert_eq!(
            sorted(&shared.envelope),
            sorted(&paths(&["vct", "cnf.jwk.kty", "cnf.jwk.crv", "cnf.jwk.x", "cnf.jwk.y"]))
        );
    }

    wallet.store.remove(&id).unwrap();
    let exported = wallet.store.export_history(&HistoryFilter::all().credential(&id)).unwrap();
    assert!(["Erika", "Köln", "50667", "o2d2"].iter().all(|value| !exported.contains(value)));
    let exported = json(&exported);
    assert_eq!((&exported["entries"][0]["transaction_data"][0], &exported["is_complete"]), (&payment, &json!(true)));
    assert_eq!(exported["entries"][0]["presentations"][1]["claims"][0], json!(["name"]));
    let on_disk = files(wallet.folder.path()).into_values().map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(on_disk.chain([format!("{entry:?}")]).all(|text| !text.contains(AUDIENCE) && !text.contains("address")));
}

#[test]
fn a_response_with_no_stored_credential_or_no_audience_is_recorded_too() {
    let (wallet, [id, _]) = recording();
    let request = request(&json!({"credentials": [{"id": "mdl", "format": "mso_mdoc", "meta": {}}]}));
    let matches = wallet.store.find(&request.handle_externally(&["mdl"]).unwrap()).unwrap();
    matches.answer_with(&[], &[ExternalPresentation::new("mdl", "o2d2")]).unwrap().present(&wallet.keys).unwrap();
    wallet.show_unbound(&id).unwrap();

    let [unbound, external] = &listed(&wallet, &HistoryFilter::all(), 9)[..] else { panic!("two responses") };
    assert_eq!((&unbound.verifier, &unbound.presentations[0].query_id), (&None, &None));
    assert_eq!((external.presentations.len(), &external.external_query_ids[..]), (0, &["mdl".into()][..]));
}

#[test]
fn only_a_response_that_is_released_is_recorded_and_once() {
    let (wallet, [id, _]) = recording();
    let pending = wallet.store.select(&id, &[], &bound(), &SelectOptions::default()).unwrap().prepare().unwrap();
    pending.signing_input(0, &pending.keys()[0].signer_key().unwrap()).unwrap();
    assert_eq!(pending.finish(&[[1; 64]]).unwrap_err().code(), ErrorCode::SignerFailed);
    assert!(times(&wallet, &HistoryFilter::all(), 9).is_empty());
    (0..2).for_each(|_| drop(super::copies::sign_and_finish(&wallet, &pending).unwrap()));
    assert_eq!(times(&wallet, &HistoryFilter::all(), 9), [0]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_response_that_cannot_be_recorded_is_not_released_and_spends_nothing() {
    let (wallet, [id, _]) = recording();
    let (answer, before) = (answer(&wallet.store, &id, AUDIENCE, &["name"]), files(wallet.folder.path()));
    std::os::unix::fs::symlink("/dev/full", wallet.folder.path().join("0.history.staged")).unwrap();
    assert_refused(answer.present(&wallet.keys), ErrorCode::Storage, "No space left on device");
    assert_eq!(files(wallet.folder.path()), before);
}

#[test]
fn it_is_listed_newest_first_by_page_and_by_credential_verifier_or_time() {
    let (wallet, ids) = long_history();
    let all = HistoryFilter::all;
    type IsListed = fn(&i64) -> bool;
    let filters: [(_, IsListed); 5] = [
        (all(), |_| true),
        (all().credential(&ids[1]), |n| n % 2 == 1),
        (all().verifier("verifier 2"), |n| n % 3 == 2),
        (all().credential(&ids[0]).verifier("verifier 0").older_than(NOW + 60), |n| n % 6 == 0 && *n < 60),
        (all().verifier("verifier"), |_| false),
    ];
    for (filter, takes) in filters {
        let expected: Vec<_> = (0..LINES).rev().filter(takes).collect();
        for limit in [7, 20, usize::MAX] {
            assert_eq!(times(&wallet, &filter, limit), expected);
        }
        assert_eq!(
            json(&wallet.store.export_history(&filter).unwrap())["entries"].as_array().unwrap().len(),
            expected.len()
        );
    }
    assert_refused(wallet.store.history(&all(), None, 0), ErrorCode::InvalidArgument, "at least 1");
}

#[test]
fn a_preview_tells_what_this_verifier_has_been_shown_of_this_credential() {
    let (wallet, [id, other]) = recording();
    for claims in [["name"], ["address.city"], ["name"]] {
        answer(&wallet.store, &id, "shop", &claims).present(&wallet.keys).unwrap();
    }
    // Some of these share the shop's file.
    for n in 0..300 {
        answer(&wallet.store, &id, &format!("shop {n}"), &["age"]).present(&wallet.keys).unwrap();
    }
    assert!(
        (0..300)
            .all(|n| answer(&wallet.store, &id, &format!("shop {n}"), &[]).previews()[0].shown_before()
                == paths(&["age"]))
    );
    assert_eq!(shown_before(&wallet, &id, "shop"), paths(&["address.city", "name"]));
    assert!(shown_before(&wallet, &other, "shop").is_empty() && shown_before(&wallet, &id, "bank").is_empty());
    let candidate = wallet.reopen().find(&name_request("shop")).unwrap().default_choice().unwrap().remove(0);
    assert_eq!(candidate.preview().unwrap().shown_before(), paths(&["address.city", "name"]));
}

#[test]
fn erasing_takes_the_entries_and_what_previews_knew_from_them_and_no_count() {
    let (wallet, ids) = long_history();
    assert_eq!(shown_before(&wallet, &ids[0], "verifier 0"), paths(&["age", "name"]));
    for filter in [HistoryFilter::all().older_than(NOW + 70), HistoryFilter::all().verifier("verifier 1")] {
        wallet.reopen().erase_history(&filter).unwrap();
    }
    assert_eq!(times(&wallet, &HistoryFilter::all(), 9), (70..LINES).rev().filter(|n| n % 3 != 1).collect::<Vec<_>>());
    assert_eq!(shown_before(&wallet, &ids[0], "verifier 0"), paths(&["name"]));
    assert!(shown_before(&wallet, &ids[0], "verifier 1").is_empty());

    wallet.reopen().erase_history(&HistoryFilter::all()).unwrap();
    assert!(files(wallet.folder.path()).keys().all(|name| !name.ends_with(".history") && !name.ends_with(".shown")));
    assert_eq!(wallet.store.get(&ids[0]).unwrap().uses, 80);
    wallet.show(&ids[0], "shop").unwrap();
    assert_eq!((times(&wallet, &HistoryFilter::all(), 9), wallet.store.unreadable().unwrap()), (vec![0], vec![]));
}

#[test]
fn a_faulty_file_of_the_history_costs_its_lines_alone_and_stops_no_response() {
    let (wallet, [id, _]) = long_history();
    let sound = files(wallet.folder.path());
    for (name, stand_in) in
        [("0.history", None), ("1.history", None), ("1.history", Some("0.history")), ("2.history", Some("store"))]
    {
        let folder = folder_of(&sound);
        let path = folder.path().join(name);
        stand_in.map_or_else(|| fs::remove_file(&path), |other| fs::write(&path, &sound[other])).unwrap();
        let store = open(folder.path()).keep_history(true).at_time(NOW + LINES);
        answer(&store, &id, "shop", &["name"]).present(&wallet.keys).unwrap();

        let page = store.history(&HistoryFilter::all(), None, usize::MAX).unwrap();
        assert!(
            !page.is_complete
                && page.entries[0].time == NOW + LINES
                && (60..=LINES).contains(&(page.entries.len() as i64))
        );
        assert_eq!(json(&store.export_history(&HistoryFilter::all()).unwrap())["is_complete"], false);
        assert_eq!(store.unreadable().unwrap().iter().map(|part| &part.id).collect::<Vec<_>>(), [name]);
        let erased = store.erase_history(&HistoryFilter::all().verifier("shop"));
        assert_eq!(erased.is_err(), stand_in.is_some());
        store.remove(name).unwrap();
        let mended = store.history(&HistoryFilter::all(), None, usize::MAX).unwrap();
        assert!(mended.is_complete && mended.entries == page.entries[1..]);
    }
}

#[test]
fn what_previews_know_is_made_again_from_the_history_when_its_file_is_damaged() {
    let (wallet, [id, _]) = recording();
    answer(&wallet.store, &id, "shop", &["name"]).present(&wallet.keys).unwrap();
    let name = files(wallet.folder.path()).into_keys().find(|name| name.ends_with(".shown")).unwrap();
    let mends: [&dyn Fn(); 2] =
        [&|| drop(wallet.store.remove(&name).unwrap()), &|| drop(wallet.show(&id, "shop").unwrap())];
    for mend in mends {
        fs::write(wallet.folder.path().join(&name), "damaged").unwrap();
        assert_eq!(
            (shown_before(&wallet, &id, "shop"), &wallet.store.unreadable().unwrap()[0].id),
            (paths(&["name"]), &name)
        );
        mend();
        assert_eq!(
            (shown_before(&wallet, &id, "shop"), wallet.store.unreadable().unwrap()),
            (paths(&["name"]), vec![])
        );
    }
}

#[test]
fn a_missing_file_of_what_previews_know_is_reported_and_can_be_made_again() {
    let (wallet, [id, _]) = recording();
    answer(&wallet.store, &id, "shop", &["name"]).present(&wallet.keys).unwrap();
    let name = files(wallet.folder.path()).into_keys().find(|name| name.ends_with(".shown")).unwrap();
    fs::remove_file(wallet.folder.path().join(&name)).unwrap();
    let [missing] = &wallet.store.unreadable().unwrap()[..] else { panic!() };
    assert!(missing.id == name && missing.error.to_string().contains("missing"));
    wallet.store.remove(&name).unwrap();
    assert_eq!((shown_before(&wallet, &id, "shop"), wallet.store.unreadable().unwrap()), (paths(&["name"]), vec![]));
}
