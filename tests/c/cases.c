// Runs the cases that cases.jq writes to standard input, and prints the outcome of each as a line of JSON.

#include "wallet_support.h"

// Returns the error of a call, or has its output freed when the case ends.
#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        sdjwt_error *refusal = call;                                                                                   \
        if (refusal) return refusal;                                                                                   \
    } while (0)
#define TRY_GET(type, name, function, ...)                                                                             \
    type *name;                                                                                                        \
    TRY(function(__VA_ARGS__, &name));                                                                                 \
    keep(name)

enum { MAX_FIELDS = 512 };

static char *names[MAX_FIELDS], *values[MAX_FIELDS];
static size_t field_count;

typedef struct {
    const char *items[MAX_FIELDS];
    size_t count;
} list;

static list every(const char *name) {
    list found = {.count = 0};
    for (size_t i = 0; i < field_count; i++) {
        if (strcmp(names[i], name) == 0) found.items[found.count++] = values[i];
    }
    return found;
}

static const char *field(const char *name) {
    return every(name).items[0];
}

static int64_t now(void) {
    return strtoll(field("now"), NULL, 10);
}

static sdjwt_key_binding key_binding(void) {
    return (sdjwt_key_binding){field("aud"), field("nonce"), !field("aud")};
}

static void fetch(void *context, const sdjwt_fetch_request *request, sdjwt_reply *reply) {
    (void)context;
    const list urls = every("urls"), bodies = every("bodies");
    for (size_t i = 0; i < urls.count; i++) {
        if (strcmp(urls.items[i], request->url) != 0) continue;
        sdjwt_reply_bytes(reply, (const uint8_t *)bodies.items[i], strlen(bodies.items[i]));
    }
}

static sdjwt_error *make_policy(sdjwt_policy **policy) {
    sdjwt_trust *trust;
    OK(sdjwt_trust_new(&trust));
    keep(trust);
    if (field("issuer_key")) TRY(sdjwt_trust_add_keys(trust, NULL, field("issuer_key")));
    if (field("trust_anchors")) TRY(sdjwt_trust_add_anchors(trust, NULL, field("trust_anchors")));
    if (field("crls")) TRY(sdjwt_trust_add_crls(trust, (const uint8_t *)field("crls"), strlen(field("crls"))));
    const list issuers = every("trusted_issuers");
    for (size_t i = 0; i < issuers.count; i++) TRY(sdjwt_trust_add_issuer_metadata(trust, issuers.items[i]));
    OK(sdjwt_policy_new(trust, policy));
    OK(sdjwt_policy_set_time(keep(*policy), now()));
    if (field("format")) OK(sdjwt_policy_set_format(*policy, field("format")));
    OK(sdjwt_policy_allow_unpadded(*policy, field("allow_unpadded")));
    OK(sdjwt_policy_set_vc(*policy, field("vc")));
    OK(sdjwt_policy_set_type_metadata(*policy, field("type_metadata")));
    OK(sdjwt_policy_set_fetcher(*policy, fetch, NULL, NULL));
    const list tolerances = every("tolerate"), urls = every("urls"), bodies = every("bodies");
    OK(sdjwt_policy_tolerate(*policy, tolerances.items, tolerances.count));
    for (size_t i = 0; i < urls.count; i++) {
        if (!HAS(urls.items[i], "://")) TRY(sdjwt_policy_add_known_type(*policy, bodies.items[i]));
    }
    return NULL;
}

static sdjwt_error *verify_case(const sdjwt_policy *policy, const char *token) {
    const sdjwt_key_binding binding = key_binding();
    GET(sdjwt_verifier, verifier, sdjwt_verifier_new, policy);
    TRY_GET(sdjwt_verified, verified, sdjwt_verifier_verify, verifier, token, &binding);
    printf("\"claims\":%s", verified->claims_json);
    return NULL;
}

