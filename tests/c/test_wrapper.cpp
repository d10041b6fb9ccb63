// sdjwt.hpp: ownership, exceptions in both directions, and the main path.

#include <sdjwt.hpp>

#include "certificates.h"
#include "checks.hpp"

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <map>
#include <type_traits>
#include <unistd.h>

namespace {

using namespace sdjwt;

static_assert(!std::is_copy_constructible_v<Credential> && std::is_nothrow_move_constructible_v<Credential>);
static_assert(!std::is_default_constructible_v<KeyBinding>);

const std::string ISSUER = "https://issuer.example";
const std::string CLAIMS = R"({"iss":"https://issuer.example","vct":"urn:example:id","name":"Erika","ages":[18,21]})";
const KeyBinding BOUND = KeyBinding::required("https://verifier.example", "1234567890");

struct Parties {
    Signer issuer_key = Signer::generate(), holder_key = Signer::generate();
    std::string issuer_jwk = issuer_key.public_key()->jwk, holder_jwk = holder_key.public_key()->jwk;
    Policy policy{Trust().add_keys(ISSUER, issuer_jwk)};

    Credential credential() const {
        return Holder(policy).import(Issuer().conceal_all().issue(CLAIMS, holder_jwk, issuer_key));
    }
};

void a_lambda_signs_what_the_preview_showed() {
    const Parties all;
    const Selection selection = all.credential().select({"name", "ages[0]"}, BOUND);
    const auto preview = selection.preview();
    std::string shown;
    for (const sdjwt_claim *claim : items(preview->requested)) shown += claim->text;
    CHECK(shown == "Erika18" || shown == "18Erika");

    const Signer keystore(all.holder_jwk, [&](const Bytes &message) { return all.holder_key.sign(message); });
    const auto verified = Verifier(all.policy).verify(selection.present(keystore), BOUND);
    CHECK(Claims(verified->claims).json() == preview->claims_json);
    CHECK(Claims(verified->claims).details()->issuer == ISSUER);

    const PendingSignature pending = selection.prepare(all.holder_jwk);
    CHECK(inspect(pending.finish(all.holder_key.sign(pending.input())))->disclosure_count == 3);
}

void exceptions_in_a_callback_become_errors() {
    const Parties all;
    const Selection selection = all.credential().select({}, BOUND);
    const auto throwing = [&](auto exception) {
        return Signer(all.holder_jwk, [=](const Bytes &) -> Bytes { throw exception; });
    };
    THROWS(SIGNER_CANCELLED, selection.present(throwing(Cancelled())));
    THROWS(SIGNER_FAILED, selection.present(throwing(std::runtime_error("locked"))));
    THROWS(SIGNER_FAILED, selection.present(throwing(42)));
    THROWS(SIGNER_FAILED, selection.present(Signer(all.holder_jwk, nullptr)));
    THROWS(INTERNAL, check(sdjwt_test_panic()));
}

void a_callback_is_destroyed_with_its_signer_or_with_the_error() {
    const auto alive = std::make_shared<int>();
    const auto sign = [alive](const Bytes &) { return Bytes(); };
    THROWS(INVALID_KEY, Signer("not a key", sign));
    {
        const Signer signer(Signer::generate().public_key()->jwk, sign);
        CHECK(alive.use_count() == 3);
    }
    CHECK(alive.use_count() == 2);
}

void a_string_with_a_nul_and_a_moved_handle_are_refused() {
    const Parties all;
    Credential credential = all.credential();
    const std::string token = credential.select({}, KeyBinding::not_required()).present_unbound();
    THROWS(INVALID_ARGUMENT, Verifier(all.policy).verify(token + '\0' + "more", KeyBinding::not_required()));
    THROWS(INVALID_ARGUMENT, credential.select({}, KeyBinding::required("shop", std::string("1\0002", 3))));
    const Credential moved = std::move(credential);
    THROWS(INVALID_ARGUMENT, credential.token());
    CHECK(has(moved.claims().json(), "Erika"));
}

const char *const QUERY = R"({"credentials":[{"id":"id","format":"dc+sd-jwt","meta":{"vct_values":["urn:example:id"]},
                                              "claims":[{"path":["name"]}]}]})";

