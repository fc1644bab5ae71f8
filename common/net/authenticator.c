#include "net/authenticator.h"

#include <endian.h>
#include <openssl/evp.h>
#include <sodium.h>
#include <string.h>

#include "base/memory.h"

enum { NONCE_BYTES = 12, KEPT_SENDERS = 64 };

/// The key that one salt gives, ready for use.
typedef struct {
    uint8_t salt[RL_SALT_BYTES];
    EVP_CIPHER_CTX *cipher; ///< NULL until it is first used
} Sender;

struct RlAuthenticator {
    RlKey key;
    Sender own;
    uint64_t count;
    Sender known[KEPT_SENDERS]; ///< only a good tag gets a place, so that junk displaces none
    size_t learnt;
    Sender stranger;
};

static void derive(Sender *sender, const RlKey *key, const uint8_t *salt) {
    uint8_t derived[32];
    memcpy(sender->salt, salt, RL_SALT_BYTES);
    crypto_generichash(derived, sizeof derived, salt, RL_SALT_BYTES, key->bytes, sizeof key->bytes);
    if (!sender->cipher)
        sender->cipher = EVP_CIPHER_CTX_new();
    RL_REQUIRE(sender->cipher &&
               EVP_EncryptInit_ex(sender->cipher, EVP_aes_256_gcm(), NULL, derived, NULL));
    sodium_memzero(derived, sizeof derived);
}

RlAuthenticator *rl_authenticator_create(const RlKey *key) {
    RlAuthenticator *authenticator = RL_NEW(RlAuthenticator, 1);
    const uint64_t salt[RL_SALT_BYTES / sizeof(uint64_t)] = {rl_unpredictable(),
                                                             rl_unpredictable()};
    authenticator->key = *key;
    derive(&authenticator->own, key, (const uint8_t *)salt);
    return authenticator;
}

void rl_authenticator_destroy(RlAuthenticator *authenticator) {
    if (!authenticator)
        return;
    EVP_CIPHER_CTX_free(authenticator->own.cipher);
    EVP_CIPHER_CTX_free(authenticator->stranger.cipher);
    for (size_t i = 0; i < KEPT_SENDERS; i++)
        EVP_CIPHER_CTX_free(authenticator->known[i].cipher);
    sodium_memzero(&authenticator->key, sizeof authenticator->key);
    free(authenticator);
}

/// GMAC is GCM with nothing to encrypt. The nonce is the trailer's count, and then zeros.
static void compute_tag(const Sender *sender, const uint8_t *bytes, size_t size, uint8_t *tag) {
    uint8_t nonce[NONCE_BYTES] = {0};
    memcpy(nonce, bytes + size + RL_SALT_BYTES, RL_COUNT_BYTES);
    int written = 0;
    RL_REQUIRE(EVP_EncryptInit_ex(sender->cipher, NULL, NULL, NULL, nonce) &&
               EVP_EncryptUpdate(sender->cipher, NULL, &written, bytes, (int)size) &&
               EVP_EncryptFinal_ex(sender->cipher, tag, &written) &&
               EVP_CIPHER_CTX_ctrl(sender->cipher, EVP_CTRL_GCM_GET_TAG, RL_TAG_BYTES, tag));
}

void rl_authenticator_sign(RlAuthenticator *authenticator, uint8_t *bytes, size_t size) {
    const uint64_t count = htole64(++authenticator->count);
    uint8_t *trailer = bytes + size;
    memcpy(trailer, authenticator->own.salt, RL_SALT_BYTES);
    memcpy(trailer + RL_SALT_BYTES, &count, RL_COUNT_BYTES);
    compute_tag(&authenticator->own, bytes, size, trailer + RL_SALT_BYTES + RL_COUNT_BYTES);
}

static bool tag_holds(const Sender *sender, const uint8_t *bytes, size_t size) {
    uint8_t tag[RL_TAG_BYTES];
    compute_tag(sender, bytes, size, tag);
    return crypto_verify_16(tag, bytes + size + RL_SALT_BYTES + RL_COUNT_BYTES) == 0;
}

bool rl_authenticator_verify(RlAuthenticator *authenticator, const uint8_t *bytes, size_t size) {
    const uint8_t *salt = bytes + size;
    for (size_t i = 0; i < RL_MIN(authenticator->learnt, KEPT_SENDERS); i++)
        if (memcmp(authenticator->known[i].salt, salt, RL_SALT_BYTES) == 0)
            return tag_holds(&authenticator->known[i], bytes, size);
    derive(&authenticator->stranger, &authenticator->key, salt);
    if (!tag_holds(&authenticator->stranger, bytes, size))
        return false;
    Sender *place = &authenticator->known[authenticator->learnt++ % KEPT_SENDERS];
    const Sender oldest = *place;
    *place = authenticator->stranger;
    authenticator->stranger = oldest;
    return true;
}
