// SDJWTKit: SD-JWT (RFC 9901) for issuers, holders and verifiers. MIT licence.
// Generated from src/ffi/c by `make header`: do not edit.
//
// Every function keeps these conventions.
//
// Errors     One that can fail returns NULL on success, and otherwise an error that you free. It writes `*out`
//            only on success, and a setter that fails changes nothing. A panic is SDJWT_ERROR_INTERNAL.
// Pointers   NULL is SDJWT_ERROR_INVALID_ARGUMENT unless the function gives it a meaning. An array may be NULL
//            if its length is 0. Arguments are borrowed for the call only: what is kept is copied or shared, so
//            handles can be freed in any order.
// Strings    UTF-8, ending in NUL. In a result, a NUL within the text becomes U+FFFD; JSON keeps it as \u0000.
// Paths      Dotted, as `address.city` or `degrees[*].type`, or a JSON array, as `["degrees", null, "type"]`.
//            Write a name that you do not control in the JSON form.
// Handles    Opaque, each with a `_free` function.
// Records    Structs that only the library allocates. Read their fields, and give the outermost to sdjwt_free,
//            which frees all that it points to. A later version may add fields at the end.
// Threads    "Thread-safe": any number of threads may call at once, with the same handles too. "Needs X to
//            itself": nothing else may use X during the call. A callback runs on the thread of the call that
//            needs it, so on several at once if you share its handle.
// Features   A build without the Cargo feature `openid4vc` lacks the functions from sdjwt_verifier_trust_new to
//            sdjwt_flow_fail, and the `_free` of their handles.

#ifndef SDJWT_H
#define SDJWT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__) || defined(__clang__)
#define SDJWT_MUST_USE __attribute__((warn_unused_result))
#else
#define SDJWT_MUST_USE
#endif

// Not a token of the expected format.
#define SDJWT_ERROR_MALFORMED 1

// The input is past one of the limits.
#define SDJWT_ERROR_LIMIT_EXCEEDED 2

// A signature, hash or cipher algorithm that is not allowed.
#define SDJWT_ERROR_UNSUPPORTED_ALGORITHM 3

// No trusted key fits the token.
#define SDJWT_ERROR_UNTRUSTED_ISSUER 4

// A trusted key fits the token and does not verify it.
#define SDJWT_ERROR_INVALID_SIGNATURE 5

// An unreferenced, repeated, misplaced, colliding or forbidden Disclosure or digest.
#define SDJWT_ERROR_INVALID_DISCLOSURE 6

// The credential's `exp` has passed.
#define SDJWT_ERROR_EXPIRED 7

// The credential's `nbf` is still to come.
#define SDJWT_ERROR_NOT_YET_VALID 8

// The credential's `aud` does not name this verifier.
#define SDJWT_ERROR_WRONG_AUDIENCE 9

// The header's `typ` is not the required one.
#define SDJWT_ERROR_WRONG_TYPE 10

// A required claim is absent or withheld.
#define SDJWT_ERROR_MISSING_CLAIM 11

// Key binding is required and there is no KB-JWT.
#define SDJWT_ERROR_KEY_BINDING_MISSING 12

// Something is wrong with the KB-JWT.
#define SDJWT_ERROR_KEY_BINDING_INVALID 13

// A claim path selects nothing.
#define SDJWT_ERROR_CLAIM_NOT_FOUND 14

// A key cannot be read or used.
#define SDJWT_ERROR_INVALID_KEY 15

// An argument or option is wrong.
#define SDJWT_ERROR_INVALID_ARGUMENT 16

// The signer's key is not the credential's `cnf` key.
#define SDJWT_ERROR_KEY_MISMATCH 17

// The user or the app cancelled the signature.
#define SDJWT_ERROR_SIGNER_CANCELLED 18

// The signer failed, or returned a signature that does not verify.
#define SDJWT_ERROR_SIGNER_FAILED 19

// The status list says that the credential is revoked.
#define SDJWT_ERROR_REVOKED 20

// The status list says that the credential is suspended.
#define SDJWT_ERROR_SUSPENDED 21

// The status list cannot be had or trusted, or holds an unknown value.
#define SDJWT_ERROR_STATUS_UNAVAILABLE 22

// Issuer or type metadata is wrong, or the credential breaks it.
#define SDJWT_ERROR_INVALID_METADATA 23

// A DCQL query is wrong.
#define SDJWT_ERROR_INVALID_QUERY 24

// The credentials cannot meet a DCQL query.
#define SDJWT_ERROR_NO_MATCH 25

// The store cannot be read or written.
#define SDJWT_ERROR_STORAGE 26

// A caught panic, or a failure of the operating system's random source.
#define SDJWT_ERROR_INTERNAL 27

// A peer's request or response breaks the protocol, or asks for what is not supported.
#define SDJWT_ERROR_INVALID_REQUEST 28

// The verifier's signature, chain or client id does not hold, or its request is unsigned and that is not allowed.
#define SDJWT_ERROR_UNTRUSTED_VERIFIER 29

// A peer gave no answer, or named a URL that the retrieval rules refuse.
#define SDJWT_ERROR_TRANSPORT 30

// A peer answered with an error.
#define SDJWT_ERROR_REFUSED_BY_PEER 31

// The size of a token. Default: 8 MiB.
#define SDJWT_LIMIT_TOKEN_BYTES 1

// The Disclosures in a token. Default: 50,000.
#define SDJWT_LIMIT_DISCLOSURES 2

// Objects and arrays inside each other, counted across Disclosures. Default: 64. At most 128.
#define SDJWT_LIMIT_DEPTH 3

// The signatures in a general JSON serialization. Default: 10.
#define SDJWT_LIMIT_SIGNATURES 4

// The certificates in an x5c chain. Default: 10.
#define SDJWT_LIMIT_CERTIFICATES 5

// The size of a fetched document. Default: 8 MiB.
#define SDJWT_LIMIT_DOCUMENT_BYTES 6

// The size of a status list once inflated. Default: 32 MiB.
#define SDJWT_LIMIT_STATUS_LIST_BYTES 7

// So many decoys in each container.
#define SDJWT_DECOYS_COUNT 1

// As many decoys as bring each container's digests to this number, or to its next multiple.
#define SDJWT_DECOYS_PAD_TO 2

// No KB-JWT came, and none was required.
#define SDJWT_HOLDER_PROOF_ABSENT 1

// A KB-JWT came and was not checked, since none was required. It proves nothing.
#define SDJWT_HOLDER_PROOF_UNCHECKED 2

// The holder's key signed for this audience and this nonce.
#define SDJWT_HOLDER_PROOF_PROVED 3

// Neither revoked nor suspended. This and the next two are also the values in a status list.
#define SDJWT_STATUS_VALID 0

// Invalid for good.
#define SDJWT_STATUS_REVOKED 1

// Invalid for now.
#define SDJWT_STATUS_SUSPENDED 2

// The credential has no status claim.
#define SDJWT_STATUS_UNTRACKED 256

// No copy is shown twice.
#define SDJWT_COPIES_FRESH_PER_PRESENTATION 1

// Each verifier gets a copy of its own, and sees that one again.
#define SDJWT_COPIES_FRESH_PER_VERIFIER 2

// For a credential that came alone. Its presentations can be linked.
#define SDJWT_COPIES_REUSABLE 3

// Nothing more is awaited.
#define SDJWT_ISSUANCE_STORED 1

// Open `url` in the system's browser, and give the redirect to `sdjwt_wallet_resume` within an hour.
#define SDJWT_ISSUANCE_AUTHORIZE 2

// The issuer needs time: call `sdjwt_wallet_resume` without a redirect after `interval_seconds`.
#define SDJWT_ISSUANCE_DEFERRED 3

// The flow has ended, with what its blocking twin gives: a `request`, `result`, `offer`, `step`, `refreshed` or
// nothing.
#define SDJWT_PROGRESS_DONE 1

// Send `exchange` as an `sdjwt_transport_fn` would, and call `sdjwt_flow_supply_response`.
#define SDJWT_PROGRESS_EXCHANGE 2

// Have each of `keys` sign its `sdjwt_flow_signing_input`, and call `sdjwt_flow_supply_signatures`.
#define SDJWT_PROGRESS_SIGNATURES 3

// Delete the keys of `key_names`, and call `sdjwt_flow_confirm_deletion`.
#define SDJWT_PROGRESS_DELETE_KEYS 4

// An exchange has ended, as `trace` says. Just advance again.
#define SDJWT_PROGRESS_TRACE 5

// Make `new_keys` as an `sdjwt_create_keys_fn` would, and call `sdjwt_flow_supply_keys`.
#define SDJWT_PROGRESS_NEW_KEYS 6

// Sign each of `proofs`, and call `sdjwt_flow_supply_signatures`.
#define SDJWT_PROGRESS_PROOFS 7

// Have your backend sign `attestation`, and call `sdjwt_flow_supply_attestation`.
#define SDJWT_PROGRESS_ATTESTATION 8

// The presentations that the user agreed to, not yet signed.
typedef struct sdjwt_answer sdjwt_answer;

// A wallet's private ARKG-P256 seed. It and the keys that come from it live in software.
typedef struct sdjwt_arkg_seed sdjwt_arkg_seed;

// The copies to issue of one credential, each with its own key and salts, so that they cannot be linked.
typedef struct sdjwt_batch sdjwt_batch;

// The claims of a token that passed its checks. Borrowed from a credential or a verified presentation:
// never freed, and valid as long as that is.
typedef struct sdjwt_claims sdjwt_claims;

// A token that its holder has verified, with all its Disclosures. It never changes.
typedef struct sdjwt_credential sdjwt_credential;

// One call of a wallet as steps, for an event loop: advance it, meet its need, and advance it again. It holds no lock
// between steps, and may move between threads. Freeing it cancels it. That changes nothing in the store, unless a
// response has been given out to be sent: its copies then stay spent. An issuance keeps what it has stored, and leaves
// its other keys to the next prune.
typedef struct sdjwt_flow sdjwt_flow;

// Which entries of the history a call is about: those that meet everything that is set.
typedef struct sdjwt_history_filter sdjwt_history_filter;

// Verifies tokens from issuers into credentials.
typedef struct sdjwt_holder sdjwt_holder;

// How to make credentials: what to conceal, and what goes in the header. It adds no claim but cnf and the
// format's own: iss, iat and exp are yours to set.
typedef struct sdjwt_issuer sdjwt_issuer;

// Bounds on untrusted input, past which a call is `SDJWT_ERROR_LIMIT_EXCEEDED`. Wherever a function takes
// limits, NULL stands for the defaults.
typedef struct sdjwt_limits sdjwt_limits;

// An answer that lacks only its signatures, for keys that cannot be called back. Freeing it spends no copy.
typedef struct sdjwt_pending_answer sdjwt_pending_answer;

// A token whose signature is checked, and that waits for the ECDH of a key that cannot be called back.
typedef struct sdjwt_pending_import sdjwt_pending_import;

// A token that lacks only its signature, for a key that cannot be called back. Have the key sign its input,
// however long that takes and on any thread, and then finish it. To cancel, free it: that releases nothing.
typedef struct sdjwt_pending_signature sdjwt_pending_signature;

// What a holder or a verifier accepts.
typedef struct sdjwt_policy sdjwt_policy;

// Takes a callback's answer, through the `sdjwt_reply_*` functions. The last of those calls counts, and none is a
// failure. It lives until the callback returns, and one thread at a time may use it.
typedef struct sdjwt_reply sdjwt_reply;

// A DCQL query with its key binding and transaction data. Wallet and verifier make it the same way.
typedef struct sdjwt_request sdjwt_request;

// A choice of claims for one verifier. Its preview says what it shows, and presenting sends exactly that.
typedef struct sdjwt_selection sdjwt_selection;

// A private key, wherever it lives: behind a callback or in this process's memory.
typedef struct sdjwt_signer sdjwt_signer;

// An issuer's status list, with the URI at which it is published.
typedef struct sdjwt_status_list sdjwt_status_list;

// A folder of encrypted credentials. It holds no lock between calls, and sees what other processes write.
typedef struct sdjwt_store sdjwt_store;

// The issuers that count. An empty one accepts nothing.
typedef struct sdjwt_trust sdjwt_trust;

// Checks presentations. It remembers nothing, so accepting each nonce only once is your job.
typedef struct sdjwt_verifier sdjwt_verifier;

// The verifiers that count, apart from the issuers: a CA for one is not a CA for the other. An empty one accepts
// nothing.
typedef struct sdjwt_verifier_trust sdjwt_verifier_trust;

// Gets credentials over OpenID4VCI 1.0 and shows them over OpenID4VP 1.0. A call that may wait blocks on the
// callbacks, and without any is `SDJWT_ERROR_INVALID_ARGUMENT`. It has a twin, ending in `_flow`, that gives its steps
// and needs no callback.
typedef struct sdjwt_wallet sdjwt_wallet;

// What a wallet accepts of its peers, and its callbacks.
typedef struct sdjwt_wallet_options sdjwt_wallet_options;

