/// Tags for datagrams: GMAC with AES-256, from OpenSSL.
///
/// GMAC fails if a key ever meets a nonce twice, and the shared key outlives any process. So it
/// makes no tag itself. Each authenticator draws a salt of 128 bits, derives a key of its own from
/// the two with BLAKE2b, and counts its nonces from 1. The salt and the count go with the tag.
#pragma once

#include <stddef.h>

#include "net/key.h"

enum { RL_SALT_BYTES = 16, RL_COUNT_BYTES = 8, RL_TAG_BYTES = 16 };
enum { RL_TRAILER_BYTES = RL_SALT_BYTES + RL_COUNT_BYTES + RL_TAG_BYTES };

/// For one thread at a time.
typedef struct RlAuthenticator RlAuthenticator;

RlAuthenticator *rl_authenticator_create(const RlKey *key);
void rl_authenticator_destroy(RlAuthenticator *authenticator);

/// Writes the trailer after `size` bytes.
void rl_authenticator_sign(RlAuthenticator *authenticator, uint8_t *bytes, size_t size);

/// Whether the trailer after `size` bytes was made for them, with the same shared key.
bool rl_authenticator_verify(RlAuthenticator *authenticator, const uint8_t *bytes, size_t size);
