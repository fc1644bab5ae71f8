#include "net/authenticator.h"

#include "support/support.h"

enum { BODY_BYTES = 100, SIGNED_BYTES = BODY_BYTES + RL_TRAILER_BYTES };

static RlAuthenticator *with_key(uint8_t first_byte) {
    RlKey key = {.is_set = true};
    for (size_t i = 0; i < sizeof key.bytes; i++)
        key.bytes[i] = (uint8_t)(first_byte + i);
    return rl_authenticator_create(&key);
}

/// The tag is from Python's hashlib.blake2b and `openssl mac -cipher AES-256-GCM GMAC`.
TEST(a_tag_is_gmac_under_the_key_that_the_salt_derives) {
    const char datagram[] = "RLB\1 and a body of some length"
                            "defghijklmnopqrs"
                            "\5\4\3\2\1\0\0\0"
                            "\xD9\x23\x67\x9C\xFD\x0F\xCC\x5A\x06\x6E\xA5\x50\x6C\x57\x59\xBE";
    const size_t size = sizeof datagram - 1 - RL_TRAILER_BYTES;
    for (uint8_t key = 0; key < 2; key++) {
        RlAuthenticator *receiver = with_key(key);
        assert_int_equal(rl_authenticator_verify(receiver, (const uint8_t *)datagram, size),
                         key == 0);
        rl_authenticator_destroy(receiver);
    }
}

TEST(every_bit_of_the_body_and_the_trailer_is_covered) {
    RlAuthenticator *sender = with_key(0), *receiver = with_key(0);
    uint8_t bytes[SIGNED_BYTES] = {1, 2, 3};
    rl_authenticator_sign(sender, bytes, BODY_BYTES);
    for (size_t bit = 0; bit < 8 * sizeof bytes; bit++) {
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_false(rl_authenticator_verify(receiver, bytes, BODY_BYTES));
        bytes[bit / 8] ^= (uint8_t)(1U << bit % 8);
        assert_true(rl_authenticator_verify(receiver, bytes, BODY_BYTES));
    }
    rl_authenticator_destroy(sender);
    rl_authenticator_destroy(receiver);
}

TEST(no_two_datagrams_share_a_salt_and_a_count_even_across_senders) {
    enum { SENDERS = 200, EACH = 3 }; // more senders than a receiver keeps keys for
    static uint8_t sent[SENDERS * EACH][SIGNED_BYTES];
    for (size_t s = 0; s < SENDERS; s++) {
        RlAuthenticator *sender = with_key(0);
        for (size_t i = 0; i < EACH; i++)
            rl_authenticator_sign(sender, sent[i * SENDERS + s], BODY_BYTES);
        rl_authenticator_destroy(sender);
    }
    RlAuthenticator *receiver = with_key(0);
    for (size_t i = 0; i < RL_COUNT(sent); i++) {
        assert_true(rl_authenticator_verify(receiver, sent[i], BODY_BYTES));
        for (size_t j = 0; j < i; j++)
            assert_memory_not_equal(sent[i] + BODY_BYTES, sent[j] + BODY_BYTES,
                                    RL_SALT_BYTES + RL_COUNT_BYTES);
    }
    rl_authenticator_destroy(receiver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tag_is_gmac_under_the_key_that_the_salt_derives),
        cmocka_unit_test(every_bit_of_the_body_and_the_trailer_is_covered),
        cmocka_unit_test(no_two_datagrams_share_a_salt_and_a_count_even_across_senders),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
