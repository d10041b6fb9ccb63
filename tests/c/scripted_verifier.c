#include "scripted_verifier.h"

#include "certificates.h"
#include "scripting.h"

scripted_verifier *new_scripted_verifier(void) {
    static scripted_verifier self;
    GET(sdjwt_signer, key, sdjwt_signer_parse, LEAF_KEY_PEM, NULL);
    self = (scripted_verifier){
        .key = key,
        .encryption_key = new_key("ES256"),
        .of_request_uri = {200, {"content-type", "application/oauth-authz-req+jwt"}, self.request_object},
        .of_response_uri = {200, {"Content-Type", "application/json"}, "{\"redirect_uri\":\"" NEXT_PAGE "\"}"},
    };
    return &self;
}

sdjwt_verifier_trust *scripted_trust(void) {
    sdjwt_verifier_trust *trust;
    OK(sdjwt_verifier_trust_new(&trust));
    OK(sdjwt_verifier_trust_add_anchors(keep(trust), ROOT_PEM));
    return trust;
}

static void sign_request(scripted_verifier *self, const char *mode, const char *query, const char *destination,
                         const char *more) {
    char leaf[sizeof LEAF_PEM] = "", header[1024], claims[4096];
    for (const char *next = strchr(LEAF_PEM, '\n'); *next != '-'; next++) {
        if (*next != '\n') leaf[strlen(leaf)] = *next;
    }
    PRINT(header, "{\"alg\":\"ES256\",\"typ\":\"oauth-authz-req+jwt\",\"x5c\":[\"%s\"]}", leaf);
    PRINT(claims,
          "{\"client_id\":\"" CLIENT_ID "\",\"response_type\":\"vp_token\",\"response_mode\":\"%s\","
          "\"nonce\":\"" NONCE "\",\"dcql_query\":%s,%s%s,"
          "\"client_metadata\":{\"jwks\":{\"keys\":[{\"alg\":\"ECDH-ES\",\"kid\":\"1\",%s]}}}",
          mode, query, destination, more, jwk_of(self->encryption_key) + 1);
    write_jws(self->request_object, sizeof self->request_object, header, claims, self->key);
}

void script(scripted_verifier *self, const char *mode, const char *query, const char *more) {
    const bool is_posted = HAS(mode, "direct_post");
    sign_request(self, mode, query,
                 is_posted ? "\"response_uri\":\"" VERIFIER "/response\"" : "\"redirect_uri\":\"" NEXT_PAGE "\"", more);
}

const char *script_dc_api(scripted_verifier *self, const char *mode, const char *query) {
    sign_request(self, mode, query, "\"expected_origins\":[\"" VERIFIER "\"]", "");
    PRINT(self->text, "{\"protocol\":\"openid4vp-v1-signed\",\"data\":{\"request\":\"%s\"}}", self->request_object);
    return self->text;
}

scripted_answer scripted_exchange(scripted_verifier *self, const sdjwt_http_request *request) {
    self->timeout_milliseconds = request->timeout_milliseconds;
    self->allowed_internal_hosts = request->allows_internal_hosts;
    if (strcmp(request->method, "GET") == 0) {
        SAME(request->url, VERIFIER "/request?session=secret");
        SAME(header_of(request, "Accept"), "application/oauth-authz-req+jwt");
        CHECK(request->body.length == 0 && request->max_bytes == 1 << 20);
        self->fetches++;
        return self->of_request_uri;
    }
    SAME(request->method, "POST");
    SAME(request->url, VERIFIER "/response");
    SAME(header_of(request, "Content-Type"), "application/x-www-form-urlencoded");
    PRINT(self->posted, "%.*s", (int)request->body.length, (const char *)request->body.data);
    self->posts++;
    return self->of_response_uri;
}

void scripted_transport(void *context, const sdjwt_http_request *request, sdjwt_reply *reply) {
    reply_with(reply, scripted_exchange(context, request));
}

const char *decrypted(scripted_verifier *self) {
    CHECK(strstr(self->posted, "response=") == self->posted);
    GET(sdjwt_bytes, json, sdjwt_jwe_decrypt, strchr(self->posted, '=') + 1, self->encryption_key);
    PRINT(self->text, "%.*s", (int)json->length, (const char *)json->data);
    return self->text;
}

const char *received_vp_token(scripted_verifier *self) {
    const char *start = "{\"vp_token\":";
    CHECK(strstr(decrypted(self), start) == self->text);
    *strrchr(self->text, '}') = '\0';
    return self->text + strlen(start);
}