// What a peer answered, inside a record. Its text is untrusted, and may repeat what was sent to it: escape it before
// showing it, and keep it out of logs.
typedef struct {
    uint16_t http_status;
    // The body's error, or NULL.
    const char *error;
    // The body's error_description, or NULL.
    const char *error_description;
} sdjwt_peer_error;

// What `sdjwt_wallet_send_error` can tell an authenticated verifier about its faulty request, inside a record. It
// shows that there is a wallet, so send it only once the user has seen the failure.
typedef struct {
    // Its error, such as "invalid_transaction_data".
    const char *code;
    // The library's own.
    const void *internal;
} sdjwt_error_response;

// Why a call failed. A record: free it with `sdjwt_error_free`.
typedef struct {
    // One of `SDJWT_ERROR_*`, never 0. A later version may add codes.
    uint32_t code;
    // The code's stable name, such as "invalid_signature".
    const char *name;
    // The cause, for a person. It holds no claim value, salt or key. Its wording may change.
    const char *message;
    // For `SDJWT_ERROR_STATUS_UNAVAILABLE`, the value in a trusted status list whose meaning an application defines.
    // NULL if no status could be had, and for every other code.
    const uint8_t *status_value;
    // The step of a wallet's flow that failed, or NULL: "request", "request_uri", "authentication", "matching",
    // "signing", "response" or "removal"; and with an issuer "offer", "metadata", "authorization", "token", "proof",
    // "credential", "verification", "storage", "notification" or "status". A later version may add steps.
    const char *step;
    // NULL unless the failure lies in a peer's answer.
    const sdjwt_peer_error *peer;
    // NULL unless the verifier may be told.
    const sdjwt_error_response *response;
} sdjwt_error;

// Some bytes. A record when a function gives one: free it with `sdjwt_free`. It will never grow, so you may
// make your own to pass in.
typedef struct {
    // Never NULL in a result.
    const uint8_t *data;
    size_t length;
} sdjwt_bytes;

// A public key in each form that a keystore or a protocol may want. A record: free it with `sdjwt_free`.
typedef struct {
    // As a JWK. Pass this wherever a function takes a public key.
    const char *jwk;
    // The SHA-256 JWK thumbprint (RFC 7638), in base64url.
    const char *thumbprint;
    // The algorithm that the key names, or else the usual one for its type.
    const char *algorithm;
    // NULL if the key has none.
    const char *kid;
    // The uncompressed SEC1 point. Empty unless this is an EC key.
    sdjwt_bytes sec1;
    // As SubjectPublicKeyInfo DER.
    sdjwt_bytes spki_der;
} sdjwt_public_key;

// Hashes and signs `message`, and gives the signature to `reply`. ECDSA may be raw (r || s) or DER.
//
// Called once per token, on the caller's thread, with no lock held: it may wait for a prompt and may call
// the library. It must return: no exception and no `longjmp`.
typedef void (*sdjwt_sign_fn)(void *context, const uint8_t *message, size_t length, sdjwt_reply *reply);

// Frees a callback's context. Called exactly once: when the last handle that holds the callback is freed,
// on the thread that frees it, or before the function that was given it returns an error. May be NULL.
typedef void (*sdjwt_release_fn)(void *context);

// Does ECDH with `peer`, which lies on the key's curve and lives until the callback returns. Gives `reply` the
// shared point's x coordinate at full width, with no KDF applied. Called as an `sdjwt_sign_fn` is.
typedef void (*sdjwt_agree_fn)(void *context, const sdjwt_public_key *peer, sdjwt_reply *reply);

// A member or an element of a credential, at any depth, inside a record.
typedef struct {
    // Selects this claim alone, wherever a function takes a path. Printable ASCII: dotted if that can be.
    const char *path;
    // The same path as a JSON array.
    const char *path_json;
    // The value as JSON. Numbers keep the digits that the issuer wrote.
    const char *value_json;
    // The value to show a person: a string's contents, or else the JSON. It may hold control characters.
    const char *text;
    // Whether no other claim lies inside this one.
    bool is_leaf;
    // Whether a presentation can leave it out, alone or with a container around it.
    bool can_be_withheld;
    // Whether it can be withheld while the container around it is shown.
    bool has_own_disclosure;
    // Whether it is about the credential (iss, cnf, exp, ...) and not about the person.
    bool is_envelope;
} sdjwt_claim;

// Claims. A record when a function gives one: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_claim *const *items;
    size_t count;
} sdjwt_claim_list;

// Strings. A record when a function gives one: free it with `sdjwt_free`.
typedef struct {
    const char *const *items;
    size_t count;
} sdjwt_string_list;

// Who issued a token, to whom and when. A record: free it with `sdjwt_free`.
typedef struct {
    // Such as "rfc9901".
    const char *format;
    // The protected header of the signature that was verified.
    const char *header_json;
    // iss, or NULL. It is only the signer's word unless the trust ties the key to it.
    const char *issuer;
    // The key that verified the issuer's signature.
    const sdjwt_public_key *issuer_key;
    // The key in cnf, or NULL.
    const sdjwt_public_key *holder_key;
    // iat in seconds since 1970, or NULL.
    const int64_t *issued_at;
    // nbf, or NULL.
    const int64_t *not_before;
    // exp, or NULL.
    const int64_t *expires_at;
    // Why the signature was believed: "pinned_key", "certificate" or "issuer_metadata".
    const char *trust_source;
    // With x5c this is the issuer: the leaf's subject (RFC 4514). Otherwise NULL.
    const char *certificate_subject;
    // The subject of the anchor that the chain ends in, or NULL.
    const char *anchor_subject;
    // Those of the certificates on the validated path, in base64url.
    sdjwt_string_list authority_key_identifiers;
    // vct, or NULL.
    const char *vct;
    // vct, then aka_vcts, then the types that it extends if type metadata was processed.
    sdjwt_string_list types;
    // The names of the tolerances that it needed.
    sdjwt_string_list tolerated;
    // The URIs of the CRLs for the validated path, from the leaf up, for `sdjwt_trust_add_crls`. Of any scheme.
    sdjwt_string_list crl_distribution_points;
} sdjwt_details;

// Credentials, which the record owns: keep one with `sdjwt_credential_clone`. Free it with `sdjwt_free`.
typedef struct {
    const sdjwt_credential *const *items;
    size_t count;
} sdjwt_credential_list;

// Whether the holder must prove that it has the credential's key. Always said, never inferred: fill in
// `audience` and `nonce`, or else set `not_required`. You own this struct, and it will never grow.
typedef struct {
    // Names the verifier. Not empty.
    const char *audience;
    // Fresh from the verifier for each request. Not empty.
    const char *nonce;
    // Whoever has seen the presentation can then show it again. The other two must be NULL.
    bool not_required;
} sdjwt_key_binding;

// Exactly what a presentation tells the verifier: each leaf that it gets is in one of the three lists of
// claims. A record: free it with `sdjwt_free`.
typedef struct {
    // What was asked for.
    sdjwt_claim_list requested;
    // What nobody asked for and comes along: the rest of the same Disclosures, and a concealed cnf.
    sdjwt_claim_list accompanying;
    // What nobody asked for and the issuer did not conceal.
    sdjwt_claim_list always_visible;
    // The paths of the withheld claims whose names the verifier sees all the same. RFC 9901 has none.
    sdjwt_string_list visible_names;
    // The claims as the verifier's result will have them.
    const char *claims_json;
    // In a JSON serialization, the kid beside the signature that was verified, or NULL. No other unsigned member
    // that came with the token is sent.
    const char *unsigned_kid;
    // In the general JSON serialization, each signature that goes along with the one that was verified, as JSON.
    // Nobody has checked them, so they can carry anything.
    sdjwt_string_list further_signatures;
    // For a stored batch, what links this copy to its others: "salts", "sub", "jti", "status" or "cnf". A later
    // version may add kinds.
    sdjwt_string_list copy_links;
    // For a stored credential, the paths of its claims that the store's history has as shown to this audience, asked
    // for now or not. None is of the envelope.
    sdjwt_string_list shown_before;
} sdjwt_preview;

// A presentation that passed every check. A record: free it with `sdjwt_free`.
typedef struct {
    // The processed payload: no digests, and each disclosed claim in its place.
    const char *claims_json;
    // The same claims for the `sdjwt_claims_*` functions.
    const sdjwt_claims *claims;
    // One of `SDJWT_HOLDER_PROOF_*`.
    uint32_t holder_proof;
    // The KB-JWT's claims, or NULL unless it was verified.
    const char *key_binding_claims_json;
} sdjwt_verified;

// What a token says of itself. Anyone could have written it. A record: free it with `sdjwt_free`.
typedef struct {
    // "compact", "flattened" or "general".
    const char *serialization;
    size_t disclosure_count;
    // The protected header of each signature.
    sdjwt_string_list unverified_headers_json;
    // The first signature's kid, or NULL.
    const char *unverified_kid;
    // iss, or NULL.
    const char *unverified_issuer;
    // The processed payload.
    const char *unverified_claims_json;
    // Every member and element at every depth, each container before its contents.
    sdjwt_claim_list unverified_claims;
    // The KB-JWT's claims, or NULL.
    const char *unverified_key_binding_claims_json;
    // The names of the tolerances that it took to read the token. Verifying it may take more.
    sdjwt_string_list tolerated;
} sdjwt_unverified;

// What a fetcher is to GET. A record that lives until the callback returns.
typedef struct {
    // An HTTPS URL.
    const char *url;
    // The value for the Accept header.
    const char *accept;
    // Stop reading past this size: a larger body is refused.
    size_t max_bytes;
    // Give up after this long, for the whole retrieval.
    uint32_t timeout_seconds;
    // Follow no more redirects than this.
    uint32_t max_redirects;
    // Whether the policy allows internal hosts.
    bool allows_internal_hosts;
} sdjwt_fetch_request;

// Gives `reply` the body of a successful response, or fails it. The library opens no socket itself.
//
// Called on the caller's thread with no lock held, and may wait. It must return. A token chooses the URL, so
// check each redirect with `sdjwt_retrieval_check_url`, and each address with `sdjwt_retrieval_is_internal`.
typedef void (*sdjwt_fetch_fn)(void *context, const sdjwt_fetch_request *request, sdjwt_reply *reply);

// A logo or a background, inside a record. `sdjwt_policy_image` gets its bytes.
typedef struct {
    const char *uri;
    // The digest that the bytes must have, or NULL.
    const char *integrity;
    // May be NULL.
    const char *alt_text;
} sdjwt_image;

// How to show a credential. All but `locale` and `name` may be NULL. A record: free it with `sdjwt_free`.
typedef struct {
    const char *locale;
    const char *name;
    const char *description;
    // "#rrggbb"
    const char *background_color;
    // "#rrggbb"
    const char *text_color;
    const sdjwt_image *logo;
    const sdjwt_image *background_image;
} sdjwt_credential_display;

// How to show a claim. A record: free it with `sdjwt_free`.
typedef struct {
    const char *locale;
    const char *label;
    // May be NULL.
    const char *description;
    // The claim's place in the type metadata, to sort by.
    uint32_t order;
} sdjwt_claim_display;

// Tokens that lack only their signatures. A record: free it with `sdjwt_free`, and not its items.
typedef struct {
    const sdjwt_pending_signature *const *items;
    size_t count;
} sdjwt_pending_signature_list;

// Something that the user is asked to authorize, inside a record.
typedef struct {
    // Its type.
    const char *kind;
    // The credential queries, one of which is to authorize it.
    sdjwt_string_list query_ids;
    // The decoded object, to show.
    const char *json;
} sdjwt_transaction;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_transaction *const *items;
    size_t count;
} sdjwt_transaction_list;

// One presentation of a verified vp_token, inside a record.
typedef struct {
    // The credential query that it answers.
    const char *query_id;
    const sdjwt_verified *verified;
    // The indices of the request's transactions that it authorizes.
    const size_t *transactions;
    size_t transaction_count;
} sdjwt_presented;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_presented *const *items;
    size_t count;
} sdjwt_presented_list;

// One way to answer one credential query, inside a record.
typedef struct {
    const char *query_id;
    // The id in the store, or the index in a plain list, in decimal.
    const char *credential_id;
    // The copy that would be shown, for display.
    const sdjwt_credential *credential;
    // The fresh copies before this presentation, or NULL if they are not counted.
    const size_t *copies_left;
    // Whether a copy would be shown again, so that verifiers could link the two.
    bool is_reuse;
    // The index in claim_sets, and 0 without any.
    size_t claim_set;
    // The library's own.
    const void *internal;
} sdjwt_candidate;

// Candidates. A record when a function gives one: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_candidate *const *items;
    size_t count;
} sdjwt_candidate_list;

// What answers one credential query, inside a record.
typedef struct {
    const char *id;
    bool allows_multiple;
    // The vct values that are asked for.
    sdjwt_string_list types;
    // The best first.
    sdjwt_candidate_list candidates;
    // The library's own.
    const void *internal;
    // Whether you answer it by other means. It then has no candidates, and nothing is missing.
    bool is_external;
} sdjwt_query_match;

// Credential queries that together meet a set, inside a record.
typedef struct {
    sdjwt_string_list query_ids;
    bool can_be_met;
} sdjwt_set_option;

