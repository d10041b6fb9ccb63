#include "scripted_issuer.h"

#include "scripting.h"

#include <time.h>

#define CONFIGURATION(id, proof_type, requirement)                                                                     \
    "\"" id "\":{\"format\":\"dc+sd-jwt\",\"vct\":\"" ISSUED_VCT "\",\"scope\":\"" id "\","                            \
    "\"credential_metadata\":{\"display\":[{\"locale\":\"en\",\"name\":\"Identity card\"},"                            \
    "{\"locale\":\"de\",\"name\":\"Ausweis\",\"background_color\":\"#102030\"}]},\"proof_types_supported\":"           \
    "{\"" proof_type "\":{\"proof_signing_alg_values_supported\":[\"ES256\"]" requirement "}}}"
#define REQUIREMENT ",\"key_attestations_required\":{\"key_storage\":[\"high\"],\"user_authentication\":[\"basic\"]}"
#define ENDPOINT(name) "\"" name "_endpoint\":\"" ISSUER_URL "/" name "\","

// clang-format off
static const char METADATA[] =
    "{\"credential_issuer\":\"" ISSUER_URL "\","
    ENDPOINT("credential") ENDPOINT("nonce") ENDPOINT("deferred_credential") ENDPOINT("notification")
    "\"display\":[{\"locale\":\"en\",\"name\":\"Town hall\"},{\"locale\":\"de\",\"name\":\"Rathaus\"}],"
    "\"batch_credential_issuance\":{\"batch_size\":4},\"credential_configurations_supported\":{"
    CONFIGURATION("id", "jwt", "") ","
    CONFIGURATION("attested", "attestation", REQUIREMENT) ","
    "\"mdl\":{\"format\":\"mso_mdoc\"}}}";
static const char SERVER_METADATA[] =
    "{\"issuer\":\"" ISSUER_URL "\"," ENDPOINT("token") ENDPOINT("authorization")
    "\"dpop_signing_alg_values_supported\":[\"ES256\"]}";
// clang-format on

scripted_issuer *new_scripted_issuer(const sdjwt_issuer *issuer, const sdjwt_signer *key) {
    static scripted_issuer self;
    self = (scripted_issuer){.issuer = issuer, .key = key, .given_name = "Erika"};
    return &self;
}

static scripted_answer json(uint16_t status, const char *body) {
    return (scripted_answer){status, {"Content-Type", "application/json"}, body};
}

static scripted_answer metadata(scripted_issuer *self) {
    if (!self->signs_metadata) return json(200, METADATA);
    char claims[sizeof METADATA + 128];
    PRINT(claims, "{\"sub\":\"" ISSUER_URL "\",\"iat\":%ld,%s", (long)time(NULL), METADATA + 1);
    write_jws(self->text, sizeof self->text, "{\"alg\":\"ES256\",\"typ\":\"openidvci-issuer-metadata+jwt\"}", claims,
              self->key);
    return (scripted_answer){200, {"Content-Type", "application/jwt"}, self->text};
}

static scripted_answer token(scripted_issuer *self, const sdjwt_http_request *request, const char *form) {
    self->token_requests++;
    self->wallet_attestations += header_of(request, "OAuth-Client-Attestation") != NULL;
    CHECK(header_of(request, "DPoP"));
    CHECK(HAS(form, "&pre-authorized_code=pre") || HAS(form, "&code=granted&") || HAS(form, "&refresh_token=again"));
    if (HAS(form, "tx_code=") && !HAS(form, "tx_code=" TX_CODE)) return json(400, "{\"error\":\"invalid_grant\"}");
    return json(200, "{\"access_token\":\"access\",\"token_type\":\"DPoP\",\"refresh_token\":\"again\"}");
}

// A copy for each JWK in the header or the claims of a JWT.
static void add_copies(sdjwt_batch *batch, const char *part) {
    char text[4096], jwk[256];
    read_base64url(text, sizeof text, part);
    for (const char *next = text; (next = strstr(next, "\"kty\"")); next++) {
        const char *start = next;
        while (*start != '{') start--;
        PRINT(jwk, "%.*s", (int)strcspn(start, "}") + 1, start);
        OK(sdjwt_batch_add_copy(batch, jwk, NULL));
    }
}

