/// 5G NR's transport blocks. Each hash is that of bits that equalled py3gpp's for the same message.
#include "config/parse.h"
#include "support/support.h"

typedef struct {
    const char *keys;
    uint32_t bits_per_symbol; ///< of the topology; an MCS replaces it
    uint32_t n, blocks;
    uint64_t hashes[RL_NR_VERSIONS];
} Block;

// clang-format off
static const Block BLOCKS[] = {
    {"payload: 24, mcs: 0", 1, 342, 1,
     {0xd248eeb5f5a59c5b, 0xa5bceb76ed864ebe, 0x8390a30a20b2f4cd, 0x19417644ea9e7602}},
    {"payload: 288, mcs: 27, table: 2", 1, 336, 1,
     {0xc40e7e572d26a1a6, 0x6eac419a18cd5f53, 0x762e0729d7a69bd7, 0x3559e0986a54010e}},
    {"payload: 552, mcs: 0, table: 3", 1, 19388, 1,
     {0xb898987ce61edfc1, 0x6d555bd9e3fa510e, 0xe45afdbf35afdc4d, 0xde462d69ba0e0755}},
    {"payload: 3824, mcs: 14", 1, 7112, 1,
     {0x03216ba65e2f49d2, 0x7d836ab6e3b050f6, 0x5e3e5143379acbc4, 0x7840a5a737a6fbab}},
    {"payload: 3840, mcs: 14", 1, 7156, 1,
     {0x782b950eca663f65, 0x2aaf56000c5eac1d, 0xc31965b6b57a0698, 0x753b8b72c75d03ec}},
    {"payload: 8424, mcs: 20", 1, 15258, 1,
     {0x099a218bd63b11bd, 0x0b52d77dede4e536, 0xd991c63bb5a9b42a, 0x6b6380e74273c406}},
    {"payload: 8456, mcs: 3", 1, 34596, 3,
     {0xd4b9d8a7800c4423, 0xc06b56fc6d8cce69, 0x5a1c6d8fca50562c, 0xa8c5df03b1fd6acc}},
    {"payload: 25104, mcs: 22, table: 2", 1, 34128, 3,
     {0xb32e9832135ccdd2, 0x257c1cc0316b1f5e, 0xc995d6a8d90636f3, 0xa2dc0d06da8601d7}},
    {"payload: 1000, rate: 0.75", 1, 1355, 1,
     {0xf1fb1df2608eb6a4, 0xd8c6ca368d1d459d, 0xfa9fc915ff7e28d4, 0x84bdf25c244f3113}},
    {"payload: 17424, rate: 0.5, n: 35002", 2, 35002, 3,
     {0x8fcb4e902a60e6db, 0xbb2f7564cec98c9a, 0x8f4a0b0cf0af1d2e, 0x10f340b4f6caa6c4}},
    {"payload: 9001, mcs: 17", 1, 21102, 2,
     {0x0d545b9d9d03ff22, 0x908b003b7d06e8df, 0x3f83955d943ce2e5, 0xc457998415df8561}},
    {"k: 1000, rate: 0.369140625", 4, 2712, 1,
     {0x20b551f37bb518d8, 0x316d10953ff0cd36, 0x654a5fc1d55341c4, 0xcbb6b85ef0d2f260}},
    {"k: 1000, rate: 0.7021484375", 6, 1428, 1,
     {0x9654f1b9d5dc4c6d, 0x59dad0afcbcf6726, 0xbfc4b4814c5b1726, 0xc5e0e7f79c69449c}},
    {"k: 5000, rate: 0.8", 8, 6256, 1,
     {0x4bad66c0e308e752, 0x16f1e967d1e92d86, 0xa3594023f4af989c, 0x2a558d2c7196a7e6}},
};
// clang-format on