// One of the request's credential_sets, inside a record.
typedef struct {
    bool is_required;
    const sdjwt_set_option *const *options;
    size_t option_count;
} sdjwt_set_match;

// Every choice that a request leaves the user. A record: free it with `sdjwt_free`.
typedef struct {
    bool can_be_met;
    // The least that meets the request. Empty if nothing does.
    sdjwt_candidate_list default_choice;
    // NULL if the request can be met, and otherwise an `SDJWT_ERROR_NO_MATCH` that says what is missing.
    const sdjwt_error *refusal;
    // One for each credential query, in the query's order.
    const sdjwt_query_match *const *queries;
    size_t query_count;
    // The credential_sets; without any, one required set whose one option is every query.
    const sdjwt_set_match *const *sets;
    size_t set_count;
    // The library's own.
    const void *internal;
    // The ids of the queries that you answer by other means, beside `default_choice`.
    sdjwt_string_list default_external;
} sdjwt_matches;

// Why a credential is not offered, inside a record.
typedef struct {
    // "format", "type", "authority", "claims", "holder_key", "expired", "not_yet_valid", "revoked", "suspended",
    // "fresh_copy" or "algorithm". A later version may add reasons.
    const char *reason;
    // NULL if no credential has the format and the type.
    const char *credential_id;
    // For "claims", the paths of those that it lacks.
    sdjwt_string_list claims;
} sdjwt_missing;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_missing *const *items;
    size_t count;
} sdjwt_missing_list;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_preview *const *items;
    size_t count;
} sdjwt_preview_list;

// A key that has to sign, inside a record.
typedef struct {
    // The name under which the copy was stored, or NULL.
    const char *name;
    const sdjwt_public_key *public_key;
    // The copy, as for `sdjwt_arkg_seed_key_for`.
    const sdjwt_credential *credential;
} sdjwt_holder_key;

// Finds the signer of `key`, which lives until the callback returns, and gives it to `sdjwt_reply_signer`. Called
// for every key before any signs, on the caller's thread with no lock held. It must return.
typedef void (*sdjwt_keyring_fn)(void *context, const sdjwt_holder_key *key, sdjwt_reply *reply);

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_holder_key *const *items;
    size_t count;
} sdjwt_holder_key_list;

// A credential query for a format that this library does not have, inside a record.
typedef struct {
    const char *id;
    // Such as "mso_mdoc".
    const char *format;
    // The whole credential query.
    const char *json;
} sdjwt_external_query;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_external_query *const *items;
    size_t count;
} sdjwt_external_query_list;

// An entry of a vp_token that nobody has checked, inside a record.
typedef struct {
    // The credential query that it answers.
    const char *query_id;
    // The entry's string, or its JSON if it is an object.
    const char *presentation;
    // The indices of the transactions that no SD-JWT authorized and this one may. For each, check that one of the
    // presentations that list it does.
    const size_t *transactions;
    size_t transaction_count;
} sdjwt_external_presentation;

// A vp_token of which only the SD-JWTs have been verified. A record: free it with `sdjwt_free`.
typedef struct {
    // The presentations that passed every check.
    sdjwt_presented_list presented;
    // Anyone could have written these, and they count towards the credential sets: refuse the whole response unless
    // each passes your own checks.
    const sdjwt_external_presentation *const *unverified;
    size_t unverified_count;
} sdjwt_mixed_vp_token;

// A stored credential as it was when asked for. A record: free it with `sdjwt_free`.
typedef struct {
    const char *id;
    // One copy, for display.
    const sdjwt_credential *credential;
    // One of `SDJWT_COPIES_*`.
    uint32_t copy_policy;
    // One of `SDJWT_STATUS_*`, as last checked. Valid if any copy is.
    uint32_t status;
    // Used or not, but for those that were pruned.
    size_t copies;
    // Those never shown, and not expired, revoked or suspended.
    size_t copies_left;
    // The presentations so far.
    uint64_t uses;
    sdjwt_string_list key_names;
    // In seconds since 1970.
    int64_t added_at;
    // A status value that an application defines, if the last list gave one for a copy, or NULL. That copy counts as
    // suspended.
    const uint8_t *status_value;
    // What its copies have in common, as in a preview.
    sdjwt_string_list copy_links;
} sdjwt_stored_credential;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_stored_credential *const *items;
    size_t count;
} sdjwt_stored_credential_list;

// A credential, or a part of the store, that is missing, damaged or of a newer format, inside a record.
typedef struct {
    // For `sdjwt_store_remove`. It is a credential's id only if the whole credential does not open.
    const char *id;
    const sdjwt_error *error;
    // The credential that it is, or is a part of, or NULL.
    const char *credential_id;
} sdjwt_unreadable;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_unreadable *const *items;
    size_t count;
} sdjwt_unreadable_list;

// A named text that the store keeps sealed. A record: free it with `sdjwt_free`.
typedef struct {
    const char *name;
    const char *text;
    // The credential that it belongs to, or NULL.
    const char *credential_id;
    // In seconds since 1970, or NULL.
    const int64_t *expires_at;
    sdjwt_string_list key_names;
} sdjwt_sealed_entry;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_sealed_entry *const *items;
    size_t count;
} sdjwt_sealed_entry_list;

// What one presentation showed, inside a record: the path of each leaf, as its preview has them, and no value.
typedef struct {
    // The credential's id in the store, where it may no longer be.
    const char *credential_id;
    // The credential query that it answered; NULL after `sdjwt_store_select`.
    const char *query_id;
    // The credential's type, or NULL.
    const char *vct;
    // The claims about the person, asked for or not.
    sdjwt_string_list claims;
    // The claims about the credential: iss, cnf, exp and the like.
    sdjwt_string_list envelope;
} sdjwt_shared_claims;

// A list inside a record.
typedef struct {
    const sdjwt_shared_claims *const *items;
    size_t count;
} sdjwt_shared_claims_list;

// A response that the store has released, or a request that a wallet has declined, inside a record.
typedef struct {
    // Its place in the history. A later entry has a higher number.
    uint64_t number;
    // In seconds since 1970.
    int64_t time;
    // The audience of the request, or NULL.
    const char *verifier;
    // What it showed of the stored credentials.
    sdjwt_shared_claims_list presentations;
    // The credential queries that you answered by other means.
    sdjwt_string_list external_query_ids;
    // Each transaction that it authorized, as a JSON object.
    sdjwt_string_list transaction_data;
    // "answered" if you were to pass it on, "sent", "unconfirmed" if no answer came, "refused" by the verifier, or
    // "declined". A later version may add outcomes.
    const char *outcome;
    // The subject of the verifier's certificate, or the name that you registered it under, or NULL.
    const char *verifier_name;
    // As in `sdjwt_verifier_identity`. NULL unless a wallet read the request.
    const char *authentication;
} sdjwt_history_entry;

// Some entries of the history, the newest first. A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_history_entry *const *items;
    size_t count;
    // The `before` that gives the older entries; 0 if there are none.
    uint64_t next;
    // False if a file of the history was passed over because it does not open.
    bool is_complete;
} sdjwt_history_page;

// It will never grow, so you may make your own to pass in. Those need not be UTF-8, and a name may have any letter
// case.
typedef struct {
    const char *name;
    const char *value;
} sdjwt_http_header;

// One request with the bounds on its answer, inside a record or lent to a callback.
typedef struct {
    // "GET" or "POST".
    const char *method;
    // An HTTPS URL.
    const char *url;
    const sdjwt_http_header *headers;
    size_t header_count;
    // Empty for GET.
    sdjwt_bytes body;
    // Stop reading once the answer's body is longer, and pass on what was read: the library refuses it.
    size_t max_bytes;
    // For the whole exchange, from looking up the host to the last byte. Never 0.
    uint32_t timeout_milliseconds;
    // If not, connect to no address that `sdjwt_retrieval_is_internal` is true of.
    bool allows_internal_hosts;
} sdjwt_http_request;

// Makes one HTTP exchange, and gives the answer to `sdjwt_reply_response`, whatever its status. If there is none, it
// fails `reply`, with no URL in the message. Called on the caller's thread with no lock held. It must return.
//
// It keeps the bounds in `request`, follows no redirect and never repeats a request. It keeps no cookies, and adds no
// header that names the software or the user's language. examples/curl_transport.c is one.
typedef void (*sdjwt_transport_fn)(void *context, const sdjwt_http_request *request, sdjwt_reply *reply);

// Deletes the key of this name, and answers with `sdjwt_reply_done`, also if there is no such key. Called on the
// caller's thread with no lock held. It must return.
typedef void (*sdjwt_delete_key_fn)(void *context, const char *name, sdjwt_reply *reply);

// P-256 keys that are to be made, all or none, inside a record or lent to a callback.
typedef struct {
    // Each is "sdjwt-" and 22 characters of base64url. Replace no key that exists.
    sdjwt_string_list names;
    // False for the keys that credentials are bound to. True for the one that the wallet proves itself to an issuer
    // with, which signs each request and must not prompt.
    bool is_client_key;
} sdjwt_new_keys;

// Makes the keys, so that they outlast the process, and answers with `sdjwt_reply_keys`. Called on the caller's thread
// with no lock held. It must return.
typedef void (*sdjwt_create_keys_fn)(void *context, const sdjwt_new_keys *wanted, sdjwt_reply *reply);

// One signature that an issuer asks for, inside a record.
typedef struct {
    // The key that is to sign, with ES256.
    const char *key_name;
    // Not yet hashed.
    sdjwt_bytes signing_input;
} sdjwt_proof;

// Proofs that go into one request, so that the user can be asked once. Inside a record or lent to a callback.
typedef struct {
    const sdjwt_proof *const *items;
    size_t count;
} sdjwt_proof_list;

// Finds each proof's key by its name, signs, and answers with `sdjwt_reply_signatures`. Called as an `sdjwt_sign_fn`
// is: once for a whole batch, and apart from that for the client key.
typedef void (*sdjwt_prove_fn)(void *context, const sdjwt_proof_list *proofs, sdjwt_reply *reply);

// A list inside a record.
typedef struct {
    const sdjwt_public_key *const *items;
    size_t count;
} sdjwt_public_key_list;

// An attestation that your backend is to sign (OpenID4VCI appendices D and E), inside a record or lent to a callback.
typedef struct {
    // "wallet", for an oauth-client-attestation+jwt with the client id as sub and the one key as cnf.jwk. "key", for a
    // key-attestation+jwt with the keys as attested_keys, the nonce and an exp. A later version may add kinds.
    const char *kind;
    // NULL if the wallet has none.
    const char *client_id;
    sdjwt_public_key_list keys;
    // In the same order, for the platform's own attestation of them.
    sdjwt_string_list key_names;
    // The issuer's c_nonce, or NULL.
    const char *nonce;
    // The values of key_storage that the issuer accepts. Empty if it names none.
    sdjwt_string_list key_storage;
    // The same for user_authentication.
    sdjwt_string_list user_authentication;
} sdjwt_attestation_request;

// Has your backend sign an attestation, and gives the JWT to `sdjwt_reply_bytes`, without a NUL. A failure is
// `SDJWT_ERROR_SIGNER_FAILED`, or after `sdjwt_reply_unreachable` `SDJWT_ERROR_TRANSPORT`. Called as an
// `sdjwt_sign_fn` is.
typedef void (*sdjwt_attest_fn)(void *context, const sdjwt_attestation_request *request, sdjwt_reply *reply);

// One HTTP exchange without its query, headers and bodies, inside a record or lent to a callback. Its text is
// printable ASCII, but for the transport's own words. It does show whom the user deals with.
typedef struct {
    // All of it as one line for a log.
    const char *line;
    // As in `sdjwt_error`.
    const char *step;
    const char *method;
    // Up to the end of its path.
    const char *url;
    size_t request_bytes;
    // 0 if no answer came.
    uint16_t http_status;
    // NULL unless it is a plain name.
    const char *media_type;
    // As far as the body was read.
    size_t response_bytes;
    // The peer's error, or NULL unless that is a plain name.
    const char *peer_error;
    // Why no answer came, in the transport's words, or NULL.
    const char *failure;
} sdjwt_trace_event;

// Is told of an exchange that has ended. Called on the caller's thread with no lock held. It must return.
typedef void (*sdjwt_trace_fn)(void *context, const sdjwt_trace_event *event);

// Who asks, inside a record. Its text comes from the verifier, but for a registered name: escape it. All but
// `authentication` may be NULL.
typedef struct {
    // How it is known: by "certificate", "registered_key" or the platform's "origin"; or "none", so that anyone could
    // have made the request. A later version may add ways.
    const char *authentication;
    // With its prefix.
    const char *client_id;
    // The website or app that called the Digital Credentials API.
    const char *origin;
    // The subject of its certificate as in RFC 4514, or the name that you registered it under.
    const char *name;
    // The subject of the anchor that its certificate leads to.
    const char *anchor_subject;
    // Where the response goes, unless the platform carries it.
    const char *response_uri;
} sdjwt_verifier_identity;

// What a verifier says about itself, such as a registration certificate, inside a record. Nobody has checked it.
typedef struct {
    const char *format;
    // The string itself, or the JSON of an object.
    const char *unverified_data;
    // The credential queries that it is about. Empty for all.
    sdjwt_string_list query_ids;
} sdjwt_verifier_info;

