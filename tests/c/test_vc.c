// SD-JWT VC: the profile, trust, the fetcher, status lists and display.

#include "certificates.h"
#include "wallet_support.h"

#define TRACKED VC_START STATUS_AT(7) "," PERSON "}"
#define IMPORT_FAILS(code, all, token) FAILS(code, sdjwt_holder_import(holder_of(all), token, UNWRITTEN))
#define RENEW() (renew_policy(&all), OK(sdjwt_policy_set_time(all.policy, NOW)))

static const sdjwt_details *details_of(const sdjwt_credential *credential) {
    GET(sdjwt_details, details, sdjwt_claims_details, sdjwt_credential_claims(credential));
    return details;
}

static void trust_nobody(parties *all) {
    OK(sdjwt_trust_new(&all->trust));
    keep(all->trust);
}

static void renew_policy(parties *all) {
    OK(sdjwt_policy_new(all->trust, &all->policy));
    OK(sdjwt_policy_set_vc(keep(all->policy), true));
}

static void the_profile_binds_issuer_and_holder(void) {
    parties all = new_vc_parties();
    const sdjwt_details *details = details_of(import(&all, issue(&all, VC_START "\"aka_vcts\":[\"urn:example:id\"]}")));
    SAME(details->vct, VCT);
    SAME(details->trust_source, "pinned_key");
    CHECK(details->types.count == 2 && !details->certificate_subject && HAS(details->header_json, "dc+sd-jwt"));
    SAME(details->types.items[1], "urn:example:id");

    FAILS(INVALID_ARGUMENT, sdjwt_issuer_issue(all.issuer, CLAIMS, NULL, all.issuer_key, UNWRITTEN));
    OK(sdjwt_issuer_set_vc(all.issuer, false));
    IMPORT_FAILS(WRONG_TYPE, &all, issue(&all, VC_CLAIMS));
}

static void a_certificate_chain_leads_to_an_anchor(void) {
    parties all = new_vc_parties();
    GET(sdjwt_signer, leaf_key, sdjwt_signer_parse, LEAF_KEY_PEM, NULL);
    all.issuer_key = leaf_key;
    OK(sdjwt_issuer_set_x5c(all.issuer, LEAF_PEM));
    const char *token = issue(&all, VC_CLAIMS),
               *other = issue(&all, "{\"iss\":\"https://other.example\",\"vct\":\"x\"}");

    trust_nobody(&all);
    OK(sdjwt_trust_add_anchors(all.trust, ISSUER, ROOT_PEM));
    RENEW();
    const sdjwt_details *details = details_of(import(&all, token));
    SAME(details->trust_source, "certificate");
    SAME(details->certificate_subject, "CN=Test Issuer");
    SAME(details->anchor_subject, "CN=Test Root");
    CHECK(details->authority_key_identifiers.count == 1);
    IMPORT_FAILS(UNTRUSTED_ISSUER, &all, other);

    OK(sdjwt_trust_add_anchors(all.trust, NULL, ROOT_PEM));
    RENEW();
    import(&all, other);
    OK(sdjwt_trust_require_alternative_name(all.trust, true));
    OK(sdjwt_trust_require_extended_key_usage(all.trust, "1.0.18013.5.1.2"));
    RENEW();
    import(&all, token);
    IMPORT_FAILS(UNTRUSTED_ISSUER, &all, other);
    OK(sdjwt_trust_require_extended_key_usage(all.trust, "1.2.3.4"));
    RENEW();
    IMPORT_FAILS(UNTRUSTED_ISSUER, &all, token);
}

static parties new_certified_parties(void) {
    parties all = new_vc_parties();
    GET(sdjwt_signer, leaf_key, sdjwt_signer_parse, LEAF_KEY_PEM, NULL);
    all.issuer_key = leaf_key;
    OK(sdjwt_issuer_set_x5c(all.issuer, LEAF_PEM));
    trust_nobody(&all);
    OK(sdjwt_trust_add_anchors(all.trust, NULL, ROOT_PEM));
    RENEW();
    return all;
}

