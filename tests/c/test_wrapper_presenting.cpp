// sdjwt.hpp's wallet against a scripted verifier: lambdas as callbacks, and the steps.

#include <sdjwt.hpp>

#include "certificates.h"
#include "checks.hpp"
#include "scripted_verifier.h"

#include <filesystem>
#include <map>
#include <unistd.h>

namespace {

using namespace sdjwt;
using namespace std::string_literals;

const std::string QUERY =
    R"({"credentials": [{"id": "id", "format": "dc+sd-jwt", "meta": {"vct_values": ["urn:example:id"]},)"
    R"( "claims": [{"path": ["name"]}]}]})";
// {"type":"pay","credential_ids":["id"],"amount":"5"}
const char PAYMENT[] =
    R"(,"transaction_data":["eyJ0eXBlIjoicGF5IiwiY3JlZGVudGlhbF9pZHMiOlsiaWQiXSwiYW1vdW50IjoiNSJ9"])";

std::map<std::string, Signer> keystore;

const Signer &find_signer(const sdjwt_holder_key &key) {
    return keystore.at(key.name);
}

bool user_agrees(const PresentationRequest &request) {
    return request->matches->can_be_met;
}

#include "presenting-guide.cpp"

Bytes bytes_of(const std::string &text) {
    return {text.begin(), text.end()};
}

template <class Body> Error failure_of(Body body) {
    try {
        body();
    } catch (const Error &error) {
        return error;
    }
    throw std::logic_error("the call succeeded");
}

// Two stored copies, and a verifier that asks for the name.
struct Scene {
    std::filesystem::path folder =
        std::filesystem::temp_directory_path() / ("sdjwt-presenting-" + std::to_string(getpid()));
    Store store{folder.c_str(), Bytes(32, 7)};
    Signer issuer_key = Signer::generate();
    Policy policy{Trust().add_keys(nullptr, issuer_key.public_key()->jwk)};
    scripted_verifier *verifier = new_scripted_verifier();
    WalletOptions options{VerifierTrust().add_anchors(ROOT_PEM)};
    std::string id;

    Scene() {
        const char *claims =
            R"({"iss": "https://issuer.example", "vct": "urn:example:id", "name": "Erika", "age": 42})";
        std::vector<HeldCopy> copies;
        for (const char *name : {"a", "b"}) {
            const auto key = keystore.emplace(name, Signer::generate()).first->second.public_key();
            copies.push_back(
                {Holder(policy.set_vc()).import(Issuer().set_vc().conceal_all().issue(claims, key->jwk, issuer_key)),
                 name});
        }
        id = store.add(copies)->id;
        script(verifier, "direct_post.jwt", QUERY.c_str(), "");
    }
    ~Scene() {
        keystore.clear();
        free_kept();
        std::filesystem::remove_all(folder);
    }

    HttpResponse send(const sdjwt_http_request &request) const {
        const scripted_answer answer = scripted_exchange(verifier, &request);
        if (!answer.status) throw Unreachable("timed out");
        return {answer.status, {{answer.content_type.name, answer.content_type.value}}, bytes_of(answer.body)};
    }
    Transport transport() const {
        return [this](const sdjwt_http_request &request) { return send(request); };
    }
    Wallet blocking() { return Wallet(store, options.set_transport(transport()).set_key_provider(find_signer)); }
    size_t copies_left() const { return store.at(id)->copies_left; }
    std::string received() const {
        const Request request(QUERY, KeyBinding::required(CLIENT_ID, NONCE));
        return Verifier(policy).verify_vp_token(received_vp_token(verifier), request)->items[0]->verified->claims_json;
    }

