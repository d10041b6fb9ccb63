#include "scripted_verifier.h"

#include "certificates.h"
#include "support.h"

#define PRINT(buffer, ...) CHECK((size_t)snprintf(buffer, sizeof buffer, __VA_ARGS__) < sizeof buffer)

static void append_base64url(char *text, const void *data, size_t length) {
    static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    const uint8_t *bytes = data;
    text += strlen(text);
    for (size_t bit = 0; bit < 8 * length; bit += 6) {
        const int pair = bytes[bit / 8] << 8 | (bit / 8 + 1 < length ? bytes[bit / 8 + 1] : 0);
        *text++ = DIGITS[pair >> (10 - bit % 8) & 63];
    }
    *text = '\0';
}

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

    char *jws = strcpy(self->request_object, "");
    append_base64url(jws, header, strlen(header));
    append_base64url(strcat(jws, "."), claims, strlen(claims));
    GET(sdjwt_bytes, signature, sdjwt_signer_sign, self->key, (const uint8_t *)jws, strlen(jws));
    append_base64url(strcat(jws, "."), signature->data, signature->length);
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

static const char *header_of(const sdjwt_http_request *request, const char *name) {
    for (size_t i = 0; i < request->header_count; i++) {
        if (strcmp(request->headers[i].name, name) == 0) return request->headers[i].value;
    }
    return NULL;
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
    const scripted_answer answer = scripted_exchange(context, request);
    if (answer.status) {
        sdjwt_reply_response(reply, answer.status, &answer.content_type, 1, (const uint8_t *)answer.body,
                             strlen(answer.body));
    } else {
        sdjwt_reply_unreachable(reply, "timed out");
    }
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