// A list inside a record.
typedef struct {
    const sdjwt_verifier_info *const *items;
    size_t count;
} sdjwt_verifier_info_list;

// The values that an mdoc's session transcript needs, inside a record.
typedef struct {
    // With its prefix, for an OpenID4VPHandover. NULL for the Digital Credentials API.
    const char *client_id;
    // Without a prefix, for an OpenID4VPDCAPIHandover. NULL for a link.
    const char *origin;
    const char *nonce;
    // The SHA-256 thumbprint of the key that the response is encrypted to. Empty if it is not encrypted.
    sdjwt_bytes jwk_thumbprint;
    // The response_uri or the redirect_uri. NULL for the Digital Credentials API.
    const char *response_uri;
} sdjwt_handover;

// A request whose sender is authenticated, with the choices that the wallet has. The verifier learns nothing until
// you respond or decline, which happens once. A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_verifier_identity *verifier;
    // The choices, and what is missing. That is for the user alone.
    const sdjwt_matches *matches;
    // What the user is asked to authorize. Show it before responding.
    sdjwt_transaction_list transactions;
    sdjwt_verifier_info_list verifier_info;
    // The names of the tolerances that it needed.
    sdjwt_string_list tolerated;
    // The credential queries that only your own code can answer.
    sdjwt_external_query_list other_formats;
    const sdjwt_handover *handover;
    // The library's own.
    const void *internal;
} sdjwt_presentation_request;

// How a request ended, and what you still have to do. A record: free it with `sdjwt_free`.
typedef struct {
    // "sent", "answered" if you pass the response on, or "declined".
    const char *outcome;
    // NULL, or a URL that you must open: the verifier's next page, or in the mode fragment the response itself.
    const char *redirect_uri;
    // For the Digital Credentials API, the JSON object that goes back as data. NULL otherwise.
    const char *dc_api_data;
    // The same with its protocol, {"protocol": ..., "data": ...}.
    const char *dc_api_response;
} sdjwt_presentation_result;

// A credential that an issuer offers, inside a record.
typedef struct {
    // Its name in the issuer's metadata.
    const char *configuration_id;
    // Such as "dc+sd-jwt" or "mso_mdoc".
    const char *format;
    // Its type. NULL if it is unsupported.
    const char *vct;
    // Why the wallet cannot get it, such as another format. NULL if it can.
    const char *unsupported;
    // Its name and looks, or NULL.
    const sdjwt_credential_display *display;
} sdjwt_offered_credential;

// A list inside a record.
typedef struct {
    const sdjwt_offered_credential *const *items;
    size_t count;
} sdjwt_offered_credential_list;

// The code that the user got from the issuer by another way, such as a text message, inside a record.
typedef struct {
    // Whether it has only digits.
    bool is_numeric;
    // How many characters it has, or 0 if the offer does not say.
    uint32_t length;
    // Where to find it, or NULL. Show it with the issuer's URL: it could ask for another service's code.
    const char *description;
} sdjwt_transaction_code;

// What an issuer offers, in its own words: escape them. Anyone can make an offer, and the credentials are checked when
// they come. A record: free it with `sdjwt_free`.
typedef struct {
    // Its identifier, an HTTPS URL. Show the host.
    const char *issuer;
    // Its name and logo, or NULL.
    const sdjwt_credential_display *issuer_display;
    // Whether its metadata was signed by a signer that the policy trusts for it.
    bool has_signed_metadata;
    // All that is offered, also what the wallet cannot get.
    sdjwt_offered_credential_list credentials;
    // NULL unless the user must enter one.
    const sdjwt_transaction_code *transaction_code;
    // Whether the user must sign in at the issuer.
    bool needs_browser;
    // The library's own.
    const void *internal;
} sdjwt_offer;

// How far an issuance has got. A record: free it with `sdjwt_free`.
typedef struct {
    // One of `SDJWT_ISSUANCE_*`. A later version may add kinds.
    uint32_t kind;
    // What this call has stored, also if more is deferred. A lone credential, or a batch whose copies can be linked,
    // is `SDJWT_COPIES_REUSABLE`.
    sdjwt_stored_credential_list credentials;
    // NULL unless the user must sign in.
    const char *url;
    // Until the first deferred credential is due.
    uint64_t interval_seconds;
} sdjwt_issuance_step;

// What a refresh found of one credential, and did for it, inside a record.
typedef struct {
    // As it is now.
    const sdjwt_stored_credential *credential;
    // NULL, or its id before, if the new copies could not join it and have replaced it.
    const char *previous_id;
    // How many copies the issuer gave.
    size_t copies_added;
    // Whether those have other claims than before. Tell the user.
    bool claims_changed;
    // Whether it is running out or revoked, and only the user can get more, through `sdjwt_wallet_read_issuer`.
    bool needs_sign_in;
    // Whether the issuer has deferred the new copies. A later refresh gets them.
    bool is_deferred;
    // The identifier of its issuer. NULL unless the wallet got it from there.
    const char *issuer;
    // Its configuration at that issuer, or NULL.
    const char *configuration_id;
    // Why its status or more copies could not be had this time, or NULL.
    const sdjwt_error *failure;
} sdjwt_refreshed;

// A record: free it with `sdjwt_free`.
typedef struct {
    const sdjwt_refreshed *const *items;
    size_t count;
} sdjwt_refreshed_list;

// Where a flow has got to. What its `kind` does not name is NULL. A record: free it with `sdjwt_free`.
typedef struct {
    // One of `SDJWT_PROGRESS_*`. A later version may add needs: fail one that you do not know.
    uint32_t kind;
    const sdjwt_http_request *exchange;
    // Those of one whole response, so that the user can be asked once.
    const sdjwt_holder_key_list *keys;
    const sdjwt_string_list *key_names;
    const sdjwt_trace_event *trace;
    // Keep this record for as long as you use it.
    const sdjwt_presentation_request *request;
    const sdjwt_presentation_result *result;
    const sdjwt_new_keys *new_keys;
    const sdjwt_proof_list *proofs;
    const sdjwt_attestation_request *attestation;
    // Keep this record for as long as you use it.
    const sdjwt_offer *offer;
    const sdjwt_issuance_step *step;
    const sdjwt_refreshed_list *refreshed;
} sdjwt_progress;

// A presentation that you made, for the vp_token. You own this struct, and it will never grow.
typedef struct {
    // The credential query that it answers.
    const char *query_id;
    // Text that starts with { stands for a JSON object, and any other for a string.
    const char *presentation;
    // The indices of the request's transactions that it authorizes, which no SD-JWT then does.
    const size_t *transactions;
    size_t transaction_count;
} sdjwt_external_answer;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, such as "0.1.0". Static: do not free it. Thread-safe.
const char *sdjwt_version(void);

// Panics on purpose and returns `SDJWT_ERROR_INTERNAL`, which the caller frees. Call it from a test to
// see that your way of linking has kept unwinding, without which a panic ends the process. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_test_panic(void);

// Answers with bytes, which are copied at once.
void sdjwt_reply_bytes(sdjwt_reply *reply, const uint8_t *bytes, size_t length);

// Answers an `sdjwt_keyring_fn`. The signer is shared, so you may free yours at once or keep it.
void sdjwt_reply_signer(sdjwt_reply *reply, const sdjwt_signer *signer);

// Answers an `sdjwt_transport_fn` with the peer's answer, whatever its status. All of it is copied at once.
void sdjwt_reply_response(sdjwt_reply *reply,
                          uint16_t http_status,
                          const sdjwt_http_header *headers,
                          size_t header_count,
                          const uint8_t *body,
                          size_t length);

// Answers that a callback with no result, such as an `sdjwt_delete_key_fn`, has succeeded.
void sdjwt_reply_done(sdjwt_reply *reply);

// Answers that the callback failed. `message` may be NULL; it is copied into the error, so keep secrets out.
void sdjwt_reply_fail(sdjwt_reply *reply, const char *message);

// Like `sdjwt_reply_fail`, from a fetcher or a transport whose host gave no answer: its name is unknown, the connection
// failed, or the time ran out. A call over many credentials then asks that host for nothing more.
void sdjwt_reply_unreachable(sdjwt_reply *reply, const char *message);

// Answers that the user or the app backed out. From a key, that becomes `SDJWT_ERROR_SIGNER_CANCELLED`.
void sdjwt_reply_cancel(sdjwt_reply *reply);

// Reads one public key from a JWK or PEM. A private key is refused. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_public_key_parse(const char *text, sdjwt_public_key **out);

// Reads a SEC1 (X9.63) point, compressed or not, as the Secure Enclave and PKCS #11 export it. Its length
// tells the curve. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_public_key_from_sec1(const uint8_t *point, size_t length, sdjwt_public_key **out);

// Reads SubjectPublicKeyInfo DER, as the Android Keystore exports it. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_public_key_from_spki_der(const uint8_t *der, size_t length, sdjwt_public_key **out);

// A signer whose private key stays behind `sign`, as in a keystore or an HSM. `public_key` is a JWK or PEM.
// `algorithm`, such as "ES256", may be NULL for the key's usual one. Each signature is verified before
// anything is released. Free `*out` with `sdjwt_signer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_new(const char *public_key,
                              const char *algorithm,
                              sdjwt_sign_fn sign,
                              void *context,
                              sdjwt_release_fn release,
                              sdjwt_signer **out);

// Lets a signer from `sdjwt_signer_new` do the ECDH of SD-Cha-Cha. `agree` gets the same context as `sign`. A
// software EC key does ECDH without this. Needs `signer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_set_key_agreement(sdjwt_signer *signer, sdjwt_agree_fn agree);

// A fresh software key for "ES256", "ES384", "ES512" or "EdDSA". Free `*out` with `sdjwt_signer_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_generate(const char *algorithm, sdjwt_signer **out);

// A software key from a private JWK, or from PEM in PKCS #8, SEC1 or PKCS #1 form. `algorithm` may be NULL
// for the key's usual one. Free `*out` with `sdjwt_signer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_parse(const char *private_key, const char *algorithm, sdjwt_signer **out);

// The public half of the key. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_public_key(const sdjwt_signer *signer, sdjwt_public_key **out);

// A software EC or Ed25519 key as a private JWK. Free `*out` with `sdjwt_free`, which wipes it. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_private_jwk(const sdjwt_signer *signer, char **out);

// Hashes and signs any message, as for the proof of possession that an issuer may ask for. A software key's
// ECDSA signature is raw (r || s); a callback's is passed on unchecked. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_sign(const sdjwt_signer *signer, const uint8_t *message, size_t length, sdjwt_bytes **out);

// The ECDH secret that an EC key shares with `public_key`, a JWK or PEM, as `sdjwt_pending_import_finish` takes it.
// Free `*out` with `sdjwt_free`, which wipes it. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_signer_agree(const sdjwt_signer *signer, const char *public_key, sdjwt_bytes **out);

// The bytes to sign, not yet hashed. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_signature_input(const sdjwt_pending_signature *pending, sdjwt_bytes **out);

// Verifies `signature`, raw or DER, and gives the token. A wrong one is `SDJWT_ERROR_SIGNER_FAILED`, and you
// may try again. Free `*out` with `sdjwt_free`; `pending` is still yours to free. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_signature_finish(const sdjwt_pending_signature *pending,
                                            const uint8_t *signature,
                                            size_t length,
                                            char **out);

// The default limits. Free `*out` with `sdjwt_limits_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_limits_new(sdjwt_limits **out);

// Sets one of `SDJWT_LIMIT_*`. Needs `limits` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_limits_set(sdjwt_limits *limits, uint32_t limit, size_t value);

// Trusts nobody. Free `*out` with `sdjwt_trust_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_new(sdjwt_trust **out);

// Trusts the public keys of a JWK, a JWK Set or PEM for tokens whose iss is `issuer`. With a NULL `issuer`
// they can sign for any iss, so that one trusted issuer can pass as another. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_add_keys(sdjwt_trust *trust, const char *issuer, const char *keys);

// RFC 9901 from the issuers of `trust`, which is copied, with every supported algorithm, the system's clock and
// the default limits. Free `*out` with `sdjwt_policy_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_new(const sdjwt_trust *trust, sdjwt_policy **out);

// The one format to accept: "rfc9901" (the default), "sd-cha-cha" or "draft-01". Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_format(sdjwt_policy *policy, const char *format);

// Accepts these harmless faults: "hash-name-case", "missing-tilde", "bare-cnf" and "display-faults". A refusal
// that one would lift names it. Adds to earlier calls. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_tolerate(sdjwt_policy *policy, const char *const *tolerances, size_t count);

// Other bounds on the input, which are copied. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_limits(sdjwt_policy *policy, const sdjwt_limits *limits);

// Accepts only these algorithms, such as "ES256", from the issuer and the holder. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_algorithms(sdjwt_policy *policy, const char *const *algorithms, size_t count);

// Takes `now`, in seconds since 1970, for the time, and not the system's clock. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_time(sdjwt_policy *policy, int64_t now);

// How far other clocks may differ from this one. Default: 60. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_leeway(sdjwt_policy *policy, uint64_t seconds);

