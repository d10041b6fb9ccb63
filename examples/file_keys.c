#define _POSIX_C_SOURCE 200809L

#include "file_keys.h"

#include "console.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

// The most that `sdjwt_wallet_options_set_copies` allows.
enum { MAX_KEYS = 100 };

// Valid until the next call. Empty, which opens nothing, if it is too long.
static const char *path_of(const char *folder, const char *name) {
    static char path[4096];
    return (size_t)snprintf(path, sizeof path, "%s/%s", folder, name) < sizeof path ? path : "";
}

// It replaces no file.
static bool write_new(const char *path, const void *data, size_t length) {
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL, 0600);
    if (file < 0) return false;
    const bool is_written = write(file, data, length) == (ssize_t)length && fsync(file) == 0;
    close(file);
    if (!is_written) unlink(path);
    return is_written;
}

static bool read_bytes(const char *path, uint8_t *bytes, size_t length) {
    const int file = open(path, O_RDONLY);
    if (file < 0) return false;
    const bool is_read = read(file, bytes, length) == (ssize_t)length;
    close(file);
    return is_read;
}

// NULL if it cannot be saved.
static sdjwt_public_key *create_key(const char *path) {
    sdjwt_signer *key;
    char *private_jwk;
    sdjwt_public_key *public_key = NULL;
    must(sdjwt_signer_generate("ES256", &key));
    must(sdjwt_signer_private_jwk(key, &private_jwk));
    if (write_new(path, private_jwk, strlen(private_jwk))) must(sdjwt_signer_public_key(key, &public_key));
    sdjwt_free(private_jwk);
    sdjwt_signer_free(key);
    return public_key;
}

// A keystore would have each key ask for the user before it signs, unless `wanted->is_client_key`.
static void create_keys(void *folder, const sdjwt_new_keys *wanted, sdjwt_reply *reply) {
    const sdjwt_string_list *names = &wanted->names;
    sdjwt_public_key *keys[MAX_KEYS];
    const char *jwks[MAX_KEYS];
    size_t made = 0;
    for (; made < names->count && made < MAX_KEYS; made++) {
        if (!(keys[made] = create_key(path_of(folder, names->items[made])))) break;
        jwks[made] = keys[made]->jwk;
    }
    if (made == names->count) {
        sdjwt_reply_keys(reply, jwks, made);
    } else {
        for (size_t i = 0; i < made; i++) unlink(path_of(folder, names->items[i]));
        sdjwt_reply_fail(reply, "a key cannot be saved");
    }
    for (size_t i = 0; i < made; i++) sdjwt_free(keys[i]);
}

static sdjwt_signer *load_key(const char *folder, const char *name) {
    sdjwt_signer *key;
    must(sdjwt_signer_parse(read_file(path_of(folder, name)), NULL, &key));
    return key;
}

// A keystore would ask the user once, before the loop.
static void prove(void *folder, const sdjwt_proof_list *proofs, sdjwt_reply *reply) {
    sdjwt_bytes *owned[MAX_KEYS], signatures[MAX_KEYS];
    size_t count = 0;
    for (; count < proofs->count && count < MAX_KEYS; count++) {
        const sdjwt_proof *proof = proofs->items[count];
        sdjwt_signer *key = load_key(folder, proof->key_name);
        must(sdjwt_signer_sign(key, proof->signing_input.data, proof->signing_input.length, &owned[count]));
        signatures[count] = *owned[count];
        sdjwt_signer_free(key);
    }
    sdjwt_reply_signatures(reply, signatures, count);
    for (size_t i = 0; i < count; i++) sdjwt_free(owned[i]);
}

static void find_key(void *folder, const sdjwt_holder_key *wanted, sdjwt_reply *reply) {
    sdjwt_signer *key = wanted->name ? load_key(folder, wanted->name) : NULL;
    sdjwt_reply_signer(reply, key);
    sdjwt_signer_free(key);
}

static void delete_key(void *folder, const char *name, sdjwt_reply *reply) {
    if (unlink(path_of(folder, name)) == 0 || errno == ENOENT) {
        sdjwt_reply_done(reply);
    } else {
        sdjwt_reply_fail(reply, strerror(errno));
    }
}

void use_file_keys(sdjwt_wallet_options *options, char *folder) {
    must(sdjwt_wallet_options_set_key_provider(options, find_key, delete_key, folder, NULL));
    must(sdjwt_wallet_options_set_key_maker(options, create_keys, prove, folder, NULL));
}

sdjwt_store *open_store(const char *folder) {
    uint8_t key[32];
    const char *path = path_of(folder, "store-key");
    const bool has_key = read_bytes(path, key, sizeof key) ||
                         (read_bytes("/dev/urandom", key, sizeof key) && write_new(path, key, sizeof key));
    if (!has_key) {
        perror(path);
        _exit(2);
    }
    sdjwt_store *store;
    must(sdjwt_store_open(path_of(folder, "store"), key, sizeof key, &store));
    return store;
}
