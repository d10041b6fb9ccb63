//! What the store keeps of one authorization by an issuer. It is part of the store's format.

use crate::base::secret::SecretText;
use crate::base::{ErrorCode, Result};
use crate::jose::PublicKey;
use crate::json::{self, ObjectWriter, Value};
use crate::openid4vc::NamedKey;
use crate::openid4vc::oauth::{Authorization, Tokens};
use crate::store::members::{WriteMembers, list, member, number, optional, parse, text};
use crate::store::{SealedEntry, Store};

const GRANT_PREFIX: &str = "grant ";
const ORIGIN: &str = "origin";

/// It lives from the offer until nothing is awaited under it, and its refresh token serves no credential.
#[derive(Clone)]
pub(super) struct Grant {
    /// Random. It is also the `state` of the authorization request.
    pub(super) id: String,
    pub(super) issuer: String,
    pub(super) server: String,
    pub(super) client_id: Option<String>,
    pub(super) client_key: Option<NamedKey>,
    /// How many copies were asked for, which the process that resumes may not know.
    pub(super) copies: usize,
    /// Until the browser has come back.
    pub(super) browser: Option<Authorization>,
    pub(super) tokens: Tokens,
    pub(super) awaited: Vec<Awaited>,
    pub(super) credential_ids: Vec<String>,
}

/// A credential that is still to come.
#[derive(Clone)]
pub(super) struct Awaited {
    pub(super) dataset: Dataset,
    /// The stored credential that it is more of.
    pub(super) refreshes: Option<String>,
    pub(super) deferral: Option<Deferral>,
    pub(super) expires_at: i64,
}

/// Names one credential at its issuer.
#[derive(Clone, PartialEq)]
pub(super) struct Dataset {
    pub(super) configuration_id: String,
    pub(super) identifier: Option<String>,
    /// The type that the user was offered.
    pub(super) vct: String,
    /// Whether the grant had others of the same configuration.
    pub(super) has_siblings: bool,
}

#[derive(Clone, Default)]
pub(super) struct Deferral {
    pub(super) transaction_id: SecretText,
    pub(super) keys: Vec<NamedKey>,
    pub(super) due_at: i64,
    /// Those that have come and could not be checked yet. The transaction is then over.
    pub(super) tokens: Vec<SecretText>,
    pub(super) notification_id: Option<String>,
}

/// Where a stored credential came from. It is removed with that.
pub(super) struct Origin {
    pub(super) issuer: String,
    pub(super) grant_id: String,
    pub(super) dataset: Dataset,
    pub(super) copies_wanted: usize,
    /// Of the last batch.
    pub(super) copies: usize,
    pub(super) received_at: i64,
}

impl Grant {
    pub(super) fn load(store: &Store, id: &str) -> Result<Option<Self>> {
        store.entry(None, &[GRANT_PREFIX, id].concat())?.as_ref().map(Self::of).transpose()
    }

    /// Takes a grant that waits for the browser out of the store. Of all processes, only one gets it.
    pub(super) fn take_waiting(store: &Store, id: &str) -> Result<Option<Self>> {
        let mut taken = None;
        store.update_entry(&[GRANT_PREFIX, id].concat(), &mut |stored| {
            taken = stored.map(Self::of).transpose()?.filter(|grant| grant.browser.is_some());
            Ok(stored.filter(|_| taken.is_none()).cloned())
        })?;
        Ok(taken)
    }

    /// Those that cannot be read are left as they are.
    pub(super) fn all(store: &Store) -> Result<Vec<Self>> {
        let entries = store.entries(None)?;
        Ok(entries
            .iter()
            .filter(|entry| entry.name.starts_with(GRANT_PREFIX))
            .filter_map(|entry| Self::of(entry).ok())
            .collect())
    }

    /// Changes what the store has now, which another process may have written, or else this. The caller holds its keys in a
    /// lease, since they may be dropped.
    pub(super) fn update(&mut self, store: &Store, change: &mut dyn FnMut(&mut Self)) -> Result<()> {
        store.update_entry(&[GRANT_PREFIX, &self.id].concat(), &mut |stored| {
            let mut grant = stored.map_or_else(|| Ok(self.clone()), Self::of)?;
            // The store keeps no access token once nothing is awaited, and this call may still need it.
            if grant.tokens.access.is_none() {
                grant.tokens.access.clone_from(&self.tokens.access);
            }
            change(&mut grant);
            *self = grant;
            Ok(self.to_entry())
        })
    }

    pub(super) fn key_names(&self) -> Vec<String> {
        let deferred = self.awaited.iter().flat_map(|awaited| &awaited.deferral).flat_map(|deferral| &deferral.keys);
        self.client_key.iter().chain(deferred).map(|key| key.name.clone()).collect()
    }

    /// `None` once it serves nothing.
    fn to_entry(&self) -> Option<SealedEntry> {
        let serves_refresh = self.tokens.refresh.is_some() && !self.credential_ids.is_empty();
        let awaited_until = self.awaited.iter().map(|awaited| awaited.expires_at).max();
        let browser = self.browser.as_ref();
        let json = ObjectWriter::new()
            .string("issuer", &self.issuer)
            .string("server", &self.server)
            .optional_string("client_id", self.client_id.as_deref())
            .list("client_key", self.client_key.iter().map(key_json))
            .number("copies", Some(self.copies))
            .optional_string("code_verifier", browser.map(|browser| &*browser.code_verifier))
            .optional_string("redirect_uri", browser.map(|browser| browser.redirect_uri.as_str()))
            .optional_string("access_token", self.tokens.access.as_deref().filter(|_| awaited_until.is_some()))
            .number("access_expires_at", self.tokens.access_expires_at)
            .number("dpop", self.tokens.is_dpop.then_some(1))
            .optional_string("refresh_token", self.tokens.refresh.as_deref())
            .list("awaited", self.awaited.iter().map(|awaited| SecretText::from(awaited.to_json())))
            .texts("credential_ids", &self.credential_ids);
        let mut entry = SealedEntry::new([GRANT_PREFIX, &self.id].concat(), json.finish());
        (entry.key_names, entry.expires_at) = (self.key_names(), awaited_until.filter(|_| !serves_refresh));
        (serves_refresh || awaited_until.is_some()).then_some(entry)
    }

