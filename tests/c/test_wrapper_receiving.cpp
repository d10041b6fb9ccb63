// sdjwt.hpp's wallet against a scripted issuer: lambdas as callbacks, and the steps.

#include <sdjwt.hpp>

#include "checks.hpp"
#include "scripted_issuer.h"

#include <filesystem>
#include <map>
#include <unistd.h>

namespace {

using namespace sdjwt;

std::map<std::string, Signer> keystore;
int client_keys;

Strings create_keys(const Strings &names, bool is_client_key) {
    client_keys += is_client_key;
    Strings jwks;
    for (const std::string &name : names) {
        jwks.push_back(keystore.emplace(name, Signer::generate()).first->second.public_key()->jwk);
    }
    return jwks;
}

std::vector<Bytes> prove(const sdjwt_proof_list &proofs) {
    std::vector<Bytes> signatures;
    for (const sdjwt_proof *proof : items(proofs)) {
        signatures.push_back(keystore.at(proof->key_name).sign(to_bytes(proof->signing_input)));
    }
    return signatures;
}

std::string ask_for_code() {
    return TX_CODE;
}

std::string sign_in(const std::string &url) {
    return signed_in(url.c_str());
}

#include "receiving-guide.cpp"

// An empty store, and options without callbacks.
struct Scene {
    std::filesystem::path folder =
        std::filesystem::temp_directory_path() / ("sdjwt-receiving-" + std::to_string(getpid()));
    Store store{folder.c_str(), Bytes(32, 7)};
    Signer key = Signer::generate();
    Issuer signing;
    scripted_issuer *issuer = new_scripted_issuer(signing.set_vc().conceal_all().get(), key.get());
    Policy policy{Trust().add_keys(ISSUER_URL, key.public_key()->jwk)};
    WalletOptions options{VerifierTrust()};

    Scene() {
        options.set_issuers(policy).set_copies(2).set_client_id("example-wallet");
        options.set_redirect_uri("com.example.wallet:/issued");
    }
    ~Scene() {
        keystore.clear();
        client_keys = 0;
        free_kept();
        std::filesystem::remove_all(folder);
    }

    HttpResponse send(const sdjwt_http_request &request) const {
        const scripted_answer answer = scripted_issuer_exchange(issuer, &request);
        const std::string body = answer.body;
        return {answer.status, {{answer.content_type.name, answer.content_type.value}}, {body.begin(), body.end()}};
    }
    WalletOptions &with_callbacks() {
        set_up(options, policy);
        return options.set_transport([this](const sdjwt_http_request &request) { return send(request); })
            .set_key_provider([](const sdjwt_holder_key &held) -> const Signer & { return keystore.at(held.name); },
                              [](const std::string &name) { keystore.erase(name); });
    }

    // Advances `steps` times or to the end, and meets each need.
    Owned<sdjwt_progress> run(Flow flow, int steps = 100) const {
        while (steps-- > 0) {
            auto progress = flow.advance();
            if (progress->kind == SDJWT_PROGRESS_DONE) return progress;
            if (progress->exchange) flow.supply_response(send(*progress->exchange));
            if (progress->proofs) flow.supply_signatures(prove(*progress->proofs));
            if (progress->attestation) flow.supply_attestation(attested(progress->attestation, key.get()));
            if (const sdjwt_new_keys *wanted = progress->new_keys) {
                const auto names = items(wanted->names);
                flow.supply_keys(create_keys(Strings(names.begin(), names.end()), wanted->is_client_key));
            }
            if (progress->key_names) {
                for (const char *name : items(*progress->key_names)) keystore.erase(name);
                flow.confirm_deletion();
            }
        }
        return nullptr;
    }
};

void the_guide_gets_a_batch_by_each_grant() {
    for (const char *link : {OFFER, OFFER_WITH_CODE, OFFER_WITH_SIGN_IN}) {
        Scene it;
        const Wallet wallet(it.store, it.with_callbacks());
        const auto step = receive(wallet, link);
        CHECK(step->kind == SDJWT_ISSUANCE_STORED && step->credentials.items[0]->copies == 2);
        CHECK(keystore.size() == 3 && client_keys == 1);
        CHECK(wallet.refresh()->items[0]->credential->copies_left == 2 && wallet.resume()->credentials.count == 0);
    }
}

void an_offer_outlives_its_wallet_and_an_attester_is_a_lambda() {
    Scene it;
    it.issuer->signs_metadata = true;
    it.with_callbacks().require_signed_metadata().set_attester(
        [&](const sdjwt_attestation_request &request) { return attested(&request, it.key.get()); });
    const Offer offer = Wallet(it.store, it.options).read_issuer(ISSUER_URL, {"id", "attested"}, {"de"});
    CHECK(offer->has_signed_metadata && offer->credentials.count == 2 && has(offer->issuer_display->name, "Rathaus"));
    const std::string redirect = sign_in(offer.accept(nullptr, {"attested"})->url);
    CHECK(Wallet(it.store, it.options).resume(redirect)->credentials.count == 1 && it.issuer->wallet_attestations == 1);
}

void an_exception_in_a_callback_becomes_an_error_and_leaves_no_key() {
    Scene it;
    const auto accept = [&](const WalletOptions &options) { Wallet(it.store, options).read_offer(OFFER).accept(); };
    const auto cancel = [](const sdjwt_proof_list &) -> std::vector<Bytes> { throw Cancelled(); };
    const auto offline = [](const sdjwt_attestation_request &) -> std::string { throw Unreachable("offline"); };
    THROWS(SIGNER_CANCELLED, accept(it.with_callbacks().set_key_maker(create_keys, cancel)));
    THROWS(SIGNER_FAILED, accept(it.with_callbacks().set_key_maker(nullptr, prove)));
    THROWS(TRANSPORT, accept(it.with_callbacks().set_attester(offline)));
    CHECK(keystore.empty() && it.issuer->token_requests == 0);
}

void every_call_has_steps() {
    Scene it;
    const Wallet wallet(it.store, it.options.set_attestations());
    const Offer offer(it.run(wallet.read_issuer_flow(ISSUER_URL, {"attested"}, {"en"})));
    const std::string redirect = sign_in(it.run(offer.accept_flow())->step->url);
    const std::string id = it.run(wallet.resume_flow(redirect))->step->credentials.items[0]->id;
    CHECK(it.run(wallet.refresh_flow(id))->refreshed->items[0]->credential->id == id);
    THROWS(INVALID_ARGUMENT, Offer(it.run(wallet.prune_flow())));
    THROWS(INVALID_ARGUMENT, wallet.resume_flow().supply_keys({}));
    THROWS(INVALID_ARGUMENT, offer.accept());
}

void a_flow_is_cancelled_by_its_destructor_at_each_step() {
    bool has_ended = false;
    for (int steps = 1; !has_ended; steps++) {
        Scene it;
        const Wallet wallet(it.store, it.options);
        has_ended = it.run(Offer(it.run(wallet.read_offer_flow(OFFER))).accept_flow(), steps) != nullptr;
        it.run(wallet.resume_flow());
        it.run(wallet.prune_flow());
        const size_t stored = it.store.list()->count;
        CHECK(keystore.size() == 3 * stored && (stored == 1 || !has_ended));
    }
}

} // namespace

int main() {
    RUN(the_guide_gets_a_batch_by_each_grant);
    RUN(an_offer_outlives_its_wallet_and_an_attester_is_a_lambda);
    RUN(an_exception_in_a_callback_becomes_an_error_and_leaves_no_key);
    RUN(every_call_has_steps);
    RUN(a_flow_is_cancelled_by_its_destructor_at_each_step);
}