    // Advances `steps` times or to the end, and meets each need.
    Owned<sdjwt_progress> run(Flow flow, int steps = 100) const {
        while (steps-- > 0) {
            auto progress = flow.advance();
            if (progress->kind == SDJWT_PROGRESS_DONE) return progress;
            if (progress->exchange) flow.supply_response(send(*progress->exchange));
            if (progress->keys) {
                const sdjwt_holder_key &key = *progress->keys->items[0];
                flow.supply_signatures({find_signer(key).sign(flow.signing_input(0, key.public_key->jwk))});
            }
            if (progress->key_names) {
                for (const char *name : items(*progress->key_names)) keystore.erase(name);
                flow.confirm_deletion();
            }
        }
        return nullptr;
    }
};

void the_guide_responds_until_no_copy_is_left() {
    const Scene it;
    const Wallet wallet = new_wallet(it.store, it.transport(), ROOT_PEM);
    CHECK(present(wallet, LINK)->redirect_uri == std::string(NEXT_PAGE));
    CHECK(has(it.received(), "Erika") && !has(it.received(), "\"age\""));
    CHECK(present(wallet, LINK)->outcome == "sent"s && present(wallet, LINK)->outcome == "declined"s);

    const PresentationRequest request = wallet.read_request(LINK);
    THROWS(NO_MATCH, request.default_choice());
    const PresentationRequest reusing = request.allowing_reuse();
    CHECK(reusing.default_choice().at(0)->is_reuse);
}

void an_exception_has_the_step_and_the_peer_and_the_response_is_sent_again() {
    Scene it;
    Strings steps;
    it.options.set_timeout(std::chrono::seconds(3)).set_trace([&](const sdjwt_trace_event &event) {
        steps.push_back(event.step);
        throw std::runtime_error("the log is full");
    });
    const PresentationRequest request = it.blocking().read_request(LINK);
    it.verifier->of_response_uri.status = 0;
    const Error outage = failure_of([&] { request.respond(request.default_choice()); });
    CHECK(outage.code() == SDJWT_ERROR_TRANSPORT && has(outage.what(), "timed out") && !outage.peer());

    it.verifier->of_response_uri = {400, {"Content-Type", "application/json"}, R"({"error": "no\u0000pe"})"};
    const Error refusal = failure_of([&] { request.resend(); });
    CHECK(refusal.step() == "response" && refusal.peer()->http_status == 400 && !refusal.response());
    CHECK(refusal.peer()->error == "no\uFFFDpe" && !refusal.peer()->error_description);
    THROWS(INVALID_ARGUMENT, it.blocking().send_error(refusal));

    it.verifier->of_response_uri.status = 200;
    CHECK(request.resend()->outcome == "sent"s && it.copies_left() == 1);
    CHECK(steps == Strings({"request_uri", "response", "response", "response"}));
    CHECK(it.verifier->timeout_milliseconds == 3000);
}

void a_copy_of_an_exception_can_be_sent_to_the_verifier() {
    Scene it;
    script(it.verifier, "direct_post", QUERY.c_str(), PAYMENT);
    const Wallet wallet(it.store,
                        it.options.set_transport(scripted_transport, it.verifier).set_key_provider(find_signer));
    const Error fault = failure_of([&] { wallet.read_request(LINK); });
    CHECK(fault.response()->code == "invalid_transaction_data"s && it.verifier->posts == 0);
    CHECK(wallet.send_error(fault)->outcome == "declined"s);
    CHECK(it.run(wallet.send_error_flow(fault))->result && it.verifier->posts == 2);

    it.options.add_transaction_type("pay", {"amount"});
    it.blocking().read_request(LINK).reject_transaction_data();
    it.run(it.blocking().read_request(LINK).reject_transaction_data_flow());
    CHECK(it.verifier->posts == 4 && it.verifier->posted == "error=invalid_transaction_data"s);
}

void a_key_provider_cancels_and_deletes() {
    Scene it;
    const auto cancel = [](const sdjwt_holder_key &) -> Signer { throw Cancelled(); };
    const auto erase = [](const std::string &name) { keystore.erase(name); };
    const Wallet wallet(it.store, it.options.set_transport(it.transport()).set_key_provider(cancel, erase));
    const PresentationRequest request = wallet.read_request(LINK);
    THROWS(SIGNER_CANCELLED, request.respond(request.default_choice()));
    CHECK(it.copies_left() == 2 && it.verifier->posts == 0);

    THROWS(INVALID_ARGUMENT, it.blocking().remove(it.id));
    CHECK(keystore.size() == 2);
    wallet.prune();
    CHECK(keystore.empty());
}

void a_flow_is_cancelled_by_its_destructor_at_each_step() {
    for (int steps = 0; steps <= 3; steps++) {
        const Scene it;
        const Wallet wallet(it.store, it.options);
        const PresentationRequest request(it.run(wallet.read_request_flow(LINK)));
        CHECK(!it.run(request.respond_flow(request.default_choice()), steps));
        CHECK(it.copies_left() == (steps < 2 ? 2 : 1));
        // By the trace, the verifier's answer has been taken.
        if (steps == 3) {
            THROWS(INVALID_ARGUMENT, it.run(request.resend_flow()));
            continue;
        }
        const auto done = it.run(steps < 2 ? request.respond_flow(request.default_choice()) : request.resend_flow());
        CHECK(done->result->outcome == "sent"s && has(it.received(), "Erika") && it.copies_left() == 1);
    }
}

void a_flow_refuses_misuse_and_deletes_keys() {
    const Scene it;
    const Wallet wallet(it.store, it.options);
    THROWS(INVALID_ARGUMENT, wallet.read_request(LINK));
    Flow flow = wallet.read_request_flow(LINK);
    THROWS(INVALID_ARGUMENT, PresentationRequest(flow.advance()));
    THROWS(INVALID_ARGUMENT, flow.confirm_deletion());
    flow.fail(SDJWT_ERROR_TRANSPORT, "no network");
    THROWS(TRANSPORT, it.run(std::move(flow)));

    const PresentationRequest request(it.run(wallet.read_request_flow(LINK)));
    CHECK(it.run(request.decline_flow())->result->outcome == "declined"s);
    it.run(wallet.prune_flow());
    CHECK(keystore.size() == 2);
    it.run(wallet.remove_flow(it.id));
    CHECK(keystore.empty());
}

void a_plain_list_answers_the_platform_with_an_mdoc() {
    Scene it;
    const char *json =
        script_dc_api(it.verifier, "dc_api",
                      R"({"credentials": [{"id": "mdl", "format": "mso_mdoc", "meta": {"doctype_value": "d"}}]})");
    it.options.add_other_format("mso_mdoc").set_transport(it.transport()).set_key_provider(find_signer);
    const auto request = Wallet::from_credentials({}, it.options).read_dc_api_request(json, VERIFIER);
    const auto result = request.handling_externally({"mdl"}).respond({}, {{"mdl", "o2d2"}});
    CHECK(result->dc_api_data == R"({"vp_token":{"mdl":["o2d2"]}})"s);
}

void a_registered_verifier_needs_no_certificate() {
    const Scene it;
    const WalletOptions options(
        VerifierTrust().allow_unsigned().register_verifier({"shop", "The shop", {}, {NEXT_PAGE}}));
    const std::string link =
        "app://?client_id=shop&response_type=vp_token&nonce=1&redirect_uri=" NEXT_PAGE "&dcql_query=";
    std::string query = QUERY;
    query.replace(query.find('+'), 1, "%2B");
    const PresentationRequest request(it.run(Wallet(it.store, options).read_request_flow(link + query)));
    CHECK(request->verifier->name == "The shop"s);
}

void a_transport_fetches_for_a_policy() {
    Scene it;
    const std::string uri = "https://issuer.example/status";
    const std::string list = Issuer().issue_status_list(StatusList(uri, 1, 8).set(7, 1), it.issuer_key);
    it.policy.set_transport([&](const sdjwt_http_request &) { return HttpResponse{200, {}, bytes_of(list)}; });
    const std::string claims = R"({"vct": "t", "status": {"status_list": {"idx": 7, "uri": ")" + uri + R"("}}})";
    THROWS(REVOKED, Holder(it.policy).import(Issuer().set_vc().issue(claims, nullptr, it.issuer_key)));
}

void a_jwe_opens_with_a_key_behind_a_lambda() {
    const Signer key = Signer::generate();
    const std::string jwk = key.public_key()->jwk;
    const Signer hardware(jwk, nullptr, nullptr, [&](const sdjwt_public_key &peer) { return key.agree(peer.jwk); });
    CHECK(jwe::decrypt(jwe::encrypt({1, 0, 2}, jwk), hardware) == Bytes({1, 0, 2}));
}

} // namespace

int main() {
    RUN(the_guide_responds_until_no_copy_is_left);
    RUN(an_exception_has_the_step_and_the_peer_and_the_response_is_sent_again);
    RUN(a_copy_of_an_exception_can_be_sent_to_the_verifier);
    RUN(a_key_provider_cancels_and_deletes);
    RUN(a_flow_is_cancelled_by_its_destructor_at_each_step);
    RUN(a_flow_refuses_misuse_and_deletes_keys);
    RUN(a_plain_list_answers_the_platform_with_an_mdoc);
    RUN(a_registered_verifier_needs_no_certificate);
    RUN(a_transport_fetches_for_a_policy);
    RUN(a_jwe_opens_with_a_key_behind_a_lambda);
}