    fn of(entry: &SealedEntry) -> Result<Self> {
        let json = parse(entry.value()).map_err(|cause| cause.recode(ErrorCode::Storage))?;
        let saved = json.root();
        let secret = |name| optional(saved, name, text).map(|text| text.map(SecretText::from));
        let browser = secret("code_verifier")?.zip(optional(saved, "redirect_uri", text)?);
        Ok(Self {
            id: entry.name.strip_prefix(GRANT_PREFIX).unwrap_or_default().to_owned(),
            issuer: member(saved, "issuer", text)?,
            server: member(saved, "server", text)?,
            client_id: optional(saved, "client_id", text)?,
            client_key: list(saved, "client_key", key)?.pop(),
            copies: member(saved, "copies", number)?,
            browser: browser.map(|(code_verifier, redirect_uri)| Authorization { code_verifier, redirect_uri }),
            tokens: Tokens {
                access: secret("access_token")?,
                is_dpop: saved.get("dpop").is_some(),
                access_expires_at: optional(saved, "access_expires_at", number)?,
                refresh: secret("refresh_token")?,
            },
            awaited: list(saved, "awaited", |awaited| Awaited::read(awaited).ok())?,
            credential_ids: list(saved, "credential_ids", text)?,
        })
    }
}

impl Awaited {
    pub(super) fn is_due(&self, now: i64) -> bool {
        now < self.expires_at && self.deferral.as_ref().is_none_or(|deferral| deferral.due_at <= now)
    }

    fn to_json(&self) -> String {
        let deferral = self.deferral.as_ref();
        self.dataset
            .to_members()
            .optional_string("refreshes", self.refreshes.as_deref())
            .optional_string("transaction_id", deferral.map(|deferral| &*deferral.transaction_id))
            .list("keys", deferral.map_or(&[][..], |deferral| &deferral.keys).iter().map(key_json))
            .list(
                "tokens",
                deferral
                    .map_or(&[][..], |deferral| &deferral.tokens)
                    .iter()
                    .map(|token| SecretText::from(json::string(token))),
            )
            .optional_string("notification_id", deferral.and_then(|deferral| deferral.notification_id.as_deref()))
            .number("due_at", deferral.map(|deferral| deferral.due_at))
            .number("expires_at", Some(self.expires_at))
            .finish()
    }

    fn read(saved: Value<'_>) -> Result<Self> {
        let deferral = |id: String| -> Result<Deferral> {
            Ok(Deferral {
                transaction_id: id.into(),
                keys: list(saved, "keys", key)?,
                due_at: member(saved, "due_at", number)?,
                tokens: list(saved, "tokens", |token| text(token).map(SecretText::from))?,
                notification_id: optional(saved, "notification_id", text)?,
            })
        };
        Ok(Self {
            dataset: Dataset::read(saved)?,
            refreshes: optional(saved, "refreshes", text)?,
            deferral: optional(saved, "transaction_id", text)?.map(deferral).transpose()?,
            expires_at: member(saved, "expires_at", number)?,
        })
    }
}

impl Dataset {
    fn to_members(&self) -> ObjectWriter {
        ObjectWriter::new()
            .string("configuration_id", &self.configuration_id)
            .optional_string("identifier", self.identifier.as_deref())
            .string("vct", &self.vct)
            .number("siblings", self.has_siblings.then_some(1))
    }

    fn read(saved: Value<'_>) -> Result<Self> {
        Ok(Self {
            configuration_id: member(saved, "configuration_id", text)?,
            identifier: optional(saved, "identifier", text)?,
            vct: member(saved, "vct", text)?,
            has_siblings: saved.get("siblings").is_some(),
        })
    }
}

impl Origin {
    pub(super) fn load(store: &Store, credential_id: &str) -> Result<Option<Self>> {
        let Some(entry) = store.entry(Some(credential_id), ORIGIN)? else { return Ok(None) };
        let json = parse(entry.value()).map_err(|cause| cause.recode(ErrorCode::Storage))?;
        let saved = json.root();
        Ok(Some(Self {
            issuer: member(saved, "issuer", text)?,
            grant_id: member(saved, "grant_id", text)?,
            dataset: Dataset::read(saved)?,
            copies_wanted: member(saved, "copies_wanted", number)?,
            copies: member(saved, "copies", number)?,
            received_at: member(saved, "received_at", number)?,
        }))
    }

    pub(super) fn save(&self, store: &Store, credential_id: &str) -> Result<()> {
        let json = self.dataset.to_members().string("issuer", &self.issuer).string("grant_id", &self.grant_id);
        let json = json
            .number("copies_wanted", Some(self.copies_wanted))
            .number("copies", Some(self.copies))
            .number("received_at", Some(self.received_at));
        let mut entry = SealedEntry::new(ORIGIN, json.finish());
        entry.credential_id = Some(credential_id.to_owned());
        store.put_entry(&entry)
    }
}

fn key_json(key: &NamedKey) -> String {
    ObjectWriter::new().string("name", &key.name).raw("jwk", &key.public.to_jwk()).finish()
}

fn key(saved: Value<'_>) -> Option<NamedKey> {
    Some(NamedKey { name: text(saved.get("name")?)?, public: PublicKey::from_jwk_value(saved.get("jwk")?).ok()? })
}