// Refuses with `SDJWT_ERROR_MISSING_CLAIM` unless each path selects something. Adds to earlier calls.
// Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_require_claims(sdjwt_policy *policy, const char *const *paths, size_t count);

// Refuses with `SDJWT_ERROR_WRONG_TYPE` any other typ, compared without letter case or "application/".
// Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_require_type(sdjwt_policy *policy, const char *typ);

// Compact RFC 9901 with sha-256, concealing nothing. Free `*out` with `sdjwt_issuer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_new(sdjwt_issuer **out);

// Gives each claim that a path selects a Disclosure of its own. Issuing is `SDJWT_ERROR_CLAIM_NOT_FOUND` if a
// path selects nothing. Adds to earlier calls. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_conceal(sdjwt_issuer *issuer, const char *const *paths, size_t count);

// Conceals everything at every depth but iss, aud, iat, exp, nbf, cnf, vct, vct#integrity, aka_vcts and status.
// Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_conceal_all(sdjwt_issuer *issuer);

// Decoys in objects and in arrays, by one of `SDJWT_DECOYS_*`. 0 is none. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_decoys(sdjwt_issuer *issuer, uint32_t rule, size_t in_objects, size_t in_arrays);

// "rfc9901" (the default), "sd-cha-cha" or "draft-01". Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_format(sdjwt_issuer *issuer, const char *format);

// "sha-256" (the default), "sha-384", "sha-512", "sha3-256", "sha3-384" or "sha3-512". Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_hash(sdjwt_issuer *issuer, const char *hash);

// "compact" (the default), "flattened" or "general". Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_serialization(sdjwt_issuer *issuer, const char *serialization);

// The header's typ. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_type(sdjwt_issuer *issuer, const char *typ);

// The header's kid. Default: that of the signer's key, if it has one. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_kid(sdjwt_issuer *issuer, const char *kid);

// The header's x5c, from PEM CERTIFICATE blocks with the signer's first. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_x5c(sdjwt_issuer *issuer, const char *pem);

// Further header parameters, as a JSON object. Replaces those of an earlier call. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_header_parameters(sdjwt_issuer *issuer, const char *json);

// The bounds that an issued token must keep, which are copied. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_limits(sdjwt_issuer *issuer, const sdjwt_limits *limits);

// Makes a token from a JSON object of claims. `holder_key`, a public JWK or PEM, goes in cnf; with NULL there
// can be no key binding. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_issue(const sdjwt_issuer *issuer,
                                const char *claims_json,
                                const char *holder_key,
                                const sdjwt_signer *signer,
                                char **out);

// The first step of `sdjwt_issuer_issue`, for the issuer's `public_key` and an `algorithm` that may be NULL.
// Free `*out` with `sdjwt_pending_signature_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_prepare(const sdjwt_issuer *issuer,
                                  const char *claims_json,
                                  const char *holder_key,
                                  const char *public_key,
                                  const char *algorithm,
                                  sdjwt_pending_signature **out);

// Signs an issued token once more, under this issuer's header, into the general JSON serialization. The token
// is not verified: pass only one that you made or checked. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_add_signature(const sdjwt_issuer *issuer,
                                        const char *token,
                                        const sdjwt_signer *signer,
                                        char **out);

// The first step of `sdjwt_issuer_add_signature`. Free `*out` with `sdjwt_pending_signature_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_prepare_signature(const sdjwt_issuer *issuer,
                                            const char *token,
                                            const char *public_key,
                                            const char *algorithm,
                                            sdjwt_pending_signature **out);

// The processed payload as JSON: no digests, and each disclosed claim in its place. Free `*out` with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_claims_json(const sdjwt_claims *claims, char **out);

// The claims that `path` selects, which may be none. With a NULL `path`, every member and element at every
// depth, each container before its contents. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_claims_list(const sdjwt_claims *claims, const char *path, sdjwt_claim_list **out);

// The token's issuer, keys, times and types. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_claims_details(const sdjwt_claims *claims, sdjwt_details **out);

// A holder that accepts what `policy` does, which is copied. Free `*out` with `sdjwt_holder_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_holder_new(const sdjwt_policy *policy, sdjwt_holder **out);

// Checks a token as a verifier would, but for its aud. One with a KB-JWT is refused. Free `*out` with
// `sdjwt_credential_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_holder_import(const sdjwt_holder *holder, const char *token, sdjwt_credential **out);

// Imports the copies of a batch, and fetches each document once for all of them. One copy that is refused refuses
// them all. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_holder_import_batch(const sdjwt_holder *holder,
                                       const char *const *tokens,
                                       size_t count,
                                       sdjwt_credential_list **out);

// Another handle to the same credential, as to keep one past the record that it is in. Free `*out` with
// `sdjwt_credential_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_credential_clone(const sdjwt_credential *credential, sdjwt_credential **out);

// The credential's claims, borrowed from it; NULL for NULL. Thread-safe.
const sdjwt_claims *sdjwt_credential_claims(const sdjwt_credential *credential);

// The token with every Disclosure, to store. Never send it to a verifier. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_credential_token(const sdjwt_credential *credential, char **out);

// A presentation without its KB-JWT, for a verifier that passes it on. It checks nothing: import the result,
// and drop Disclosures with `sdjwt_credential_select_all_except`. A NULL `format` is "rfc9901". Free `*out`
// with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_without_key_binding(const char *presentation,
                                       const char *format,
                                       const sdjwt_limits *limits,
                                       char **out);

// Chooses what to show: each path's whole value and the containers around it, and nothing else. No paths
// reveal nothing; one that selects nothing is `SDJWT_ERROR_CLAIM_NOT_FOUND`. Free `*out` with
// `sdjwt_selection_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_credential_select(const sdjwt_credential *credential,
                                     const char *const *paths,
                                     size_t count,
                                     const sdjwt_key_binding *key_binding,
                                     sdjwt_selection **out);

// Chooses everything but what the paths select. A claim that would show all the same is
// `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_selection_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_credential_select_all_except(const sdjwt_credential *credential,
                                                const char *const *paths,
                                                size_t count,
                                                const sdjwt_key_binding *key_binding,
                                                sdjwt_selection **out);

// Takes `now`, in seconds since 1970, for the KB-JWT's iat. Needs `selection` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_set_time(sdjwt_selection *selection, int64_t now);

// "compact", "flattened" or "general". Default: the credential's. Needs `selection` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_set_serialization(sdjwt_selection *selection, const char *serialization);

// Keeps back the preview's `further_signatures`. Default: false. Needs `selection` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_drop_further_signatures(sdjwt_selection *selection, bool on);

// Puts the members of a JSON object in the KB-JWT, beside iat, aud, nonce and sd_hash. Replaces those of an
// earlier call. Needs `selection` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_set_key_binding_claims(sdjwt_selection *selection, const char *json);

// What the verifier will learn, for the consent screen. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_preview(const sdjwt_selection *selection, sdjwt_preview **out);

// The key-bound presentation. `signer` is called once, and not at all if its key is not the credential's
// (`SDJWT_ERROR_KEY_MISMATCH`). Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_present(const sdjwt_selection *selection, const sdjwt_signer *signer, char **out);

// The first step of `sdjwt_selection_present`, for the holder's `public_key` (a JWK or PEM) and an `algorithm`
// that may be NULL. Free `*out` with `sdjwt_pending_signature_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_prepare(const sdjwt_selection *selection,
                                     const char *public_key,
                                     const char *algorithm,
                                     sdjwt_pending_signature **out);

// The presentation of a selection that was made with `not_required`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_selection_present_unbound(const sdjwt_selection *selection, char **out);

// A verifier that accepts what `policy` does, which is copied. Free `*out` with `sdjwt_verifier_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_new(const sdjwt_policy *policy, sdjwt_verifier **out);

// A name under which a credential's own aud may list this verifier. The audience of a required key binding
// counts too; with neither, a credential that has an aud is refused. Needs `verifier` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_set_audience(sdjwt_verifier *verifier, const char *audience);

// How old a KB-JWT may be. Default: 300. Needs `verifier` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_set_max_key_binding_age(sdjwt_verifier *verifier, uint64_t seconds);

// Checks a presentation in any serialization. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_verify(const sdjwt_verifier *verifier,
                                   const char *presentation,
                                   const sdjwt_key_binding *key_binding,
                                   sdjwt_verified **out);

// Reads a token and checks no signature, to choose a key or to debug. A NULL `format` is "rfc9901". Free
// `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_inspect(const char *token, const char *format, const sdjwt_limits *limits, sdjwt_unverified **out);

// Like `sdjwt_inspect`, with tolerances as for `sdjwt_policy_tolerate`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_inspect_tolerating(const char *token,
                                      const char *format,
                                      const sdjwt_limits *limits,
                                      const char *const *tolerances,
                                      size_t count,
                                      sdjwt_unverified **out);

// Where status lists, metadata and images come from. The holders and verifiers that are then made from `policy`
// share the callback. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_fetcher(sdjwt_policy *policy,
                                      sdjwt_fetch_fn fetch,
                                      void *context,
                                      sdjwt_release_fn release);

// Lets URLs of internal hosts, such as localhost, reach the fetcher. HTTPS is still required. Default: false.
// Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_allow_internal_hosts(sdjwt_policy *policy, bool on);

// Refuses all but HTTPS to a public name or address, and gives the host to resolve. It looks nothing up. Free
// `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_retrieval_check_url(const char *url, char **out);

// Whether an IP address, 4 or 16 bytes in network order, is not globally reachable. NULL or any other length
// counts as internal. Thread-safe.
bool sdjwt_retrieval_is_internal(const uint8_t *address, size_t length);

// With the SD-JWT VC profile, whether status is checked on import and verification. Default: true. Needs `policy`
// to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_check_status(sdjwt_policy *policy, bool on);

// The longest that a status list is reused, whatever its ttl and exp. 0 always fetches. Default: a day. Needs
// `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_max_status_age(sdjwt_policy *policy, uint64_t seconds);

// The status now, as one of `SDJWT_STATUS_*`. It may call the fetcher. A list that cannot be had or trusted is
// `SDJWT_ERROR_STATUS_UNAVAILABLE`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_status(const sdjwt_policy *policy, const sdjwt_claims *claims, uint32_t *out);

// `entries` statuses, rounded up to whole bytes, of 1, 2, 4 or 8 `bits`, all valid. Free `*out` with
// `sdjwt_status_list_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_status_list_new(const char *uri, uint8_t bits, uint64_t entries, sdjwt_status_list **out);

// Reads what `sdjwt_status_list_json` wrote. Free `*out` with `sdjwt_status_list_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_status_list_parse(const char *uri,
                                     const char *json,
                                     const sdjwt_limits *limits,
                                     sdjwt_status_list **out);

// The statuses as JSON, to keep between runs. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_status_list_json(const sdjwt_status_list *list, char **out);

// Sets the status at `index`. Needs `list` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_status_list_set(sdjwt_status_list *list, uint64_t index, uint32_t status);

// The status at `index`. Past the end is `SDJWT_ERROR_INVALID_ARGUMENT`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_status_list_get(const sdjwt_status_list *list, uint64_t index, uint32_t *out);

// The token's iat and exp, in seconds since 1970, and its ttl in seconds. 0, the default, means the system's
// clock for iat, and leaves the others out. Needs `list` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_status_list_set_times(sdjwt_status_list *list, int64_t issued_at, int64_t expires_at, uint64_t ttl);

// A Status List Token, under this issuer's kid and x5c. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_issue_status_list(const sdjwt_issuer *issuer,
                                            const sdjwt_status_list *list,
                                            const sdjwt_signer *signer,
                                            char **out);

// The first step of `sdjwt_issuer_issue_status_list`. Free `*out` with `sdjwt_pending_signature_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_prepare_status_list(const sdjwt_issuer *issuer,
                                              const sdjwt_status_list *list,
                                              const char *public_key,
                                              const char *algorithm,
                                              sdjwt_pending_signature **out);

// Trusts x5c chains to the PEM CERTIFICATE blocks, or whose leaf is one of them, for tokens whose iss is `issuer`.
// With a NULL `issuer`, for any iss that `trust` does not name elsewhere; iss is then only the leaf's own word.
// Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_add_anchors(sdjwt_trust *trust, const char *issuer, const char *pem);

// Adds certificate revocation lists: one in DER, or any number of PEM X509 CRL blocks. A chain is then refused if
// a certificate is listed, or if its CA's list is out of date or not signed by that CA. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_add_crls(sdjwt_trust *trust, const uint8_t *crls, size_t length);

// Each certificate below the anchor needs a current CRL. Default: false, and a CA with no list passes. Needs `trust`
// to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_require_crls(sdjwt_trust *trust, bool on);

// Trusts the keys that `issuer`, an HTTPS URL, publishes as JWT VC Issuer Metadata. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_add_issuer_metadata(sdjwt_trust *trust, const char *issuer);

// A leaf certificate must have iss as a URI alternative name, or its host as a DNS name. Default: false. Needs
// `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_require_alternative_name(sdjwt_trust *trust, bool on);

// The certificate that signs a credential must carry this extended key usage, a dotted OID, and no CA above it may
// be limited to others. A certificate that names neither it nor status signing, but other purposes, then signs no
// status list. Default: any. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_require_extended_key_usage(sdjwt_trust *trust, const char *oid);

