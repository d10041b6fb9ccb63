//! `wallet import`: fills the wallet from files.

use std::sync::Arc;

use sdjwt::{
    CopyPolicy, Credential, Documents, ErrorCode, FetchError, FetchRequest, Fetcher, HeldCopy, Holder, HttpRequest,
    HttpResponse, HttpsTransport, Policy, Result, SoftwareKey, Transport, Trust,
};

use super::arguments::{self, Import};
use super::folder::random_name;
use super::listing;
use crate::commands::note_tolerated;
use crate::output::Output;
use crate::setup::{private_key, read_documents};
use crate::{input, terminal};

pub fn run(arguments: &Import) -> Result<Output> {
    let holder = Holder::new(policy(arguments)?);
    let named = |path: &_| Ok((random_name()?, private_key(path)?));
    let keys = arguments.holder_key.iter().map(AsRef::as_ref).map(named).collect::<Result<Vec<_>>>()?;
    let mut copies = Vec::new();
    for path in &arguments.tokens {
        let copy = holder.import(&input::token(path)?).and_then(|credential| with_key(credential, &keys));
        copies.push(copy.map_err(|cause| input::in_file(path, &cause))?);
    }
    let is_used = |name: &String| copies.iter().any(|copy| copy.key_name.as_ref() == Some(name));
    if let Some((path, _)) = arguments.holder_key.iter().zip(&keys).find(|(_, (name, _))| !is_used(name)) {
        let cause = ErrorCode::KeyMismatch.because("no token is bound to this key, or it is given twice");
        return Err(input::in_file(path, &cause));
    }

    let (store, key_files) = arguments.common.open_folder()?;
    key_files.keep(&keys)?;
    let stored = store.add(&copies, copy_policy(arguments)).inspect_err(|_| key_files.discard(&keys))?;
    note_tolerated(&copies.iter().flat_map(|copy| copy.credential.tolerated()).collect::<Vec<_>>());
    Ok(match arguments.common.json {
        true => Output::Json(format!(r#"{{"state":"stored","credentials":{}}}"#, listing::credentials_json(&[stored]))),
        false => Output::Report(Box::new(listing::Credentials(vec![stored]))),
    })
}

fn with_key(credential: Credential, keys: &[(String, SoftwareKey)]) -> Result<HeldCopy> {
    let Some(wanted) = credential.holder_key() else { return Ok(HeldCopy::new(credential, None)) };
    match keys.iter().find(|(_, key)| key.public_key().thumbprint() == wanted.thumbprint()) {
        Some((name, _)) => Ok(HeldCopy::new(credential, Some(name.clone()))),
        None => Err(ErrorCode::KeyMismatch.because("no --holder-key is the key in its cnf")),
    }
}

fn copy_policy(arguments: &Import) -> CopyPolicy {
    match arguments.copy_policy {
        Some(arguments::CopyPolicy::FreshPerVerifier) => CopyPolicy::FreshPerVerifier,
        Some(arguments::CopyPolicy::Reusable) => CopyPolicy::Reusable,
        None if arguments.tokens.len() == 1 => CopyPolicy::Reusable,
        Some(arguments::CopyPolicy::FreshPerPresentation) | None => CopyPolicy::FreshPerPresentation,
    }
}

fn policy(Import { common, type_metadata, documents, .. }: &Import) -> Result<Policy> {
    let documents = documents.as_deref().map(read_documents).transpose()?.unwrap_or_default();
    let network = Network { transport: common.transport()?, is_traced: common.trace };
    let policy = Policy::new(common.peers.add_crls(common.trust.load()?, Trust::crls)?)
        .vc(true)
        .type_metadata(*type_metadata)
        .tolerate(&common.peers.tolerate)
        .allow_internal_hosts(common.peers.allow_internal_hosts)
        .known_types(&documents)
        .fetcher(Arc::new(Sources { documents, network }));
    Ok(common.now.into_iter().fold(policy, Policy::at_time))
}

struct Sources {
    documents: Documents,
    network: Network,
}

impl Fetcher for Sources {
    fn fetch(&self, request: &FetchRequest) -> std::result::Result<Vec<u8>, FetchError> {
        self.documents.fetch(request).or_else(|_| self.network.fetch(request))
    }
}

/// An import is no flow of the `Wallet`, so its exchanges are traced here.
struct Network {
    transport: HttpsTransport,
    is_traced: bool,
}

impl Transport for Network {
    fn send(&self, request: &HttpRequest) -> std::result::Result<HttpResponse, FetchError> {
        let answer = self.transport.send(request);
        if self.is_traced {
            let url = request.url.split(['?', '#']).next().unwrap_or_default();
            let result = match &answer {
                Ok(answer) => format!("{} ({} bytes)", answer.status, answer.body.len()),
                Err(failure) => format!("no answer: {failure}"),
            };
            terminal::note(&format!("trace: import: {} {url} -> {result}", request.method));
        }
        answer
    }
}
