// The three roles of RFC 9901: each option and each field arrives where it belongs.

#include "support.h"

static void the_verifier_gets_exactly_the_preview(void) {
    parties all = new_parties();
    OK(sdjwt_issuer_new(&all.issuer));
    OK(sdjwt_issuer_conceal(keep(all.issuer), LIST("address", "[\"ages\",null]")));
    const sdjwt_credential *credential = import(&all, issue(&all, CLAIMS));
    GET(sdjwt_selection, selection, sdjwt_credential_select, credential, LIST("address.city", "ages[1]"), &BOUND);
    GET(sdjwt_preview, preview, sdjwt_selection_preview, selection);

    CHECK(preview->requested.count == 2 && preview->accompanying.count == 1 && preview->visible_names.count == 0);
    const sdjwt_claim *city = claim_at(&preview->requested, "address.city");
    SAME(city->path_json, "[\"address\",\"city\"]");
    SAME(city->value_json, "\"Köln\"");
    SAME(city->text, "Köln");
    CHECK(city->is_leaf && city->can_be_withheld && !city->has_own_disclosure && !city->is_envelope);
    SAME(claim_at(&preview->requested, "ages[1]")->text, "21");
    CHECK(claim_at(&preview->requested, "ages[1]")->has_own_disclosure);
    SAME(preview->accompanying.items[0]->path, "address.street");
    const sdjwt_claim *iss = claim_at(&preview->always_visible, "iss");
    CHECK(iss->is_envelope && !iss->can_be_withheld);

    GET(char, presentation, sdjwt_selection_present, selection, all.holder_key);
    SAME(verify(&all, presentation)->claims_json, preview->claims_json);
    CHECK(HAS(preview->claims_json, "\"ages\":[21]"));
}

static void a_credential_lists_its_claims_and_details(void) {
    parties all = new_parties();
    OK(sdjwt_issuer_set_type(all.issuer, "example+sd-jwt"));
    OK(sdjwt_issuer_set_kid(all.issuer, "key-1"));
    OK(sdjwt_issuer_set_header_parameters(all.issuer, "{\"x\":1}"));
    const char *token = issue(&all, "{\"iss\":\"" ISSUER "\",\"iat\":0,\"exp\":4000000000,\"n\":[1.10,1e400]}");
    const sdjwt_credential *credential = import(&all, token);
    const sdjwt_claims *claims = sdjwt_credential_claims(credential);

    GET(char, stored, sdjwt_credential_token, credential);
    SAME(stored, token);
    GET(char, json, sdjwt_claims_json, claims);
    CHECK(HAS(json, "[1.10,1e400]"));
    GET(sdjwt_claim_list, every, sdjwt_claims_list, claims, NULL);
    GET(sdjwt_claim_list, numbers, sdjwt_claims_list, claims, "n[*]");
    GET(sdjwt_claim_list, array, sdjwt_claims_list, claims, "n");
    GET(sdjwt_claim_list, none, sdjwt_claims_list, claims, "absent");
    CHECK(every->count == 12 && numbers->count == 2 && none->count == 0 && !array->items[0]->is_leaf);

    GET(sdjwt_details, details, sdjwt_claims_details, claims);
    SAME(details->format, "rfc9901");
    SAME(details->issuer, ISSUER);
    SAME(details->issuer_key->jwk, jwk_of(all.issuer_key));
    SAME(details->holder_key->jwk, jwk_of(all.holder_key));
    CHECK(*details->issued_at == 0 && !details->not_before && *details->expires_at == 4000000000);
    CHECK(HAS(details->header_json, "\"typ\":\"example+sd-jwt\"") && HAS(details->header_json, "\"kid\":\"key-1\""));
    CHECK(HAS(details->header_json, "\"x\":1"));
}