// The certificate that signs a status list must carry this extended key usage, a dotted OID. Default: none is
// required. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_require_status_extended_key_usage(sdjwt_trust *trust, const char *oid);

// A status list must be signed by the key that signed the credential. Default: false. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_trust_require_own_status_signer(sdjwt_trust *trust, bool on);

// The SD-JWT VC profile: typ, vct, the claims that may not be concealed, and status. Default: false. Needs
// `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_vc(sdjwt_policy *policy, bool on);

// Processes type metadata, which turns the profile on. Default: false. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_type_metadata(sdjwt_policy *policy, bool on);

// A type metadata document to use in place of fetching its vct. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_add_known_type(sdjwt_policy *policy, const char *json);

// Issues SD-JWT VCs: typ is dc+sd-jwt unless set, and claims that break the profile are refused. Default: false.
// Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_vc(sdjwt_issuer *issuer, bool on);

// The credential's name, colours and logo in the best of `locales` (BCP 47, the most wanted first). `*out` is
// NULL if the type metadata has none, or was not processed. Free it with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_claims_display(const sdjwt_claims *claims,
                                  const char *const *locales,
                                  size_t count,
                                  sdjwt_credential_display **out);

// The label, in the best of `locales`, of the claim at `path`, as a list of claims or a preview has it. `*out` is
// NULL if it has none. Free it with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_claims_claim_display(const sdjwt_claims *claims,
                                        const char *path,
                                        const char *const *locales,
                                        size_t count,
                                        sdjwt_claim_display **out);

// The bytes of an `sdjwt_image`: decodes a data: URI or calls the fetcher, and checks `integrity` unless that is
// NULL. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_image(const sdjwt_policy *policy,
                                const char *uri,
                                const char *integrity,
                                sdjwt_bytes **out);

// A batch with no copies yet. Free `*out` with `sdjwt_batch_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_batch_new(sdjwt_batch **out);

// One more copy. `holder_key` is NULL where ARKG derives it. `own_claims_json`, which may be NULL, is an object of
// claims for this copy alone, such as status. Needs `batch` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_batch_add_copy(sdjwt_batch *batch, const char *holder_key, const char *own_claims_json);

// iat, nbf and exp are rounded down to a multiple of this. 0 leaves them. Default: a day. Needs `batch` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_batch_set_rounding(sdjwt_batch *batch, uint64_t seconds);

// A token for each copy, in order. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_issue_batch(const sdjwt_issuer *issuer,
                                      const char *claims_json,
                                      const sdjwt_batch *batch,
                                      const sdjwt_signer *signer,
                                      sdjwt_string_list **out);

// The first step of `sdjwt_issuer_issue_batch`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_prepare_batch(const sdjwt_issuer *issuer,
                                        const char *claims_json,
                                        const sdjwt_batch *batch,
                                        const char *public_key,
                                        const char *algorithm,
                                        sdjwt_pending_signature_list **out);

// Reads a DCQL query; a wrong one is `SDJWT_ERROR_INVALID_QUERY`. Free `*out` with `sdjwt_request_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_new(const char *dcql_json, const sdjwt_key_binding *key_binding, sdjwt_request **out);

// Like `sdjwt_request_new`, with tolerances: "older-dcql", and those of a policy, which change nothing here. Free
// `*out` with `sdjwt_request_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_new_tolerating(const char *dcql_json,
                                          const sdjwt_key_binding *key_binding,
                                          const char *const *tolerances,
                                          size_t count,
                                          sdjwt_request **out);

// The names of the tolerances that the query needed. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_tolerated(const sdjwt_request *request, sdjwt_string_list **out);

// The request's transaction_data, as its base64url strings, and the types that you can show to the user. Any
// other type is `SDJWT_ERROR_INVALID_QUERY`. Needs `request` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_set_transaction_data(sdjwt_request *request,
                                                const char *const *encoded,
                                                size_t count,
                                                const char *const *known_types,
                                                size_t type_count);

// Takes `now`, in seconds since 1970, for expiry and for the KB-JWT's iat. Needs `request` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_set_time(sdjwt_request *request, int64_t now);

// How far the issuer's clock may be ahead, for nbf. Default: 60. Needs `request` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_set_leeway(sdjwt_request *request, uint64_t seconds);

// Also offers batches with no fresh copy left, which verifiers can link. Set it once the user agrees. Default:
// false. Needs `request` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_allow_reuse(sdjwt_request *request, bool on);

// Signs a KB-JWT even where the query waives it, if the credential has a key. Default: false. Needs `request` to
// itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_bind_when_possible(sdjwt_request *request, bool on);

// The transaction data, decoded for display. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_transactions(const sdjwt_request *request, sdjwt_transaction_list **out);

// Verifies every presentation of a vp_token, and checks them against the verifier's own request. One that is not
// what was asked for is `SDJWT_ERROR_NO_MATCH`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_verify_vp_token(const sdjwt_verifier *verifier,
                                            const char *vp_token,
                                            const sdjwt_request *request,
                                            sdjwt_presented_list **out);

// Matches a plain list of credentials, with no store: nothing is counted or spent. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_find(const sdjwt_request *request,
                                const sdjwt_credential *const *credentials,
                                size_t count,
                                sdjwt_matches **out);

// Why each credential of the right type is not offered for this query. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_query_match_missing(const sdjwt_query_match *query, sdjwt_missing_list **out);

// What the verifier would learn from this candidate. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_candidate_preview(const sdjwt_candidate *candidate, sdjwt_preview **out);

// The same credential with each later claim set that it meets. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_candidate_alternatives(const sdjwt_candidate *candidate, sdjwt_candidate_list **out);

// Takes the user's choice, such as `default_choice`. It must be from these matches and meet the request, or is
// `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_answer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_matches_answer(const sdjwt_matches *matches,
                                  const sdjwt_candidate *const *choice,
                                  size_t count,
                                  sdjwt_answer **out);

// Keeps back the `further_signatures` of each preview. Default: false. Needs `answer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_answer_drop_further_signatures(sdjwt_answer *answer, bool on);

// What the verifier will learn from each presentation, in the order of the choice. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_answer_previews(const sdjwt_answer *answer, sdjwt_preview_list **out);

// Finds and checks every signer, calls each once, durably marks the copies used, and gives the vp_token as JSON.
// A failure or a cancelled prompt spends no copy. `context` is not kept. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_answer_present(const sdjwt_answer *answer, sdjwt_keyring_fn keyring, void *context, char **out);

// The first step of `sdjwt_answer_present`. Free `*out` with `sdjwt_pending_answer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_answer_prepare(const sdjwt_answer *answer, sdjwt_pending_answer **out);

// A key for each signature that is needed, which may be none. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_answer_keys(const sdjwt_pending_answer *pending, sdjwt_holder_key_list **out);

// The bytes for the key at `index` to sign, with an `algorithm` that may be NULL. Another `public_key` is
// `SDJWT_ERROR_KEY_MISMATCH`, so call this for every key before the first prompt. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_answer_input(const sdjwt_pending_answer *pending,
                                        size_t index,
                                        const char *public_key,
                                        const char *algorithm,
                                        sdjwt_bytes **out);

// Verifies the signatures, in the order of the keys, durably marks the copies used, and gives the vp_token. If
// another presentation took a copy meanwhile, it is `SDJWT_ERROR_NO_MATCH`: prepare again. Free `*out` with
// `sdjwt_free`; `pending` is still yours to free. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_answer_finish(const sdjwt_pending_answer *pending,
                                         const sdjwt_bytes *signatures,
                                         size_t count,
                                         char **out);

// The credential queries for other formats than dc+sd-jwt. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_other_formats(const sdjwt_request *request, sdjwt_external_query_list **out);

// Leaves these credential queries to you, in place of those of an earlier call. A wallet names those that it has a
// credential for, which then count as met. A verifier names those that it can check. Needs `request` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_request_handle_externally(sdjwt_request *request, const char *const *query_ids, size_t count);

// Like `sdjwt_matches_answer`, with your own presentations for the queries that are handled externally. They go into
// the vp_token unread. Free `*out` with `sdjwt_answer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_matches_answer_with(const sdjwt_matches *matches,
                                       const sdjwt_candidate *const *choice,
                                       size_t count,
                                       const sdjwt_external_answer *external,
                                       size_t external_count,
                                       sdjwt_answer **out);

// Like `sdjwt_verifier_verify_vp_token`, and hands back unread the presentations for the queries that are handled
// externally. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_verify_mixed_vp_token(const sdjwt_verifier *verifier,
                                                  const char *vp_token,
                                                  const sdjwt_request *request,
                                                  sdjwt_mixed_vp_token **out);

// Opens the store in `folder`, which is made if need be. `key` is 32 secret bytes: keep them under the platform's
// keystore. A wrong key or a newer format is `SDJWT_ERROR_STORAGE`, and destroys nothing. A store of format 1 is
// migrated. Close `*out` with `sdjwt_store_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_open(const char *folder, const uint8_t *key, size_t length, sdjwt_store **out);

// Whether `folder` holds a store. Ask before making a key: a new one cannot open a store that exists. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_exists(const char *folder, bool *out);

// Whether `sdjwt_store_open` would take `key`: false only for a store that another key sealed, or whose files are
// all damaged. One that cannot be read now, or has a newer format, is `SDJWT_ERROR_STORAGE`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_accepts_key(const char *folder, const uint8_t *key, size_t length, bool *out);

// Deletes the store in `folder`, with no need of its key, and leaves other files alone. Free every handle to it
// first. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_erase(const char *folder);

// Takes `now`, in seconds since 1970, for the time wherever a request gives none. Needs `store` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_set_time(sdjwt_store *store, int64_t now);

// Stores one credential, or the copies of one batch, under one of `SDJWT_COPIES_*`. `key_names` says what you call
// each copy's key; it, or any of its elements, may be NULL. Durable when it returns. Free `*out` with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_add(const sdjwt_store *store,
                             const sdjwt_credential *const *credentials,
                             const char *const *key_names,
                             size_t count,
                             uint32_t copy_policy,
                             sdjwt_stored_credential **out);

// Adds more copies of the same claims, given as for `sdjwt_store_add`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_replenish(const sdjwt_store *store,
                                   const char *id,
                                   const sdjwt_credential *const *credentials,
                                   const char *const *key_names,
                                   size_t count,
                                   sdjwt_stored_credential **out);

// Every credential, expired ones too, the oldest first. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_list(const sdjwt_store *store, sdjwt_stored_credential_list **out);

// One credential; an unknown `id` is `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_get(const sdjwt_store *store, const char *id, sdjwt_stored_credential **out);

// Deletes a credential or an unreadable file, and gives the names of the keys that nothing else in the store
// uses, for you to delete. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_remove(const sdjwt_store *store, const char *id, sdjwt_string_list **out);

// Drops the copies that are spent or expired and the entries that have expired, and gives the names of the keys that
// nothing uses any more, for you to delete. A copy that a verifier is tied to stays, and so does one to show the
// credential by. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_prune(const sdjwt_store *store, sdjwt_string_list **out);

// What does not open, which is left as it is. It reads every file of the store, so it takes much longer than opening
// does. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_unreadable(const sdjwt_store *store, sdjwt_unreadable_list **out);

// Asks for the status of every copy, through the holder's fetcher, and keeps it for `sdjwt_store_find`. Free
// `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_check_status(const sdjwt_store *store,
                                      const char *id,
                                      const sdjwt_holder *holder,
                                      sdjwt_stored_credential **out);

// The choices that meet a request. Expired and revoked credentials are not offered. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_find(const sdjwt_store *store, const sdjwt_request *request, sdjwt_matches **out);

// Selects from a stored credential without DCQL, in any format. Presenting the answer gives the bare presentation.
// With no fresh copy it is `SDJWT_ERROR_NO_MATCH`, unless the user has agreed to `allow_reuse`. Free `*out` with
// `sdjwt_answer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_select(const sdjwt_store *store,
                                const char *id,
                                const char *const *paths,
                                size_t count,
                                const sdjwt_key_binding *key_binding,
                                bool allow_reuse,
                                sdjwt_answer **out);

// Keeps `text`, such as a flow under way or a refresh token, in place of any with its name. It is removed with the
// credential `credential_id`, or with NULL belongs to none. From `expires_at`, in seconds since 1970 and 0 for never,
// it is not found and `sdjwt_store_prune` drops it. Either way its `key_names` are then given up. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_put_entry(const sdjwt_store *store,
                                   const char *credential_id,
                                   const char *name,
                                   const char *text,
                                   int64_t expires_at,
                                   const char *const *key_names,
                                   size_t count);

// The entry `name` of a credential, or with a NULL `credential_id` of the store. `*out` is NULL if there is none.
// Free it with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_entry(const sdjwt_store *store,
                               const char *credential_id,
                               const char *name,
                               sdjwt_sealed_entry **out);

// Like `sdjwt_store_entry`, and durably deletes it: of all threads and processes, only one gets it. Its keys are then
// yours to keep or delete. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_take_entry(const sdjwt_store *store,
                                    const char *credential_id,
                                    const char *name,
                                    sdjwt_sealed_entry **out);