// For the proofs of the last credential request.
static scripted_answer credentials(scripted_issuer *self) {
    sdjwt_batch *batch;
    OK(sdjwt_batch_new(&batch));
    for (const char *jwt = strstr(self->body, "\"ey"); jwt; jwt = strstr(jwt + 1, "\"ey")) {
        add_copies(batch, jwt + 1);
        add_copies(batch, strchr(jwt, '.') + 1);
    }
    char claims[256];
    PRINT(claims, "{\"iss\":\"" ISSUER_URL "\",\"vct\":\"" ISSUED_VCT "\",\"given_name\":\"%s\"}", self->given_name);
    GET(sdjwt_string_list, tokens, sdjwt_issuer_issue_batch, self->issuer, claims, keep(batch), self->key);
    strcpy(self->text, "{\"notification_id\":\"1\",\"credentials\":[");
    for (size_t i = 0; i < tokens->count; i++) {
        char entry[2048];
        PRINT(entry, "{\"credential\":\"%s\"}%s", tokens->items[i], i + 1 < tokens->count ? "," : "]}");
        strcat(self->text, entry);
    }
    self->batches++;
    return json(200, self->text);
}

scripted_answer scripted_issuer_exchange(scripted_issuer *self, const sdjwt_http_request *request) {
    CHECK(strstr(request->url, ISSUER_URL "/") == request->url);
    const char *path = request->url + strlen(ISSUER_URL);
    char body[sizeof self->body];
    PRINT(body, "%.*s", (int)request->body.length, (const char *)request->body.data);
    if (self->is_down) return json(0, "");
    if (strcmp(path, "/.well-known/openid-credential-issuer") == 0) return metadata(self);
    if (strcmp(path, "/.well-known/oauth-authorization-server") == 0) return json(200, SERVER_METADATA);
    SAME(request->method, "POST");
    if (strcmp(path, "/token") == 0) return token(self, request, body);
    if (strcmp(path, "/nonce") == 0) return json(200, "{\"c_nonce\":\"fresh\"}");
    SAME(header_of(request, "Authorization"), "DPoP access");
    if (strcmp(path, "/notification") == 0) {
        self->notifications += HAS(body, "credential_accepted");
        return json(204, "");
    }
    if (strcmp(path, "/credential") == 0) {
        strcpy(self->body, body);
    } else {
        SAME(path, "/deferred_credential");
    }
    if (!self->defers) return credentials(self);
    return json(202, "{\"transaction_id\":\"later\",\"interval\":" LINE_TEXT(DEFERRAL_SECONDS) "}");
}

const char *signed_in(const char *url) {
    static char redirect[256];
    CHECK(strstr(url, ISSUER_URL "/authorization?client_id=example-wallet&") == url);
    const char *state = strstr(url, "&state=") + 1;
    PRINT(redirect, "com.example.wallet:/issued?code=granted&%.*s", (int)strcspn(state, "&"), state);
    return redirect;
}

const char *attested(const sdjwt_attestation_request *request, const sdjwt_signer *key) {
    static char jwt[4096];
    char keys[2048] = "", claims[2560];
    CHECK(request->keys.count == request->key_names.count);
    for (size_t i = 0; i < request->keys.count; i++) strcat(strcat(keys, i ? "," : ""), request->keys.items[i]->jwk);
    if (strcmp(request->kind, "wallet") == 0) {
        CHECK(!request->nonce && request->key_storage.count == 0);
        PRINT(claims, "{\"sub\":\"%s\",\"cnf\":{\"jwk\":%s}}", request->client_id, keys);
        write_jws(jwt, sizeof jwt, "{\"alg\":\"ES256\",\"typ\":\"oauth-client-attestation+jwt\"}", claims, key);
    } else {
        SAME(request->kind, "key");
        SAME(request->key_storage.items[0], "high");
        SAME(request->user_authentication.items[0], "basic");
        PRINT(claims, "{\"nonce\":\"%s\",\"attested_keys\":[%s]}", request->nonce, keys);
        write_jws(jwt, sizeof jwt, "{\"alg\":\"ES256\",\"typ\":\"key-attestation+jwt\"}", claims, key);
    }
    return jwt;
}