static void a_chain_is_held_against_crls(void) {
    parties all = new_certified_parties();
    const char *token = issue(&all, VC_CLAIMS);
    const sdjwt_string_list points = details_of(import(&all, token))->crl_distribution_points;
    CHECK(points.count == 1);
    SAME(points.items[0], "http://ca.example/1.crl");

    OK(sdjwt_trust_require_crls(all.trust, true));
    FAILS_SAYING(INVALID_ARGUMENT, "CRL", sdjwt_trust_add_crls(all.trust, (const uint8_t *)ROOT_PEM, strlen(ROOT_PEM)));
    RENEW();
    FAILS_SAYING(UNTRUSTED_ISSUER, "is required", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
    OK(sdjwt_trust_add_crls(all.trust, (const uint8_t *)EMPTY_CRL_PEM, strlen(EMPTY_CRL_PEM)));
    RENEW();
    import(&all, token);
    OK(sdjwt_trust_add_crls(all.trust, (const uint8_t *)LEAF_REVOKED_CRL_PEM, strlen(LEAF_REVOKED_CRL_PEM)));
    RENEW();
    FAILS_SAYING(UNTRUSTED_ISSUER, "is revoked", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
}

static void the_signer_of_a_status_list_can_be_restricted(void) {
    parties all = new_certified_parties(), other = new_vc_parties();
    const char *token = issue(&all, TRACKED), *own_list = status_list_token(&all, SDJWT_STATUS_VALID);
    website site = {.url = STATUS_URI, .body = status_list_token(&other, SDJWT_STATUS_VALID)};
#define RENEW_WITH_SITE() (RENEW(), OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL)))
    OK(sdjwt_trust_add_anchors(all.trust, ISSUER, ROOT_PEM));
    OK(sdjwt_trust_add_keys(all.trust, ISSUER, jwk_of(other.issuer_key)));
    RENEW_WITH_SITE();
    import(&all, token);

    OK(sdjwt_trust_require_own_status_signer(all.trust, true));
    RENEW_WITH_SITE();
    FAILS_SAYING(STATUS_UNAVAILABLE, "own signer", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
    site.body = own_list;
    import(&all, token);

    OK(sdjwt_trust_require_status_extended_key_usage(all.trust, "1.3.6.1.5.5.7.3.45"));
    RENEW_WITH_SITE();
    FAILS_SAYING(STATUS_UNAVAILABLE, "key usage", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
}

static void issuer_metadata_comes_through_the_fetcher(void) {
    parties all = new_vc_parties();
    char metadata[512];
    snprintf(metadata, sizeof metadata, "{\"issuer\":\"" ISSUER "\",\"jwks\":{\"keys\":[%s]}}", jwk_of(all.issuer_key));
    website site = {.url = ISSUER "/.well-known/jwt-vc-issuer", .body = metadata};
    trust_nobody(&all);
    OK(sdjwt_trust_add_issuer_metadata(all.trust, ISSUER));
    renew_policy(&all);
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    SAME(details_of(import(&all, issue(&all, VC_CLAIMS)))->trust_source, "issuer_metadata");
    CHECK(site.requests == 1 && site.max_bytes == 8 << 20);
}

static void status_is_checked_on_import_on_verification_and_on_demand(void) {
    parties all = new_vc_parties();
    website site = {.url = STATUS_URI, .body = status_list_token(&all, SDJWT_STATUS_VALID)};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    const char *token = issue(&all, TRACKED);
    const sdjwt_claims *claims = sdjwt_credential_claims(import(&all, token));
    SAME(site.accept, "application/statuslist+jwt");

    uint32_t status = 99;
    site.body = status_list_token(&all, SDJWT_STATUS_REVOKED);
    OK(sdjwt_policy_status(all.policy, claims, &status));
    CHECK(status == SDJWT_STATUS_VALID && site.requests == 1);
    OK(sdjwt_policy_set_max_status_age(all.policy, 0));
    OK(sdjwt_policy_status(all.policy, claims, &status));
    CHECK(status == SDJWT_STATUS_REVOKED);
    IMPORT_FAILS(REVOKED, &all, token);

    site.body = status_list_token(&all, SDJWT_STATUS_SUSPENDED);
    FAILS(SUSPENDED, sdjwt_verifier_verify(verifier_of(&all), token, &UNBOUND, UNWRITTEN));
    OK(sdjwt_policy_status(all.policy, claims, &status));
    CHECK(status == SDJWT_STATUS_SUSPENDED);
    OK(sdjwt_policy_status(all.policy, sdjwt_credential_claims(import(&all, issue(&all, VC_CLAIMS))), &status));
    CHECK(status == SDJWT_STATUS_UNTRACKED);
    OK(sdjwt_policy_set_check_status(all.policy, false));
    import(&all, token);
}

static void cancel_fetch(void *context, const sdjwt_fetch_request *request, sdjwt_reply *reply) {
    (void)context, (void)request;
    sdjwt_reply_cancel(reply);
}

static void a_fetcher_that_gives_nothing_fails_closed(void) {
    parties all = new_vc_parties();
    const char *token = issue(&all, TRACKED);
    IMPORT_FAILS(STATUS_UNAVAILABLE, &all, token);
    website site = {.url = STATUS_URI};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    FAILS_SAYING(STATUS_UNAVAILABLE, "HTTP 404", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
    OK(sdjwt_policy_set_fetcher(all.policy, cancel_fetch, NULL, NULL));
    FAILS_SAYING(STATUS_UNAVAILABLE, "cancelled", sdjwt_holder_import(holder_of(&all), token, UNWRITTEN));
}

static void a_fetcher_lives_as_long_as_its_last_user(void) {
    parties all = new_vc_parties();
    int releases = 0;
    sdjwt_holder *holder;
    FAILS(INVALID_ARGUMENT, sdjwt_policy_set_fetcher(NULL, cancel_fetch, &releases, count_release));
    OK(sdjwt_policy_set_fetcher(all.policy, cancel_fetch, &releases, count_release));
    OK(sdjwt_holder_new(all.policy, &holder));
    OK(sdjwt_policy_set_fetcher(all.policy, cancel_fetch, NULL, NULL));
    CHECK(releases == 1);
    sdjwt_holder_free(holder);
    CHECK(releases == 2);
}

// The fetcher is a document in memory, and the other two functions make no connection.
static void internal_hosts_are_kept_from_the_fetcher(void) {
    parties all = new_vc_parties();
    website site = {.url = "https://localhost/logo", .body = "logo"};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    FAILS(INVALID_METADATA, sdjwt_policy_image(all.policy, site.url, NULL, UNWRITTEN));
    CHECK(site.requests == 0);
    OK(sdjwt_policy_allow_internal_hosts(all.policy, true));
    GET(sdjwt_bytes, logo, sdjwt_policy_image, all.policy, site.url, NULL);
    CHECK(logo->length == 4);

    GET(char, host, sdjwt_retrieval_check_url, "https://Issuer.Example:8443/a");
    SAME(host, "issuer.example");
    FAILS(INVALID_ARGUMENT, sdjwt_retrieval_check_url("http://issuer.example/", UNWRITTEN));
    const uint8_t private_address[] = {10, 0, 0, 1}, public_address[] = {93, 0, 0, 1};
    CHECK(sdjwt_retrieval_is_internal(private_address, 4) && !sdjwt_retrieval_is_internal(public_address, 4));
    CHECK(sdjwt_retrieval_is_internal(public_address, 3) && sdjwt_retrieval_is_internal(NULL, 4));
}

static void a_status_list_is_kept_between_runs_and_signed_in_two_steps(void) {
    parties all = new_vc_parties();
    GET(sdjwt_status_list, first, sdjwt_status_list_new, STATUS_URI, 1, 8);
    OK(sdjwt_status_list_set(first, 7, SDJWT_STATUS_REVOKED));
    FAILS(INVALID_ARGUMENT, sdjwt_status_list_set(first, 7, SDJWT_STATUS_SUSPENDED));
    FAILS(INVALID_ARGUMENT, sdjwt_status_list_set(first, 7, SDJWT_STATUS_UNTRACKED));
    GET(char, json, sdjwt_status_list_json, first);
    GET(sdjwt_status_list, list, sdjwt_status_list_parse, STATUS_URI, json, NULL);
    uint32_t status;
    OK(sdjwt_status_list_get(list, 7, &status));
    CHECK(status == SDJWT_STATUS_REVOKED);
    FAILS(INVALID_ARGUMENT, sdjwt_status_list_get(list, 8, &status));

    OK(sdjwt_status_list_set_times(list, NOW, NOW + 100, 0));
    GET(sdjwt_pending_signature, pending, sdjwt_issuer_prepare_status_list, all.issuer, list, jwk_of(all.issuer_key),
        NULL);
    website site = {.url = STATUS_URI, .body = second_step(pending, all.issuer_key)};
    OK(sdjwt_policy_set_fetcher(all.policy, website_fetch, &site, NULL));
    OK(sdjwt_policy_set_time(all.policy, NOW));
    IMPORT_FAILS(REVOKED, &all, issue(&all, TRACKED));
    OK(sdjwt_policy_set_time(all.policy, NOW + 200));
    IMPORT_FAILS(STATUS_UNAVAILABLE, &all, issue(&all, TRACKED));
}

static void type_metadata_names_the_credential_and_its_claims(void) {
    parties all = new_vc_parties();
    const char *token = issue(&all, VC_CLAIMS);
    GET(sdjwt_credential_display, none, sdjwt_claims_display, sdjwt_credential_claims(import(&all, token)), NULL, 0);
    CHECK(!none);

    OK(sdjwt_policy_set_type_metadata(all.policy, true));
    IMPORT_FAILS(INVALID_METADATA, &all, token);
    OK(sdjwt_policy_add_known_type(
        all.policy, "{\"vct\":\"" VCT "\",\"display\":[{\"locale\":\"en\",\"name\":\"ID\"},"
                    "{\"locale\":\"de\",\"name\":\"Ausweis\",\"description\":\"Amtlich\",\"rendering\":{\"simple\":{"
                    "\"background_color\":\"#112233\",\"text_color\":\"#ffffff\","
                    "\"logo\":{\"uri\":\"data:image/png;base64,AAEC\",\"alt_text\":\"Wappen\"}}}}],"
                    "\"claims\":[{\"path\":[\"given_name\"]},"
                    "{\"path\":[\"address\",\"city\"],\"display\":[{\"locale\":\"de\",\"label\":\"Ort\"}]}]}"));
    const sdjwt_claims *claims = sdjwt_credential_claims(import(&all, token));
    GET(sdjwt_credential_display, display, sdjwt_claims_display, claims, LIST("de-AT", "en"));
    SAME(display->locale, "de");
    SAME(display->name, "Ausweis");
    SAME(display->description, "Amtlich");
    SAME(display->background_color, "#112233");
    SAME(display->text_color, "#ffffff");
    SAME(display->logo->alt_text, "Wappen");
    CHECK(!display->background_image && !display->logo->integrity);
    GET(sdjwt_bytes, logo, sdjwt_policy_image, all.policy, display->logo->uri, display->logo->integrity);
    CHECK(logo->length == 3 && memcmp(logo->data, "\0\1\2", 3) == 0);
    const char *of_nothing = "sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=";
    FAILS(INVALID_METADATA, sdjwt_policy_image(all.policy, display->logo->uri, of_nothing, UNWRITTEN));

    GET(sdjwt_claim_display, city, sdjwt_claims_claim_display, claims, "address.city", LIST("de"));
    GET(sdjwt_claim_display, street, sdjwt_claims_claim_display, claims, "address.street", LIST("de"));
    SAME(city->label, "Ort");
    CHECK(city->order == 1 && !city->description && !street);
}

int main(void) {
    RUN(the_profile_binds_issuer_and_holder);
    RUN(a_certificate_chain_leads_to_an_anchor);
    RUN(a_chain_is_held_against_crls);
    RUN(the_signer_of_a_status_list_can_be_restricted);
    RUN(issuer_metadata_comes_through_the_fetcher);
    RUN(status_is_checked_on_import_on_verification_and_on_demand);
    RUN(a_fetcher_that_gives_nothing_fails_closed);
    RUN(a_fetcher_lives_as_long_as_its_last_user);
    RUN(internal_hosts_are_kept_from_the_fetcher);
    RUN(a_status_list_is_kept_between_runs_and_signed_in_two_steps);
    RUN(type_metadata_names_the_credential_and_its_claims);
}