// The entries of a credential, or with a NULL `credential_id` those that belong to none, by name. Free `*out` with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_entries(const sdjwt_store *store, const char *credential_id, sdjwt_sealed_entry_list **out);

// Has this handle record each response before it is released. Default: false. Needs `store` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_keep_history(sdjwt_store *store, bool on);

// A filter that takes every entry. Free `*out` with `sdjwt_history_filter_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_history_filter_new(sdjwt_history_filter **out);

// Only the responses that showed the credential `id`. Needs `filter` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_history_filter_set_credential(sdjwt_history_filter *filter, const char *id);

// Only the responses to `audience`. Needs `filter` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_history_filter_set_verifier(sdjwt_history_filter *filter, const char *audience);

// Only the responses before `seconds` since 1970. Needs `filter` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_history_filter_set_older_than(sdjwt_history_filter *filter, int64_t seconds);

// At most `limit` entries. `before` is 0 for the first page, and then the last page's `next`. Free `*out` with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_history(const sdjwt_store *store,
                                 const sdjwt_history_filter *filter,
                                 uint64_t before,
                                 size_t limit,
                                 sdjwt_history_page **out);

// The entries as JSON, which is not sealed. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_export_history(const sdjwt_store *store, const sdjwt_history_filter *filter, char **out);

// Erases whole entries, and what previews know from them. No copy becomes fresh by it. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_store_erase_history(const sdjwt_store *store, const sdjwt_history_filter *filter);

// SD-Cha-Cha: "XChaCha20" (the default) or "ChaCha20". Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_cipher(sdjwt_issuer *issuer, const char *cipher);

// SD-Cha-Cha: leaves the padding out, so that a holder can forge short values. Default: false. Needs `issuer` to
// itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_unpadded(sdjwt_issuer *issuer, bool on);

// SD-Cha-Cha: accepts values without padding, short ones of which a holder can forge. Default: false. Needs
// `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_allow_unpadded(sdjwt_policy *policy, bool on);

// SD-Cha-Cha: the blinded claims as JSON, for an OpenID provider to sign as an ordinary JWT. `holder_key` is NULL
// where ARKG derives it. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_blinded_claims(const sdjwt_issuer *issuer,
                                         const char *claims_json,
                                         const char *holder_key,
                                         char **out);

// draft-01: digests are HMACs and not plain hashes. Default: false. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_hmac_digests(sdjwt_issuer *issuer, bool on);

// draft-01: conceals these members and replaces their names by random placeholders. Adds to earlier calls. Needs
// `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_blind_names(sdjwt_issuer *issuer, const char *const *paths, size_t count);

// draft-01: blinds the name of every concealed member. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_blind_all_names(sdjwt_issuer *issuer);

// Imports in any format. For SD-Cha-Cha, which needs this, `signer` does ECDH once, after the issuer's signature
// and the key are checked. Free `*out` with `sdjwt_credential_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_holder_import_with_key(const sdjwt_holder *holder,
                                          const char *token,
                                          const sdjwt_signer *signer,
                                          sdjwt_credential **out);

// The first step of `sdjwt_holder_import_with_key`, for the holder's `public_key` (a JWK or PEM). Free `*out` with
// `sdjwt_pending_import_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_holder_prepare_import(const sdjwt_holder *holder,
                                         const char *token,
                                         const char *public_key,
                                         sdjwt_pending_import **out);

// The key to do ECDH with. `*out` is NULL if the format needs none: then finish with no bytes. Free it with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_import_peer_key(const sdjwt_pending_import *pending, sdjwt_public_key **out);

// Takes the shared point's x coordinate at full width. Free `*out` with `sdjwt_credential_free`; `pending` is
// still yours to free. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_pending_import_finish(const sdjwt_pending_import *pending,
                                         const uint8_t *secret,
                                         size_t length,
                                         sdjwt_credential **out);

// A fresh seed. Free `*out` with `sdjwt_arkg_seed_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_arkg_seed_generate(sdjwt_arkg_seed **out);

// Reads the 64 bytes of `sdjwt_arkg_seed_bytes`. Free `*out` with `sdjwt_arkg_seed_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_arkg_seed_from_bytes(const uint8_t *secret, size_t length, sdjwt_arkg_seed **out);

// The secret, to keep under the platform's keystore. Free `*out` with `sdjwt_free`, which wipes it. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_arkg_seed_bytes(const sdjwt_arkg_seed *seed, sdjwt_bytes **out);

// The public seed as JSON, which the wallet gives to an issuer. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_arkg_seed_public_seed(const sdjwt_arkg_seed *seed, char **out);

// The key of a credential that was issued to this seed; another seed's is `SDJWT_ERROR_KEY_MISMATCH`. Free `*out`
// with `sdjwt_signer_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_arkg_seed_key_for(const sdjwt_arkg_seed *seed,
                                     const sdjwt_credential *credential,
                                     sdjwt_signer **out);

// Gives each token a fresh holder key from the wallet's `public_seed`, and the claim arkg: issue with a NULL
// `holder_key`. `ctx` has at most 64 bytes and may be empty. Needs `issuer` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_issuer_set_arkg(sdjwt_issuer *issuer, const char *public_seed, const uint8_t *ctx, size_t length);

// Imports, in any format, a token whose key comes from `seed`. Free `*out` with `sdjwt_credential_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_holder_import_with_seed(const sdjwt_holder *holder,
                                           const char *token,
                                           const sdjwt_arkg_seed *seed,
                                           sdjwt_credential **out);

// A compact JWE for an EC `public_key`, a JWK or PEM, with ECDH-ES and the `encryption` "A128GCM" or "A256GCM". Free
// `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_jwe_encrypt(const uint8_t *plaintext,
                               size_t length,
                               const char *public_key,
                               const char *encryption,
                               char **out);

// The plaintext, by a key that does ECDH. A JWE that was altered, or is for another key, is `SDJWT_ERROR_MALFORMED`.
// It says nothing about its sender. Free `*out` with `sdjwt_free`, which wipes it. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_jwe_decrypt(const char *jwe, const sdjwt_signer *signer, sdjwt_bytes **out);

// Like `sdjwt_policy_set_fetcher`, in its place. The library then follows redirects itself, within the retrieval
// rules. Needs `policy` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_policy_set_transport(sdjwt_policy *policy,
                                        sdjwt_transport_fn transport,
                                        void *context,
                                        sdjwt_release_fn release);

// Trusts nobody. Free `*out` with `sdjwt_verifier_trust_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_new(sdjwt_verifier_trust **out);

// Trusts x509_hash and x509_san_dns requests whose chain ends in one of these PEM CERTIFICATE blocks, or whose leaf is
// one of them. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_add_anchors(sdjwt_verifier_trust *trust, const char *pem);

// As `sdjwt_trust_add_crls`. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_add_crls(sdjwt_verifier_trust *trust, const uint8_t *crls, size_t length);

// As `sdjwt_trust_require_crls`. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_require_crls(sdjwt_verifier_trust *trust, bool on);

// The certificate that signs a request must carry this extended key usage, a dotted OID. Default: any. Needs `trust`
// to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_require_extended_key_usage(sdjwt_verifier_trust *trust, const char *oid);

// Trusts a verifier whose `client_id` has no prefix. It needs `keys` (a JWK, a JWK Set or PEM), `response_uris` or
// both: it must then sign with one, and name exactly one. `name` is for the user and the history. `metadata_json`
// takes the place of client_metadata. `name`, `keys` and `metadata_json` may be NULL. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_register(sdjwt_verifier_trust *trust,
                                           const char *client_id,
                                           const char *name,
                                           const char *keys,
                                           const char *const *response_uris,
                                           size_t count,
                                           const char *metadata_json);

// Also takes requests that nobody signed. Such a request never gets a stored copy that another verifier has seen.
// Default: false. Needs `trust` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_verifier_trust_allow_unsigned(sdjwt_verifier_trust *trust, bool on);

// All that OpenID4VP allows, but for transaction data, from the verifiers of `trust`, which is copied. Free `*out`
// with `sdjwt_wallet_options_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_new(const sdjwt_verifier_trust *trust, sdjwt_wallet_options **out);

// Refuses whatever HAIP 1.0 forbids, and signs a KB-JWT for every credential that has a key. Default: false. Needs
// `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_haip(sdjwt_wallet_options *options, bool on);

// Adds a type of transaction data that you can show, with the fields that it must and may have beside type,
// credential_ids and transaction_data_hashes_alg. A request with any other type or field is refused. Needs `options`
// to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_add_transaction_type(sdjwt_wallet_options *options,
                                                       const char *kind,
                                                       const char *const *required_fields,
                                                       size_t required_count,
                                                       const char *const *optional_fields,
                                                       size_t optional_count);

// Also takes transaction data of unknown types: for a tool that shows the whole JSON, and not for an app. Default:
// false. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_allow_any_transaction_type(sdjwt_wallet_options *options, bool on);

// Adds a format that you answer with your own code, such as "mso_mdoc". `parameters_json` is its entry in the wallet's
// vp_formats_supported, and may be "{}". Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_add_other_format(sdjwt_wallet_options *options,
                                                   const char *format,
                                                   const char *parameters_json);

// Adds a URL scheme that a verifier may send the user to. Without any, a redirect needs https, or an app's scheme with
// a dot in it. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_add_redirect_scheme(sdjwt_wallet_options *options, const char *scheme);

// The issuer of the wallet's metadata, which a Request Object may then have as its aud. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_wallet_id(sdjwt_wallet_options *options, const char *wallet_id);

// Lets peers name internal hosts, and http origins: for development. Default: false. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_allow_internal_hosts(sdjwt_wallet_options *options, bool on);

// The time for each exchange. Default: 15,000. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_timeout(sdjwt_wallet_options *options, uint32_t milliseconds);

// Other bounds on a request's certificates, signatures and nesting, which are copied. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_limits(sdjwt_wallet_options *options, const sdjwt_limits *limits);

// Records each response and each declined request in the store's history. Default: true. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_keep_history(sdjwt_wallet_options *options, bool on);

// Takes `now`, in seconds since 1970, for the time, and not the system's clock. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_time(sdjwt_wallet_options *options, int64_t now);

// How far a peer's clock may differ from this one. Default: 60. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_leeway(sdjwt_wallet_options *options, uint64_t seconds);

// Accepts these harmless faults: "unsafe-characters", "request-media-type" and "older-dcql". Those of a policy change
// nothing here. Adds to earlier calls. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_tolerate(sdjwt_wallet_options *options, const char *const *tolerances, size_t count);

// What credentials are accepted, and from whom. Getting and refreshing them needs it. `policy` is copied; the wallet
// applies the SD-JWT VC profile, and fetches through its own transport. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_issuers(sdjwt_wallet_options *options, const sdjwt_policy *policy);

// The wallet's OAuth client id, which is the same for all its users. Signing in and attestations need one. Needs
// `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_client_id(sdjwt_wallet_options *options, const char *client_id);

// Where the browser comes back to after signing in. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_redirect_uri(sdjwt_wallet_options *options, const char *uri);

// How many copies to ask for, from 1 to 100, if the issuer gives as many. Default: 10. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_copies(sdjwt_wallet_options *options, size_t copies);

// Refuses an issuer whose metadata is not signed by a signer that the policy trusts for it, so that no code goes to a
// stranger. Default: false. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_require_signed_metadata(sdjwt_wallet_options *options, bool on);

// Says that your event loop meets `SDJWT_PROGRESS_ATTESTATION`. `sdjwt_wallet_options_set_attester` implies it.
// Default: false. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_attestations(sdjwt_wallet_options *options, bool on);

// Answers an `sdjwt_create_keys_fn` with a JWK or PEM for each name, in their order. They are copied at once.
void sdjwt_reply_keys(sdjwt_reply *reply, const char *const *public_keys, size_t count);

// Answers an `sdjwt_prove_fn` with a raw or DER signature for each proof, in their order. They are copied at once.
void sdjwt_reply_signatures(sdjwt_reply *reply, const sdjwt_bytes *signatures, size_t count);

// How the blocking calls speak HTTP. They need a key provider too. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_transport(sdjwt_wallet_options *options,
                                                sdjwt_transport_fn transport,
                                                void *context,
                                                sdjwt_release_fn release);

// How the blocking calls find and delete keys. They need a transport too. With a NULL `delete_key` each deletion
// fails, and leaves its key for `sdjwt_store_prune` to name. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_key_provider(sdjwt_wallet_options *options,
                                                   sdjwt_keyring_fn keyring,
                                                   sdjwt_delete_key_fn delete_key,
                                                   void *context,
                                                   sdjwt_release_fn release);

// How the blocking calls make keys for an issuer, and prove that they hold them. The key provider must find and delete
// these keys by the same names. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_key_maker(sdjwt_wallet_options *options,
                                                sdjwt_create_keys_fn create_keys,
                                                sdjwt_prove_fn prove,
                                                void *context,
                                                sdjwt_release_fn release);

// How the blocking calls get wallet and key attestations, which HAIP and some issuers require. Needs `options` to
// itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_attester(sdjwt_wallet_options *options,
                                               sdjwt_attest_fn attest,
                                               void *context,
                                               sdjwt_release_fn release);

