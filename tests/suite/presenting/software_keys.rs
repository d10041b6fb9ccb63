//! The key provider in memory.

use sdjwt::{Algorithm, ErrorCode, KeyProvider, SoftwareKeys};

use crate::support::assert_refused;

fn names<const N: usize>(names: [&str; N]) -> [String; N] {
    names.map(str::to_owned)
}

#[test]
fn keys_are_made_found_and_deleted_by_name() {
    let keys = SoftwareKeys::new();
    let made = keys.create(&names(["a", "b"])).unwrap();
    assert_ne!(made[0], made[1]);
    for (name, public) in ["a", "b"].into_iter().zip(&made) {
        let signer = keys.find(name).unwrap();
        assert_eq!((signer.public_key(), signer.algorithm()), (public, Algorithm::Es256));
    }
    for _ in 0..2 {
        keys.delete("a").unwrap();
        assert_refused(keys.find("a"), ErrorCode::SignerFailed, "no such key");
    }
    keys.find("b").unwrap();
}

#[test]
fn a_batch_is_made_whole_or_not_at_all_and_replaces_no_key() {
    let keys = SoftwareKeys::new();
    let first = keys.create(&names(["a"])).unwrap();
    for batch in [names(["b", "a"]), names(["b", "b"])] {
        assert_refused(keys.create(&batch), ErrorCode::InvalidArgument, "already");
        assert!(keys.find("b").is_err());
    }
    assert_eq!(keys.find("a").unwrap().public_key(), &first[0]);
}