void a_stored_batch_answers_a_query() {
    Parties all;
    all.policy.set_vc();
    std::map<std::string, Signer> keys;
    Batch batch;
    for (const char *name : {"a", "b"})
        batch.add_copy(keys.emplace(name, Signer::generate()).first->second.public_key()->jwk);
    std::vector<HeldCopy> copies;
    for (const PendingSignature &copy : Issuer().set_vc().conceal_all().prepare_batch(CLAIMS, batch, all.issuer_jwk)) {
        const std::string token = copy.finish(all.issuer_key.sign(copy.input()));
        copies.push_back({Holder(all.policy).import(token), copies.empty() ? "a" : "b"});
    }

    std::string folder = std::filesystem::temp_directory_path() / "sdjwt-XXXXXX";
    CHECK(mkdtemp(folder.data()));
    const std::string id = Store(folder, Bytes(32, 1)).add(copies)->id;
    Store store(folder, Bytes(32, 1));
    store.keep_history();
    const Request request(QUERY, BOUND);
    const Answer answer = Answer::by_default(*store.find(request));
    THROWS(SIGNER_CANCELLED, answer.present([](const sdjwt_holder_key &) -> Signer { throw Cancelled(); }));
    const std::string vp_token =
        answer.present([&](const sdjwt_holder_key &key) -> const Signer & { return keys.at(key.name); });
    CHECK(has(Verifier(all.policy).verify_vp_token(vp_token, request)->items[0]->verified->claims_json, "Erika"));

    const PendingAnswer pending = store.select(id, {"ages"}, BOUND).prepare();
    const Signer &key = keys.at(pending.keys()->items[0]->name);
    const std::string presentation = pending.finish({key.sign(pending.input(0, key.public_key()->jwk))});
    CHECK(has(Verifier(all.policy).verify(presentation, BOUND)->claims_json, "[18,21]"));
    THROWS(NO_MATCH, Answer::by_default(*store.find(request)));

    const auto newest = store.history(HistoryFilter().set_credential(id), 0, 1);
    CHECK(newest->count == 1 && has(newest->items[0]->presentations.items[0]->claims.items[0], "ages"));
    CHECK(has(store.history({}, newest->next)->items[0]->presentations.items[0]->claims.items[0], "name"));
    store.erase_history(HistoryFilter().set_older_than(1));
    CHECK(has(store.export_history(), "ages"));
    store.erase_history(HistoryFilter().set_verifier(newest->items[0]->verifier));
    CHECK(store.history()->count == 0);

    store.put_entry(id, "refresh", "token", 0, {"dpop"});
    store.put_entry(nullptr, "flow", "state");
    CHECK(has(store.entry(id, "refresh")->text, "token") && store.entries()->count == 1);
    CHECK(store.take_entry(nullptr, "flow") && !store.take_entry(nullptr, "flow"));
    CHECK(store.prune().size() == 1 && store.remove(id).size() == 2);
    CHECK(Store::exists(folder) && !Store::accepts_key(folder, Bytes(32, 2)));
    Store::erase(folder);
    CHECK(!Store::exists(folder));
    std::filesystem::remove_all(folder);
}

void lambdas_fetch_and_agree() {
    Parties all;
    const std::string uri = "https://issuer.example/status";
    const std::string list =
        Issuer().issue_status_list(StatusList(uri, 1, 8).set(7, SDJWT_STATUS_REVOKED), all.issuer_key);
    all.policy.set_format("sd-cha-cha").set_fetcher([&](const sdjwt_fetch_request &) {
        return Bytes(list.begin(), list.end());
    });
    const std::string claims =
        R"({"iss":"https://issuer.example","name":"Erika","status":{"status_list":{"idx":7,"uri":")" + uri + "\"}}}";
    const std::string token =
        Issuer().set_format("sd-cha-cha").conceal_all().issue(claims, all.holder_jwk, all.issuer_key);
    const Signer keystore(all.holder_jwk, nullptr, "ES256",
                          [&](const sdjwt_public_key &peer) { return all.holder_key.agree(peer.jwk); });
    const Credential credential = Holder(all.policy).import_with_key(token, keystore);
    CHECK(has(credential.claims().json(), "Erika") && !credential.claims().display({"en"}));
    CHECK(all.policy.status(credential.claims()) == SDJWT_STATUS_REVOKED);
}