// Has the blocking calls report each exchange. Needs `options` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_options_set_trace(sdjwt_wallet_options *options,
                                            sdjwt_trace_fn trace,
                                            void *context,
                                            sdjwt_release_fn release);

// A wallet over `store`, which you can go on using, with a copy of `options`. Those have no callback at all, or else a
// transport, a key provider and, if they have issuers, a key maker. Free `*out` with `sdjwt_wallet_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_new(const sdjwt_store *store, const sdjwt_wallet_options *options, sdjwt_wallet **out);

// Like `sdjwt_wallet_new`, over a plain list. Nothing is counted, spent or recorded, so you must keep a copy from
// being shown twice. Free `*out` with `sdjwt_wallet_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_from_credentials(const sdjwt_credential *const *credentials,
                                           size_t count,
                                           const sdjwt_wallet_options *options,
                                           sdjwt_wallet **out);

// Reads a link under any scheme: fetches its Request Object, authenticates the verifier and matches the query. It
// sends nothing else, even if it fails. A request that nothing matches is read like any other, for the user to
// decline. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_request(const sdjwt_wallet *wallet, const char *link, sdjwt_presentation_request **out);

// The steps of `sdjwt_wallet_read_request`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_request_flow(const sdjwt_wallet *wallet, const char *link, sdjwt_flow **out);

// Reads a request of the Digital Credentials API, with no exchange and no callback: {"protocol": ..., "data": ...}, or
// {"requests": [...]}. `origin` must be the caller's as the platform gives it, and never come from the request. Free
// `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_dc_api_request(const sdjwt_wallet *wallet,
                                              const char *request_json,
                                              const char *origin,
                                              sdjwt_presentation_request **out);

// Tells a verifier that its request was faulty, with the `response` of an error. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_send_error(const sdjwt_wallet *wallet,
                                     const sdjwt_error_response *response,
                                     sdjwt_presentation_result **out);

// The steps of `sdjwt_wallet_send_error`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_send_error_flow(const sdjwt_wallet *wallet,
                                          const sdjwt_error_response *response,
                                          sdjwt_flow **out);

// Removes a credential, as `sdjwt_store_remove` does, and deletes its keys. Those that cannot be deleted are tried
// again by `sdjwt_wallet_prune`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_remove(const sdjwt_wallet *wallet, const char *id);

// The steps of `sdjwt_wallet_remove`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_remove_flow(const sdjwt_wallet *wallet, const char *id, sdjwt_flow **out);

// Drops the spent and expired copies, as `sdjwt_store_prune` does, and deletes their keys. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_prune(const sdjwt_wallet *wallet);

// The steps of `sdjwt_wallet_prune`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_prune_flow(const sdjwt_wallet *wallet, sdjwt_flow **out);

// The same request matched again, with batches that have no fresh copy left. Call it once the user has agreed to be
// linkable. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_allowing_reuse(const sdjwt_presentation_request *request,
                                                       sdjwt_presentation_request **out);

// The same request matched again, with these credential queries left to you, as by `sdjwt_request_handle_externally`.
// Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_handling_externally(const sdjwt_presentation_request *request,
                                                            const char *const *query_ids,
                                                            size_t count,
                                                            sdjwt_presentation_request **out);

// Signs the chosen candidates of `matches`, spends their copies, and sends the response or gives it to you. If it
// fails before that, nothing is spent and the user can choose again. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_respond(const sdjwt_presentation_request *request,
                                                const sdjwt_candidate *const *choice,
                                                size_t count,
                                                sdjwt_presentation_result **out);

// Like `sdjwt_presentation_request_respond`, with your own presentations for the queries that you handle. Free `*out`
// with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_respond_with(const sdjwt_presentation_request *request,
                                                     const sdjwt_candidate *const *choice,
                                                     size_t count,
                                                     const sdjwt_external_answer *external,
                                                     size_t external_count,
                                                     sdjwt_presentation_result **out);

// The steps of `sdjwt_presentation_request_respond_with`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_respond_flow(const sdjwt_presentation_request *request,
                                                     const sdjwt_candidate *const *choice,
                                                     size_t count,
                                                     const sdjwt_external_answer *external,
                                                     size_t external_count,
                                                     sdjwt_flow **out);

// Sends again, byte for byte, a response that got no answer or an error. It signs and spends nothing. Free `*out` with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_resend(const sdjwt_presentation_request *request,
                                               sdjwt_presentation_result **out);

// The steps of `sdjwt_presentation_request_resend`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_resend_flow(const sdjwt_presentation_request *request, sdjwt_flow **out);

// Answers access_denied, which is also the answer when nothing matches. Call it only on the user's word: an answer
// that comes at once would show that there was nothing to choose. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_decline(const sdjwt_presentation_request *request,
                                                sdjwt_presentation_result **out);

// The steps of `sdjwt_presentation_request_decline`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_decline_flow(const sdjwt_presentation_request *request, sdjwt_flow **out);

// Answers invalid_transaction_data, for a field whose value you find wrong for its type. Free `*out` with
// `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_reject_transaction_data(const sdjwt_presentation_request *request,
                                                                sdjwt_presentation_result **out);

// The steps of `sdjwt_presentation_request_reject_transaction_data`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_presentation_request_reject_transaction_data_flow(const sdjwt_presentation_request *request,
                                                                     sdjwt_flow **out);

// Reads a Credential Offer under any scheme, with the metadata of its issuer. It spends no code, and makes no key. The
// displays are in the best of `locales` (BCP 47, the most wanted first). Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_offer(const sdjwt_wallet *wallet,
                                     const char *link,
                                     const char *const *locales,
                                     size_t locale_count,
                                     sdjwt_offer **out);

// The steps of `sdjwt_wallet_read_offer`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_offer_flow(const sdjwt_wallet *wallet,
                                          const char *link,
                                          const char *const *locales,
                                          size_t locale_count,
                                          sdjwt_flow **out);

// Like `sdjwt_wallet_read_offer` without a link: what an issuer gives to a user who signs in. With no
// `configuration_ids`, all that it has. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_issuer(const sdjwt_wallet *wallet,
                                      const char *issuer,
                                      const char *const *configuration_ids,
                                      size_t count,
                                      const char *const *locales,
                                      size_t locale_count,
                                      sdjwt_offer **out);

// The steps of `sdjwt_wallet_read_issuer`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_read_issuer_flow(const sdjwt_wallet *wallet,
                                           const char *issuer,
                                           const char *const *configuration_ids,
                                           size_t count,
                                           const char *const *locales,
                                           size_t locale_count,
                                           sdjwt_flow **out);

// Gets the credentials of `configuration_ids`, or with none all that are supported, or starts the sign-in. `tx_code`
// may be NULL unless the offer has a `transaction_code`. Call it again after a cancelled prompt, or after a wrong
// code, which is `SDJWT_ERROR_REFUSED_BY_PEER` with "invalid_grant". If one of several credentials fails, the others
// are stored all the same. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_offer_accept(const sdjwt_offer *offer,
                                const char *const *configuration_ids,
                                size_t count,
                                const char *tx_code,
                                sdjwt_issuance_step **out);

// The steps of `sdjwt_offer_accept`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_offer_accept_flow(const sdjwt_offer *offer,
                                     const char *const *configuration_ids,
                                     size_t count,
                                     const char *tx_code,
                                     sdjwt_flow **out);

// Carries on with the issuance that the browser's `redirect` belongs to, also one that another process began. One that
// belongs to none, or comes twice, is `SDJWT_ERROR_INVALID_REQUEST`. With NULL, it gets every new credential that is
// deferred and due, or was interrupted. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_resume(const sdjwt_wallet *wallet, const char *redirect, sdjwt_issuance_step **out);

// The steps of `sdjwt_wallet_resume`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_resume_flow(const sdjwt_wallet *wallet, const char *redirect, sdjwt_flow **out);

// Checks the status of one credential, or of all if `id` is NULL, gets more copies where few are left, and prunes. Its
// timing tells the issuer something, so run it on a schedule and never because of a presentation. While a request of
// this wallet is unanswered it is `SDJWT_ERROR_INVALID_ARGUMENT`. Free `*out` with `sdjwt_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_refresh(const sdjwt_wallet *wallet, const char *id, sdjwt_refreshed_list **out);

// The steps of `sdjwt_wallet_refresh`. Free `*out` with `sdjwt_flow_free`. Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_wallet_refresh_flow(const sdjwt_wallet *wallet, const char *id, sdjwt_flow **out);

// Runs up to the next need or the end, and may read and write the store on the way. An error ends the flow, but for
// the `SDJWT_ERROR_INVALID_ARGUMENT` of a call that comes before the last need was met. Free `*out` with `sdjwt_free`.
// Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_advance(sdjwt_flow *flow, sdjwt_progress **out);

// Meets `SDJWT_PROGRESS_EXCHANGE` with the peer's answer, whatever its status. Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_supply_response(sdjwt_flow *flow,
                                        uint16_t http_status,
                                        const sdjwt_http_header *headers,
                                        size_t header_count,
                                        const uint8_t *body,
                                        size_t length);

// As `sdjwt_pending_answer_input`, for the `keys` of `SDJWT_PROGRESS_SIGNATURES`. Free `*out` with `sdjwt_free`.
// Thread-safe.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_signing_input(const sdjwt_flow *flow,
                                      size_t index,
                                      const char *public_key,
                                      const char *algorithm,
                                      sdjwt_bytes **out);

// Meets `SDJWT_PROGRESS_SIGNATURES` or `SDJWT_PROGRESS_PROOFS`, raw or DER and in its order. The next advance verifies
// them. Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_supply_signatures(sdjwt_flow *flow, const sdjwt_bytes *signatures, size_t count);

// Meets `SDJWT_PROGRESS_NEW_KEYS` with a JWK or PEM for each name, in their order. Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_supply_keys(sdjwt_flow *flow, const char *const *public_keys, size_t count);

// Meets `SDJWT_PROGRESS_ATTESTATION`. Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_supply_attestation(sdjwt_flow *flow, const char *jwt);

// Meets `SDJWT_PROGRESS_DELETE_KEYS`. Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_confirm_deletion(sdjwt_flow *flow);

// Says that the last need cannot be met. Advance the flow until it ends with this `code`, such as
// `SDJWT_ERROR_SIGNER_CANCELLED`, which for an exchange becomes `SDJWT_ERROR_TRANSPORT`. `message` may be NULL; it is
// copied into the error, so keep URLs and secrets out. Needs `flow` to itself.
SDJWT_MUST_USE
sdjwt_error *sdjwt_flow_fail(sdjwt_flow *flow, uint32_t code, const char *message);

// Wipes and frees a string, a record or a handle that the library gave you. NULL is ignored. No thread may
// still be using it, or anything that it points to.
void sdjwt_free(void *result);

// `sdjwt_free` for this type.
void sdjwt_error_free(sdjwt_error *error);

// `sdjwt_free` for this type.
void sdjwt_signer_free(sdjwt_signer *signer);

// `sdjwt_free` for this type.
void sdjwt_pending_signature_free(sdjwt_pending_signature *pending);

// `sdjwt_free` for this type.
void sdjwt_limits_free(sdjwt_limits *limits);

// `sdjwt_free` for this type.
void sdjwt_trust_free(sdjwt_trust *trust);

// `sdjwt_free` for this type.
void sdjwt_policy_free(sdjwt_policy *policy);

// `sdjwt_free` for this type.
void sdjwt_issuer_free(sdjwt_issuer *issuer);

// `sdjwt_free` for this type.
void sdjwt_holder_free(sdjwt_holder *holder);

// `sdjwt_free` for this type.
void sdjwt_credential_free(sdjwt_credential *credential);

// `sdjwt_free` for this type.
void sdjwt_selection_free(sdjwt_selection *selection);

// `sdjwt_free` for this type.
void sdjwt_verifier_free(sdjwt_verifier *verifier);

// `sdjwt_free` for this type.
void sdjwt_status_list_free(sdjwt_status_list *list);

// `sdjwt_free` for this type.
void sdjwt_batch_free(sdjwt_batch *batch);

// `sdjwt_free` for this type.
void sdjwt_request_free(sdjwt_request *request);

// `sdjwt_free` for this type.
void sdjwt_answer_free(sdjwt_answer *answer);

// `sdjwt_free` for this type.
void sdjwt_pending_answer_free(sdjwt_pending_answer *pending);

// `sdjwt_free` for this type.
void sdjwt_store_free(sdjwt_store *store);

// `sdjwt_free` for this type.
void sdjwt_history_filter_free(sdjwt_history_filter *filter);

// `sdjwt_free` for this type.
void sdjwt_pending_import_free(sdjwt_pending_import *pending);

// `sdjwt_free` for this type.
void sdjwt_arkg_seed_free(sdjwt_arkg_seed *seed);

// `sdjwt_free` for this type.
void sdjwt_verifier_trust_free(sdjwt_verifier_trust *trust);

// `sdjwt_free` for this type.
void sdjwt_wallet_options_free(sdjwt_wallet_options *options);

// `sdjwt_free` for this type.
void sdjwt_wallet_free(sdjwt_wallet *wallet);

// `sdjwt_free` for this type.
void sdjwt_flow_free(sdjwt_flow *flow);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SDJWT_H */
