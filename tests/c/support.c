#include "support.h"

#include <ftw.h>
#include <unistd.h>

void *unwritten;
const sdjwt_key_binding BOUND = {.audience = "https://verifier.example", .nonce = "1234567890"};
const sdjwt_key_binding UNBOUND = {.not_required = true};

void fail(const char *where, const char *what, const char *why) {
    fprintf(stderr, "%s: FAILED: %s: %s\n", where, what, why);
    exit(1);
}

void check_same(const char *where, const char *actual, const char *wanted) {
    if (!actual || strcmp(actual, wanted) != 0) fail(where, wanted, actual ? actual : "NULL");
}

void check_ok(const char *where, sdjwt_error *error) {
    if (error) fail(where, error->name, error->message);
}

void check_fails(const char *where, uint32_t code, const char *words, sdjwt_error *error) {
    if (!error) fail(where, "the call", "succeeded");
    if (error->code != code || !*error->message || !HAS(error->message, words)) {
        fail(where, error->name, error->message);
    }
    if (unwritten) fail(where, "the call", "failed and wrote its output");
    sdjwt_error_free(error);
}

static void *kept[1024];
static size_t kept_count, spared_count;

void *keep(void *result) {
    CHECK(kept_count < COUNT(kept));
    return kept[kept_count++] = result;
}

// Oldest first, so that each handle outlives those that it was made from. Valgrind must find no pointer left.
void free_kept(void) {
    for (size_t i = spared_count; i < kept_count; i++) {
        sdjwt_free(kept[i]);
        kept[i] = NULL;
    }
    kept_count = spared_count;
}

void keep_to_the_end(void) {
    spared_count = kept_count;
}

void run(const char *name, void (*test)(void)) {
    test();
    free_kept();
    printf("ok %s\n", name);
    fflush(stdout);
}

static char folders[32][256];
static size_t folder_count;

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk) {
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_folders(void) {
    for (size_t i = 0; i < folder_count; i++) nftw(folders[i], remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *temporary_folder(void) {
    CHECK(folder_count < COUNT(folders));
    char *folder = folders[folder_count];
    snprintf(folder, sizeof *folders, "%s/sdjwt-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    CHECK(mkdtemp(folder));
    if (folder_count++ == 0) atexit(remove_folders);
    return folder;
}

sdjwt_signer *new_key(const char *algorithm) {
    GET(sdjwt_signer, key, sdjwt_signer_generate, algorithm);
    return key;
}

const char *jwk_of(const sdjwt_signer *key) {
    GET(sdjwt_public_key, public_key, sdjwt_signer_public_key, key);
    return public_key->jwk;
}

parties new_parties(void) {
    parties all = {.issuer_key = new_key("ES256"), .holder_key = new_key("ES256")};
    OK(sdjwt_issuer_new(&all.issuer));
    OK(sdjwt_issuer_conceal_all(keep(all.issuer)));
    OK(sdjwt_trust_new(&all.trust));
    OK(sdjwt_trust_add_keys(keep(all.trust), ISSUER, jwk_of(all.issuer_key)));
    OK(sdjwt_policy_new(all.trust, &all.policy));
    keep(all.policy);
    return all;
}

const char *issue(const parties *all, const char *claims) {
    GET(char, token, sdjwt_issuer_issue, all->issuer, claims, jwk_of(all->holder_key), all->issuer_key);
    return token;
}

sdjwt_holder *holder_of(const parties *all) {
    GET(sdjwt_holder, holder, sdjwt_holder_new, all->policy);
    return holder;
}

sdjwt_verifier *verifier_of(const parties *all) {
    GET(sdjwt_verifier, verifier, sdjwt_verifier_new, all->policy);
    return verifier;
}

sdjwt_credential *import(const parties *all, const char *token) {
    GET(sdjwt_credential, credential, sdjwt_holder_import, holder_of(all), token);
    return credential;
}

sdjwt_selection *select_name(const parties *all) {
    GET(sdjwt_selection, selection, sdjwt_credential_select, import(all, issue(all, CLAIMS)), LIST("given_name"),
        &BOUND);
    return selection;
}

const sdjwt_verified *verify(const parties *all, const char *presentation) {
    GET(sdjwt_verified, verified, sdjwt_verifier_verify, verifier_of(all), presentation, &BOUND);
    CHECK(verified->holder_proof == SDJWT_HOLDER_PROOF_PROVED);
    return verified;
}

const sdjwt_claim *claim_at(const sdjwt_claim_list *claims, const char *path) {
    for (size_t i = 0; i < claims->count; i++) {
        if (strcmp(claims->items[i]->path, path) == 0) return claims->items[i];
    }
    fail(HERE, path, "is not listed");
    return NULL;
}

void keystore_sign(void *context, const uint8_t *message, size_t length, sdjwt_reply *reply) {
    keystore *store = context;
    __atomic_fetch_add(&store->prompts, 1, __ATOMIC_RELAXED);
    sdjwt_bytes *signature;
    OK(sdjwt_signer_sign(store->key, message, length, &signature));
    sdjwt_reply_bytes(reply, signature->data, signature->length);
    sdjwt_free(signature);
}

sdjwt_signer *keystore_signer(keystore *store) {
    GET(sdjwt_signer, signer, sdjwt_signer_new, jwk_of(store->key), NULL, keystore_sign, store, NULL);
    return signer;
}

void count_release(void *context) {
    ++*(int *)context;
}

const char *second_step(const sdjwt_pending_signature *pending, const sdjwt_signer *key) {
    GET(sdjwt_bytes, input, sdjwt_pending_signature_input, pending);
    GET(sdjwt_bytes, signature, sdjwt_signer_sign, key, input->data, input->length);
    FAILS(SIGNER_FAILED, sdjwt_pending_signature_finish(pending, signature->data, signature->length - 1, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_pending_signature_finish(pending, signature->data, (size_t)-1, UNWRITTEN));
    GET(char, token, sdjwt_pending_signature_finish, pending, signature->data, signature->length);
    return token;
}
