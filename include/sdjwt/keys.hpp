// Part of sdjwt.hpp: public keys, signers and JWE.

#ifndef SDJWT_KEYS_HPP
#define SDJWT_KEYS_HPP

#include "base.hpp"

namespace sdjwt {

inline Owned<sdjwt_public_key> parse_public_key(Text text) {
    return detail::make<sdjwt_public_key>(sdjwt_public_key_parse, text);
}

inline Owned<sdjwt_public_key> public_key_from_sec1(const Bytes &point) {
    return detail::make<sdjwt_public_key>(sdjwt_public_key_from_sec1, point.data(), point.size());
}

inline Owned<sdjwt_public_key> public_key_from_spki_der(const Bytes &der) {
    return detail::make<sdjwt_public_key>(sdjwt_public_key_from_spki_der, der.data(), der.size());
}

class Signer : public detail::Handle<Signer, sdjwt_signer> {
public:
    using Handle::Handle;
    using Sign = std::function<Bytes(const Bytes &message)>;
    using Agree = std::function<Bytes(const sdjwt_public_key &peer)>;

    // `agree` is for SD-Cha-Cha.
    Signer(Text public_key, Sign sign, Text algorithm = nullptr, const Agree &agree = nullptr)
        : Handle(create(sdjwt_signer_new, public_key, algorithm, call_sign, new Callbacks{std::move(sign), agree},
                        detail::release<Callbacks>)) {
        if (agree) set(sdjwt_signer_set_key_agreement, call_agree);
    }
    static Signer generate(Text algorithm = "ES256") { return Signer(create(sdjwt_signer_generate, algorithm)); }
    static Signer parse(Text private_key, Text algorithm = nullptr) {
        return Signer(create(sdjwt_signer_parse, private_key, algorithm));
    }

    Owned<sdjwt_public_key> public_key() const { return ask<sdjwt_public_key>(sdjwt_signer_public_key); }
    // Not a std::string, so that it is wiped.
    Owned<char> private_jwk() const { return ask<char>(sdjwt_signer_private_jwk); }
    Bytes sign(const Bytes &message) const {
        return detail::bytes(sdjwt_signer_sign, get(), message.data(), message.size());
    }
    Bytes agree(Text public_key) const { return detail::bytes(sdjwt_signer_agree, get(), public_key); }

private:
    struct Callbacks {
        Sign sign;
        Agree agree;
    };

    static void call_sign(void *context, const uint8_t *message, size_t length, sdjwt_reply *reply) noexcept {
        detail::answer(reply,
                       [&] { return static_cast<Callbacks *>(context)->sign(Bytes(message, message + length)); });
    }
    static void call_agree(void *context, const sdjwt_public_key *peer, sdjwt_reply *reply) noexcept {
        detail::answer(reply, [&] { return static_cast<Callbacks *>(context)->agree(*peer); });
    }
};

namespace jwe {

inline std::string encrypt(const Bytes &plaintext, Text public_key, Text encryption = "A256GCM") {
    return detail::string(sdjwt_jwe_encrypt, plaintext.data(), plaintext.size(), public_key, encryption);
}

inline Bytes decrypt(Text token, const Signer &key) {
    return detail::bytes(sdjwt_jwe_decrypt, token, key.get());
}

} // namespace jwe

// Shared, since those of a batch live in one record.
class PendingSignature {
public:
    explicit PendingSignature(std::shared_ptr<const sdjwt_pending_signature> pending) noexcept
        : pending_(std::move(pending)) {}
    const sdjwt_pending_signature *get() const noexcept { return pending_.get(); }

    Bytes input() const { return detail::bytes(sdjwt_pending_signature_input, get()); }
    std::string finish(const Bytes &signature) const {
        return detail::string(sdjwt_pending_signature_finish, get(), signature.data(), signature.size());
    }

private:
    std::shared_ptr<const sdjwt_pending_signature> pending_;
};

class ArkgSeed : public detail::Handle<ArkgSeed, sdjwt_arkg_seed> {
public:
    using Handle::Handle;

    static ArkgSeed generate() { return ArkgSeed(create(sdjwt_arkg_seed_generate)); }
    static ArkgSeed from_bytes(const sdjwt_bytes &secret) {
        return ArkgSeed(create(sdjwt_arkg_seed_from_bytes, secret.data, secret.length));
    }

    // Not a vector, so that it is wiped.
    Owned<sdjwt_bytes> bytes() const { return ask<sdjwt_bytes>(sdjwt_arkg_seed_bytes); }
    std::string public_seed() const { return detail::string(sdjwt_arkg_seed_public_seed, get()); }
    Signer key_for(const sdjwt_credential *credential) const {
        return Signer(ask<sdjwt_signer>(sdjwt_arkg_seed_key_for, credential));
    }
};

} // namespace sdjwt

#endif // SDJWT_KEYS_HPP