static void a_nul_in_a_claim_does_not_cut_it_short(void) {
    parties all = new_parties();
    const char *token = issue(&all, "{\"iss\":\"" ISSUER "\\u0000.evil\",\"a\\u0000b\":\"c\\u0000d\"}");
    GET(sdjwt_unverified, read, sdjwt_inspect, token, NULL, NULL);
    SAME(read->unverified_issuer, ISSUER "\uFFFD.evil");
    const sdjwt_claim *claim = claim_at(&read->unverified_claims, "[\"a\\u0000b\"]");
    SAME(claim->value_json, "\"c\\u0000d\"");
    SAME(claim->text, "c\uFFFDd");
}

static void key_binding_is_said_and_never_inferred(void) {
    parties all = new_parties();
    const sdjwt_verifier *verifier = verifier_of(&all);
    sdjwt_selection *selection = select_name(&all);
    OK(sdjwt_selection_set_key_binding_claims(selection, "{\"order\":7}"));
    GET(char, bound, sdjwt_selection_present, selection, all.holder_key);
    CHECK(HAS(verify(&all, bound)->key_binding_claims_json, "\"order\":7"));

    const sdjwt_key_binding blank = {0}, lost_nonce = {.audience = BOUND.audience}, both = {"a", "n", true};
    const sdjwt_key_binding other_nonce = {.audience = BOUND.audience, .nonce = "other"};
    FAILS(INVALID_ARGUMENT, sdjwt_verifier_verify(verifier, bound, &blank, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_verifier_verify(verifier, bound, &lost_nonce, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_verifier_verify(verifier, bound, &both, UNWRITTEN));
    FAILS(KEY_BINDING_INVALID, sdjwt_verifier_verify(verifier, bound, &other_nonce, UNWRITTEN));
    GET(sdjwt_verified, unchecked, sdjwt_verifier_verify, verifier, bound, &UNBOUND);
    CHECK(unchecked->holder_proof == SDJWT_HOLDER_PROOF_UNCHECKED && !unchecked->key_binding_claims_json);

    GET(char, stripped, sdjwt_without_key_binding, bound, NULL, NULL);
    FAILS(KEY_BINDING_MISSING, sdjwt_verifier_verify(verifier, stripped, &BOUND, UNWRITTEN));
    FAILS(INVALID_ARGUMENT, sdjwt_selection_present_unbound(selection, UNWRITTEN));
}

static void no_paths_reveal_nothing_and_forwarding_drops_claims(void) {
    parties all = new_parties();
    const sdjwt_credential *credential = import(&all, issue(&all, CLAIMS));
    FAILS(CLAIM_NOT_FOUND, sdjwt_credential_select(credential, LIST("absent"), &BOUND, UNWRITTEN));
    GET(sdjwt_selection, nothing, sdjwt_credential_select, credential, NULL, 0, &UNBOUND);
    GET(char, bare, sdjwt_selection_present_unbound, nothing);
    GET(sdjwt_verified, verified, sdjwt_verifier_verify, verifier_of(&all), bare, &UNBOUND);
    CHECK(verified->holder_proof == SDJWT_HOLDER_PROOF_ABSENT && !HAS(verified->claims_json, "Erika"));

    GET(sdjwt_selection, rest, sdjwt_credential_select_all_except, credential, LIST("address"), &UNBOUND);
    GET(char, forwarded, sdjwt_selection_present_unbound, rest);
    GET(char, json, sdjwt_claims_json, sdjwt_credential_claims(import(&all, forwarded)));
    CHECK(HAS(json, "Erika") && !HAS(json, "address"));
}

static void each_rule_of_the_policy_refuses(void) {
    parties all = new_parties();
    sdjwt_selection *selection = select_name(&all);
    OK(sdjwt_selection_set_time(selection, NOW));
    GET(char, presentation, sdjwt_selection_present, selection, all.holder_key);
#define REFUSED(code) FAILS(code, sdjwt_verifier_verify(verifier_of(&all), presentation, &BOUND, UNWRITTEN))

    OK(sdjwt_policy_set_time(all.policy, NOW + 301));
    REFUSED(KEY_BINDING_INVALID);
    sdjwt_verifier *patient = verifier_of(&all);
    OK(sdjwt_verifier_set_max_key_binding_age(patient, 301));
    GET(sdjwt_verified, verified, sdjwt_verifier_verify, patient, presentation, &BOUND);
    GET(sdjwt_claim_list, names, sdjwt_claims_list, verified->claims, "given_name");
    SAME(names->items[0]->text, "Erika");

    // Each rule is checked before those that were set before it.
    OK(sdjwt_policy_require_claims(all.policy, LIST("address")));
    REFUSED(MISSING_CLAIM);
    OK(sdjwt_policy_set_time(all.policy, 4000000001));
    OK(sdjwt_policy_set_leeway(all.policy, 0));
    REFUSED(EXPIRED);
    OK(sdjwt_policy_require_type(all.policy, "other+sd-jwt"));
    REFUSED(WRONG_TYPE);
    OK(sdjwt_policy_set_algorithms(all.policy, LIST("ES384", "EdDSA")));
    REFUSED(UNSUPPORTED_ALGORITHM);
}

static void trust_and_audience_are_the_callers(void) {
    parties all = new_parties();
    FAILS(UNTRUSTED_ISSUER, sdjwt_holder_import(holder_of(&all), issue(&all, "{\"iss\":\"other\"}"), UNWRITTEN));
    const char *token = issue(&all, "{\"iss\":\"" ISSUER "\",\"aud\":\"shop\"}");
    sdjwt_verifier *verifier = verifier_of(&all);
    FAILS(WRONG_AUDIENCE, sdjwt_verifier_verify(verifier, token, &UNBOUND, UNWRITTEN));
    OK(sdjwt_verifier_set_audience(verifier, "shop"));
    GET(sdjwt_verified, verified, sdjwt_verifier_verify, verifier, token, &UNBOUND);
    CHECK(HAS(verified->claims_json, "shop"));
}

static void limits_reach_every_role(void) {
    const uint32_t which[] = {SDJWT_LIMIT_TOKEN_BYTES, SDJWT_LIMIT_DISCLOSURES, SDJWT_LIMIT_DEPTH};
    const char *const words[] = {"bytes", "Disclosures", "nesting"};
    for (size_t i = 0; i < COUNT(which); i++) {
        parties all = new_parties();
        const char *token = issue(&all, CLAIMS);
        sdjwt_limits *limits;
        OK(sdjwt_limits_new(&limits));
        OK(sdjwt_limits_set(keep(limits), which[i], 1));
        FAILS(INVALID_ARGUMENT, sdjwt_limits_set(limits, 0, 1));
        OK(sdjwt_policy_set_limits(all.policy, limits));
        OK(sdjwt_issuer_set_limits(all.issuer, limits));
        FAILS_SAYING(LIMIT_EXCEEDED, words[i], sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
        FAILS_SAYING(LIMIT_EXCEEDED, words[i], sdjwt_inspect(token, NULL, limits, UNWRITTEN));
        FAILS_SAYING(LIMIT_EXCEEDED, words[i], sdjwt_issuer_issue(all.issuer, CLAIMS, NULL, all.issuer_key, UNWRITTEN));
    }
}

enum { LONG_NAME_BYTES = 20000, ELEMENTS = 10000 };

// The list repeats the array's name in the path of each element.
static const char *issue_long_array(parties *all, int name_bytes) {
    static char claims[LONG_NAME_BYTES + 2 * ELEMENTS + 100];
    char *end = claims + sprintf(claims, "{\"iss\":\"" ISSUER "\",\"%0*d\":[", name_bytes, 0);
    for (int i = 1; i < ELEMENTS; i++) end = stpcpy(end, "0,");
    strcpy(end, "0]}");
    return issue(all, claims);
}

static void claims_whose_list_would_dwarf_the_token_are_refused(void) {
    parties all = new_parties();
    OK(sdjwt_issuer_new(&all.issuer));
    keep(all.issuer);
    const sdjwt_verifier *verifier = verifier_of(&all);
    GET(sdjwt_verified, verified, sdjwt_verifier_verify, verifier, issue_long_array(&all, 10), &UNBOUND);
    GET(sdjwt_claim_list, list, sdjwt_claims_list, verified->claims, NULL);
    CHECK(list->count > ELEMENTS);
    const char *token = issue_long_array(&all, LONG_NAME_BYTES);
    FAILS_SAYING(LIMIT_EXCEEDED, "list of claims", sdjwt_verifier_verify(verifier, token, &UNBOUND, UNWRITTEN));
}

static void decoys_and_hashes_change_the_token_and_not_the_claims(void) {
    parties all = new_parties();
    size_t length = strlen(issue(&all, CLAIMS));
    for (int step = 0; step < 4; step++) {
        if (step == 0) OK(sdjwt_issuer_set_decoys(all.issuer, SDJWT_DECOYS_COUNT, 1, 0));
        if (step == 1) OK(sdjwt_issuer_set_decoys(all.issuer, SDJWT_DECOYS_COUNT, 1, 1));
        if (step == 2) OK(sdjwt_issuer_set_decoys(all.issuer, SDJWT_DECOYS_PAD_TO, 8, 8));
        if (step == 3) OK(sdjwt_issuer_set_hash(all.issuer, "sha3-512"));
        const char *token = issue(&all, CLAIMS);
        CHECK(strlen(token) > length);
        length = strlen(token);
        GET(sdjwt_claim_list, ages, sdjwt_claims_list, sdjwt_credential_claims(import(&all, token)), "ages[*]");
        CHECK(ages->count == 2);
    }
    FAILS(INVALID_ARGUMENT, sdjwt_issuer_set_decoys(all.issuer, 0, 1, 1));
    FAILS(UNSUPPORTED_ALGORITHM, sdjwt_issuer_set_hash(all.issuer, "md5"));
}

static void json_serializations_carry_several_signatures(void) {
    parties all = new_parties();
    OK(sdjwt_issuer_set_serialization(all.issuer, "flattened"));
    const sdjwt_signer *stranger = new_key("EdDSA");
    GET(char, once, sdjwt_issuer_issue, all.issuer, CLAIMS, jwk_of(all.holder_key), stranger);
    GET(char, twice, sdjwt_issuer_add_signature, all.issuer, once, all.issuer_key);
    GET(sdjwt_unverified, first, sdjwt_inspect, once, "rfc9901", NULL);
    GET(sdjwt_unverified, second, sdjwt_inspect, twice, NULL, NULL);
    SAME(first->serialization, "flattened");
    SAME(second->serialization, "general");
    CHECK(second->unverified_headers_json.count == 2 && HAS(second->unverified_headers_json.items[1], "ES256"));
    CHECK(second->disclosure_count == 7 && !second->unverified_kid && !second->unverified_key_binding_claims_json);
    CHECK(HAS(second->unverified_claims_json, "Erika"));

    GET(sdjwt_selection, selection, sdjwt_credential_select, import(&all, twice), LIST("given_name"), &BOUND);
    OK(sdjwt_selection_set_serialization(selection, "compact"));
    GET(char, presentation, sdjwt_selection_present, selection, all.holder_key);
    CHECK(HAS(presentation, "~") && HAS(verify(&all, presentation)->claims_json, "Erika"));
}

int main(void) {
    RUN(the_verifier_gets_exactly_the_preview);
    RUN(a_credential_lists_its_claims_and_details);
    RUN(a_nul_in_a_claim_does_not_cut_it_short);
    RUN(key_binding_is_said_and_never_inferred);
    RUN(no_paths_reveal_nothing_and_forwarding_drops_claims);
    RUN(each_rule_of_the_policy_refuses);
    RUN(trust_and_audience_are_the_callers);
    RUN(limits_reach_every_role);
    RUN(claims_whose_list_would_dwarf_the_token_are_refused);
    RUN(decoys_and_hashes_change_the_token_and_not_the_claims);
    RUN(json_serializations_carry_several_signatures);
}
