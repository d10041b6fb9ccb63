//! A wallet in the API of the first release. run.sh builds it against that release and against this tree.

use std::io::BufRead;
use std::sync::Arc;

use sdjwt::*;
use serde_json::json;

const KEY: [u8; 32] = [7; 32];
const NOW: i64 = 1_800_000_000;
const LIST: &str = "https://issuer.example/status";
const POLICIES: [CopyPolicy; 3] =
    [CopyPolicy::FreshPerPresentation, CopyPolicy::FreshPerVerifier, CopyPolicy::Reusable];

fn seed() -> Result<ArkgSeed> {
    ArkgSeed::from_bytes(&[5; 64])
}

fn to(audience: &str) -> KeyBinding {
    KeyBinding::required(audience, "nonce")
}

fn answer(store: &Store, id: &str, audience: &str) -> Result<Answer> {
    store.select(id, &[ClaimPath::of("name")], &to(audience), &SelectOptions::default())
}

/// Batches of each format under each policy, in each serialization and of each key type, with uses and statuses.
fn fill(store: &Store) -> Result<()> {
    let metadata = json!({"vct": "pid", "extends": "base", "claims": [{"path": ["name"], "display": [{"locale": "en", "label": "Name"}]}],
        "display": [{"locale": "en", "name": "Card", "rendering": {"simple": {"logo": {"uri": "data:image/png,logo"}}}}]});
    let serializations = [Serialization::Compact, Serialization::Flattened, Serialization::General];
    let algorithms = [Algorithm::Es256, Algorithm::EdDsa, Algorithm::Es384];
    for &format in Format::ALL {
        for (kind, copy_policy) in POLICIES.into_iter().enumerate() {
            let key = SoftwareKey::generate(algorithms[kind])?;
            let mut issuer = Issuer::new().format(format).typ("dc+sd-jwt").arkg(seed()?.public_seed(), b"")?;
            issuer = issuer.conceal(ClaimPath::parse_all(["name", "portrait", "address.city"])?);
            let mut policy = Policy::new(key.public_key().clone().into()).format(format).at_time(NOW);
            if format == Format::Rfc9901 {
                issuer = issuer.serialization(serializations[kind]);
                policy =
                    policy.type_metadata(true).known_type(&metadata.to_string())?.known_type(r#"{"vct": "base"}"#)?;
            }
            let holder = |statuses: [u8; 6]| -> Result<Holder> {
                let (mut list, mut options, mut web) =
                    (StatusList::new(2, 8)?, StatusListOptions::new(LIST), Documents::new());
                (0..).zip(statuses).try_for_each(|(index, status)| list.set(index, status))?;
                options.issued_at = Some(NOW);
                web.insert(LIST, Issuer::new().issue_status_list(&list, &options, &key)?);
                Ok(Holder::new(policy.clone().fetcher(Arc::new(web))))
            };
            let copy = |index: usize| {
                let claims = json!({"vct": "pid", "name": "Érika", "address": {"city": "Köln"}, "portrait": "A".repeat(40_000),
                    "sub": "1", "exp": NOW + 100 * index as i64, "status": {"status_list": {"idx": index, "uri": LIST}}});
                let token = issuer.issue(&claims.to_string(), None, &key)?;
                let name = (index != 3).then(|| format!("{format} {kind} \"{index}\""));
                Ok(HeldCopy::new(holder([0; 6])?.import_with_seed(&token, &seed()?)?, name))
            };
            let copies = (0..6).map(copy).collect::<Result<Vec<_>>>()?;
            let id = store.add(&copies[..4], copy_policy)?.id;
            store.replenish(&id, &copies[4..])?;
            store.check_status(&id, &holder([0, 1, 2, 0, 0, 0])?)?;
            for audience in ["shop", "bank"] {
                answer(store, &id, audience)?.present(&seed()?)?;
            }
        }
    }
    store.remove(&store.list()?[3].id).map(drop)
}

/// All that an app can tell of a store. It spends every copy that is left.
fn describe(store: &Store) -> Result<()> {
    for stored in store.list()? {
        let StoredCredential { id, credential, policy, copies, copies_left, uses, key_names, status, added_at, .. } =
            stored;
        println!("{id} {policy:?} {copies} {copies_left} {uses} {key_names:?} {status:?} {added_at}");
        println!("{} {} {:?}", credential.token(), credential.claims_json(), credential.types());
        println!("{:?}", credential.display(&["en"]).map(|display| (display.name, display.logo.map(|logo| logo.uri))));
        println!("{:?}", credential.claim_display(&ClaimPath::of("name"), &["en"]).map(|display| display.label));
        let verifier =
            Verifier::new(Policy::new(credential.issuer_key().clone().into()).format(credential.format()).at_time(NOW));
        for audience in ["cinema", "shop", "bank", "museum"] {
            let shown = answer(store, &id, audience).and_then(|answer| answer.present(&seed()?));
            let verified = shown.and_then(|shown| verifier.verify(&shown, &to(audience)));
            // Its expiry tells which copy it is. Unless the verifier is tied to one, that may be left to chance.
            let is_tied = policy == CopyPolicy::FreshPerVerifier && ["shop", "bank"].contains(&audience);
            let expiry = verified.map(|verified| verified.expires_at().filter(|_| is_tied));
            println!("{audience}: {:?}", expiry.map_err(|error| error.code()));
        }
    }
    store.unreadable().map(|records| records.iter().for_each(|record| println!("unreadable {}", record.id)))
}

/// Has the store open and a signature ready while another process migrates it. Then every call must be refused.
fn outlive(store: &Store, folder: &str) -> Result<()> {
    let stored = store.list()?.remove(0);
    let pending = answer(store, &stored.id, "cinema")?.prepare()?;
    let key = &pending.keys()[0];
    let signature = seed()?.signer(key)?.sign(&pending.signing_input(0, &key.signer_key()?)?)?;
    println!("waiting");
    std::io::stdin().lock().lines().next();
    for outcome in [
        pending.finish(&[signature]).map(drop),
        store.list().map(drop),
        store.remove(&stored.id).map(drop),
        store.add(&[HeldCopy::new(stored.credential, None)], CopyPolicy::Reusable).map(drop),
        Store::open(folder, &KEY).map(drop),
    ] {
        assert!(outcome.is_err_and(|error| error.message().contains("newer format 2")));
    }
    Ok(())
}

fn main() -> Result<()> {
    let [_, job, folder] = &std::env::args().collect::<Vec<_>>()[..] else { panic!("usage: wallet JOB FOLDER") };
    let store = Store::open(folder, &KEY)?.at_time(NOW);
    match job.as_str() {
        "fill" => fill(&store),
        "describe" => describe(&store),
        "outlive" => outlive(&store, folder),
        _ => Ok(()),
    }
}