static sdjwt_error *present_case(const sdjwt_policy *policy) {
    const sdjwt_key_binding binding = key_binding();
    const list paths = every("reveal");
    sdjwt_signer *key = NULL;
    if (field("holder_key")) TRY(sdjwt_signer_parse(field("holder_key"), NULL, &key));
    keep(key);
    GET(sdjwt_holder, holder, sdjwt_holder_new, policy);
    sdjwt_credential *credential;
    TRY(key ? sdjwt_holder_import_with_key(holder, field("token"), key, &credential)
            : sdjwt_holder_import(holder, field("token"), &credential));
    TRY_GET(sdjwt_selection, selection, sdjwt_credential_select, keep(credential), paths.items, paths.count, &binding);
    OK(sdjwt_selection_set_time(selection, now()));
    char *sent;
    TRY(binding.not_required ? sdjwt_selection_present_unbound(selection, &sent)
                             : sdjwt_selection_present(selection, key, &sent));
    const list absent = every("absent");
    for (size_t i = 0; i < absent.count; i++) CHECK(!HAS(sent, absent.items[i]));
    // Only a compact presentation is taken apart, and that needs no escapes.
    if (*sent != '{') printf("\"sent\":\"%s\",", sent);
    OK(verify_case(policy, keep(sent)));
    return NULL;
}

static sdjwt_error *answer_case(const sdjwt_policy *policy) {
    const sdjwt_key_binding binding = key_binding();
    const list tokens = every("tokens"), data = every("transaction_data"), types = every("types");
    const list tolerances = every("tolerate");
    TRY_GET(sdjwt_request, request, sdjwt_request_new_tolerating, field("query"), &binding, tolerances.items,
            tolerances.count);
    TRY(sdjwt_request_set_transaction_data(request, data.items, data.count, types.items, types.count));
    OK(sdjwt_request_set_time(request, now()));
    OK(sdjwt_request_bind_when_possible(request, true));

    GET(sdjwt_holder, holder, sdjwt_holder_new, policy);
    const sdjwt_credential *credentials[MAX_FIELDS];
    for (size_t i = 0; i < tokens.count; i++) {
        TRY_GET(sdjwt_credential, credential, sdjwt_holder_import, holder, tokens.items[i]);
        credentials[i] = credential;
    }
    TRY_GET(sdjwt_matches, matches, sdjwt_request_find, request, credentials, tokens.count);
    if (matches->refusal) {
        printf("\"error\":\"%s\"", matches->refusal->name);
        return NULL;
    }
    GET(sdjwt_signer, key, sdjwt_signer_parse, field("holder_key"), NULL);
    TRY_GET(char, vp_token, sdjwt_answer_present, default_answer(matches), the_only_key, key);
    GET(sdjwt_verifier, verifier, sdjwt_verifier_new, policy);
    GET(sdjwt_presented_list, presented, sdjwt_verifier_verify_vp_token, verifier, vp_token, request);
    printf("\"vp_token\":%s", vp_token);
    return NULL;
}

static sdjwt_error *run_case(const char *op) {
    sdjwt_policy *policy;
    TRY(make_policy(&policy));
    if (strcmp(op, "present") == 0) return present_case(policy);
    if (strcmp(op, "answer") == 0) return answer_case(policy);
    SAME(op, "verify");
    return verify_case(policy, field("token"));
}

static char *read_text(void) {
    char *text = NULL;
    size_t capacity = 0;
    if (getdelim(&text, &capacity, '\0', stdin) >= 0) return text;
    free(text);
    return NULL;
}

int main(void) {
    for (char *name; (name = read_text());) {
        CHECK(field_count < MAX_FIELDS);
        names[field_count] = name;
        values[field_count++] = read_text();
        if (strcmp(name, "op") != 0) continue;

        printf("{");
        const sdjwt_error *error = keep(run_case(field("op")));
        if (error) printf("\"error\":\"%s\"", error->name);
        printf("}\n");
        free_kept();
        while (field_count > 0) {
            free(names[--field_count]);
            free(values[field_count]);
        }
    }
}
