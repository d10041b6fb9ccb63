#include "scripting.h"

static const char DIGITS[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

static void append_base64url(char *text, const void *data, size_t length) {
    const uint8_t *bytes = data;
    text += strlen(text);
    for (size_t bit = 0; bit < 8 * length; bit += 6) {
        const int pair = bytes[bit / 8] << 8 | (bit / 8 + 1 < length ? bytes[bit / 8 + 1] : 0);
        *text++ = DIGITS[pair >> (10 - bit % 8) & 63];
    }
    *text = '\0';
}

void write_jws(char *jws, size_t size, const char *header, const char *claims, const sdjwt_signer *key) {
    enum { DOTS_AND_SIGNATURE = 100 };
    CHECK((strlen(header) + strlen(claims)) * 4 / 3 + DOTS_AND_SIGNATURE < size);
    append_base64url(strcpy(jws, ""), header, strlen(header));
    append_base64url(strcat(jws, "."), claims, strlen(claims));
    GET(sdjwt_bytes, signature, sdjwt_signer_sign, key, (const uint8_t *)jws, strlen(jws));
    append_base64url(strcat(jws, "."), signature->data, signature->length);
}

void read_base64url(char *text, size_t size, const char *encoded) {
    const size_t length = strspn(encoded, DIGITS) * 6 / 8;
    CHECK(length < size);
    for (size_t i = 0; i < length; i++) {
        const char *pair = encoded + i * 8 / 6;
        const long bits = (strchr(DIGITS, pair[0]) - DIGITS) << 6 | (strchr(DIGITS, pair[1]) - DIGITS);
        text[i] = (char)(bits >> (4 - i * 8 % 6));
    }
    text[length] = '\0';
}

const char *header_of(const sdjwt_http_request *request, const char *name) {
    for (size_t i = 0; i < request->header_count; i++) {
        if (strcmp(request->headers[i].name, name) == 0) return request->headers[i].value;
    }
    return NULL;
}

void reply_with(sdjwt_reply *reply, scripted_answer answer) {
    if (answer.status) {
        sdjwt_reply_response(reply, answer.status, &answer.content_type, 1, (const uint8_t *)answer.body,
                             strlen(answer.body));
    } else {
        sdjwt_reply_unreachable(reply, "timed out");
    }
}