void a_crl_revokes_a_signer() {
    const auto bytes = [](const std::string &pem) { return Bytes(pem.begin(), pem.end()); };
    const std::string token = Issuer().set_x5c(LEAF_PEM).issue(CLAIMS, nullptr, Signer::parse(LEAF_KEY_PEM));
    Trust trust;
    const auto import = [&] { return Holder(Policy(trust).set_time(1800000000)).import(token); };
    trust.add_anchors(nullptr, ROOT_PEM).require_crls();
    THROWS(UNTRUSTED_ISSUER, import());
    trust.add_crls(bytes(EMPTY_CRL_PEM));
    CHECK(import().claims().details()->crl_distribution_points.count == 1);
    trust.add_crls(bytes(LEAF_REVOKED_CRL_PEM));
    THROWS(UNTRUSTED_ISSUER, import());
}

void an_older_query_is_answered_beside_an_mdoc() {
    Parties all;
    std::string token = all.credential().token();
    token.pop_back();
    CHECK(inspect_tolerating(token, {"missing-tilde"})->tolerated.count == 1);
    const std::vector<Credential> held = Holder(all.policy.tolerate({"missing-tilde"})).import_batch({token});

    Request request(R"({"credentials":[{"id":"id","format":"vc+sd-jwt"},{"id":"mdl","format":"mso_mdoc"}]})", BOUND,
                    {"older-dcql"});
    CHECK(request.tolerated() == Strings{"older-dcql"});
    const auto matches = request.handle_externally({request.other_formats()->items[0]->id}).find(held);
    const std::string vp_token =
        Answer::with(*matches, {matches->default_choice.items[0]}, {{"mdl", "o2d2"}})
            .present([&](const sdjwt_holder_key &) -> const Signer & { return all.holder_key; });
    CHECK(has(Verifier(all.policy).verify_mixed_vp_token(vp_token, request)->unverified[0]->presentation, "o2d2"));
}

void an_error_has_the_status_that_an_application_defines() {
    Parties all;
    const std::string uri = "https://issuer.example/status";
    const std::string claims =
        R"({"iss":"https://issuer.example","status":{"status_list":{"idx":7,"uri":")" + uri + "\"}}}";
    const Credential credential = Holder(all.policy).import(Issuer().issue(claims, nullptr, all.issuer_key));
    const auto refusal = [&](Policy::Fetch fetch) {
        try {
            all.policy.set_fetcher(std::move(fetch)).status(credential.claims());
        } catch (const Error &error) {
            return error;
        }
        throw std::logic_error("the status was accepted");
    };
    const Error outage = refusal([](const sdjwt_fetch_request &) -> Bytes { throw Unreachable("timed out"); });
    CHECK(!outage.status_value() && has(outage.what(), "timed out"));
    const std::string list = Issuer().issue_status_list(StatusList(uri, 2, 8).set(7, 3), all.issuer_key);
    CHECK(refusal([&](const sdjwt_fetch_request &) { return Bytes(list.begin(), list.end()); }).status_value() == 3);
}

} // namespace

int main() {
    RUN(a_lambda_signs_what_the_preview_showed);
    RUN(exceptions_in_a_callback_become_errors);
    RUN(a_callback_is_destroyed_with_its_signer_or_with_the_error);
    RUN(a_string_with_a_nul_and_a_moved_handle_are_refused);
    RUN(a_stored_batch_answers_a_query);
    RUN(lambdas_fetch_and_agree);
    RUN(an_older_query_is_answered_beside_an_mdoc);
    RUN(an_error_has_the_status_that_an_application_defines);
    RUN(a_crl_revokes_a_signer);
}