/// `bits_per_symbol` becomes the code's own.
static RlCode *build(const char *keys, bool all_versions, uint32_t *bits_per_symbol) {
    char *yaml = rl_text_format("{family: %s, %s}", keys[0] == 'k' ? "nr" : "nr-transport", keys);
    RlError error = {0};
    RlValue *tree = rl_yaml_parse("code.yaml", yaml, strlen(yaml), &error);
    json_t *resolved = json_object();
    RlSection section = rl_section_open(tree, "code", tree->place, resolved, &error);
    rl_section_declare(&section, rl_code_keys);
    RlCodeDesign design;
    assert_true(rl_code_design_read(&section, *bits_per_symbol, &design));
    assert_true(!all_versions || rl_code_design_add_versions(&design));
    RlCode *code = rl_code_build(&design, NULL, &error);
    *bits_per_symbol = design.bits_per_symbol;
    rl_code_design_release(&design);
    json_decref(resolved);
    rl_value_destroy(tree);
    free(yaml);
    return code;
}

static RlBit *encode(const RlCode *code) {
    RlBit *message = RL_NEW(RlBit, code->k);
    RlBit *word = RL_NEW(RlBit, code->n);
    uint8_t *scratch = RL_NEW(uint8_t, rl_solver_scratch_size(code->encoder));
    rl_random_bits((RlStream){.key = 1}, code->k, message);
    rl_code_encode(code, message, word, scratch);
    free(message);
    free(scratch);
    return word;
}

TEST(every_redundancy_version_sends_the_bits_of_an_independent_implementation) {
    for (size_t i = 0; i < 2 * RL_COUNT(BLOCKS); i++) {
        const Block *block = &BLOCKS[i / 2];
        const bool all_versions = i % 2;
        uint32_t bits_per_symbol = block->bits_per_symbol;
        RlCode *code = build(block->keys, all_versions, &bits_per_symbol);
        RlBit *word = encode(code);
        RlBit *sent = RL_NEW(RlBit, block->n);
        assert_int_equal(code->nr.blocks, block->blocks);
        assert_true(satisfies(code->matrix, word));
        for (uint32_t version = 0; version < (all_versions ? RL_NR_VERSIONS : 1); version++) {
            RlColumns columns = rl_code_sent_columns(code, version, bits_per_symbol);
            assert_int_equal(columns.count, block->n);
            rl_columns_gather(&columns, word, sent);
            assert_int_equal(rl_bits_hash(sent, block->n, 0), block->hashes[version]);
            rl_columns_release(&columns);
        }
        free(sent);
        free(word);
        rl_code_destroy(code);
    }
}

TEST(the_crcs_notice_a_wrong_bit_in_any_code_block) {
    RlCode *code = build("payload: 8456, mcs: 3", false, &(uint32_t){1});
    RlBit *word = encode(code);
    assert_true(rl_code_crcs_hold(code, word));
    for (uint32_t block = 0; block < code->nr.blocks; block++) {
        for (uint32_t back = 1; back <= code->nr.block_bits; back += 1 + back / 3) {
            RlBit *bit = &word[block * code->block->n + code->nr.block_bits - back];
            *bit ^= 1;
            assert_false(rl_code_crcs_hold(code, word));
            *bit ^= 1;
        }
    }
    free(word);
    rl_code_destroy(code);
}

TEST(an_impossible_transport_block_is_refused_with_the_reason) {
    const char *const scenes[][2] = {
        {"payload: 100", "needs 'mcs'"},
        {"payload: 100, mcs: 28, table: 2", "reserved"},
        {"payload: 100, mcs: 3, rate: 0.5", "'mcs' sets the rate"},
        {"payload: 100, mcs: 14, n: 301", "such as 300 or 304"},
        {"payload: 100, n: 116", "more must be sent"},
        {"payload: 2000000, mcs: 0", "a slot's limit"},
    };
    for (size_t s = 0; s < RL_COUNT(scenes); s++) {
        char *yaml = rl_text_format("{family: nr-transport, %s}", scenes[s][0]);
        RlError error = {0};
        assert_null(code_from_yaml(yaml, &error));
        assert_contains(error.message, scenes[s][1]);
        free(yaml);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_redundancy_version_sends_the_bits_of_an_independent_implementation),
        cmocka_unit_test(the_crcs_notice_a_wrong_bit_in_any_code_block),
        cmocka_unit_test(an_impossible_transport_block_is_refused_with_the_reason),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
