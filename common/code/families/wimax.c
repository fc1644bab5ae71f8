/// The codes of IEEE 802.16e: six base matrices, each at 19 lengths.
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "code/family.h"

enum { COLUMNS = 24, LARGEST_Z = 96, SHORTEST = 576, LONGEST = 2304, LENGTH_STEP = 96 };

// The shifts for z = 96; -1 is a zero block. Public copies of the standard differ in one entry:
// the first of rate 5/6's last row is 68 in some and 50 in others.
// clang-format off
static const int8_t RATE_1_2[][COLUMNS] = {
  {-1, 94, 73, -1, -1, -1, -1, -1, 55, 83, -1, -1,  7,  0, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1},
  {-1, 27, -1, -1, -1, 22, 79,  9, -1, -1, -1, 12, -1,  0,  0, -1, -1, -1, -1, -1, -1, -1, -1, -1},
  {-1, -1, -1, 24, 22, 81, -1, 33, -1, -1, -1,  0, -1, -1,  0,  0, -1, -1, -1, -1, -1, -1, -1, -1},
  {61, -1, 47, -1, -1, -1, -1, -1, 65, 25, -1, -1, -1, -1, -1,  0,  0, -1, -1, -1, -1, -1, -1, -1},
  {-1, -1, 39, -1, -1, -1, 84, -1, -1, 41, 72, -1, -1, -1, -1, -1,  0,  0, -1, -1, -1, -1, -1, -1},
  {-1, -1, -1, -1, 46, 40, -1, 82, -1, -1, -1, 79,  0, -1, -1, -1, -1,  0,  0, -1, -1, -1, -1, -1},
  {-1, -1, 95, 53, -1, -1, -1, -1, -1, 14, 18, -1, -1, -1, -1, -1, -1, -1,  0,  0, -1, -1, -1, -1},
  {-1, 11, 73, -1, -1, -1,  2, -1, -1, 47, -1, -1, -1, -1, -1, -1, -1, -1, -1,  0,  0, -1, -1, -1},
  {12, -1, -1, -1, 83, 24, -1, 43, -1, -1, -1, 51, -1, -1, -1, -1, -1, -1, -1, -1,  0,  0, -1, -1},
  {-1, -1, -1, -1, -1, 94, -1, 59, -1, -1, 70, 72, -1, -1, -1, -1, -1, -1, -1, -1, -1,  0,  0, -1},
  {-1, -1,  7, 65, -1, -1, -1, -1, 39, 49, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,  0,  0},
  {43, -1, -1, -1, -1, 66, -1, 41, -1, -1, -1, 26,  7, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,  0},
};
static const int8_t RATE_2_3A[][COLUMNS] = {
  { 3,  0, -1, -1,  2,  0, -1,  3,  7, -1,  1,  1, -1, -1, -1, -1,  1,  0, -1, -1, -1, -1, -1, -1},
  {-1, -1,  1, -1, 36, -1, -1, 34, 10, -1, -1, 18,  2, -1,  3,  0, -1,  0,  0, -1, -1, -1, -1, -1},
  {-1, -1, 12,  2, -1, 15, -1, 40, -1,  3, -1, 15, -1,  2, 13, -1, -1, -1,  0,  0, -1, -1, -1, -1},
  {-1, -1, 19, 24, -1,  3,  0, -1,  6, -1, 17, -1, -1, -1,  8, 39, -1, -1, -1,  0,  0, -1, -1, -1},
  {20, -1,  6, -1, -1, 10, 29, -1, -1, 28, -1, 14, -1, 38, -1, -1,  0, -1, -1, -1,  0,  0, -1, -1},
  {-1, -1, 10, -1, 28, 20, -1, -1,  8, -1, 36, -1,  9, -1, 21, 45, -1, -1, -1, -1, -1,  0,  0, -1},
  {35, 25, -1, 37, -1, 21, -1, -1,  5, -1, -1,  0, -1,  4, 20, -1, -1, -1, -1, -1, -1, -1,  0,  0},
  {-1,  6,  6, -1, -1, -1,  4, -1, 14, 30, -1,  3, 36, -1, 14, -1,  1, -1, -1, -1, -1, -1, -1,  0},
};
static const int8_t RATE_2_3B[][COLUMNS] = {
  { 2, -1, 19, -1, 47, -1, 48, -1, 36, -1, 82, -1, 47, -1, 15, -1, 95,  0, -1, -1, -1, -1, -1, -1},
  {-1, 69, -1, 88, -1, 33, -1,  3, -1, 16, -1, 37, -1, 40, -1, 48, -1,  0,  0, -1, -1, -1, -1, -1},
  {10, -1, 86, -1, 62, -1, 28, -1, 85, -1, 16, -1, 34, -1, 73, -1, -1, -1,  0,  0, -1, -1, -1, -1},
  {-1, 28, -1, 32, -1, 81, -1, 27, -1, 88, -1,  5, -1, 56, -1, 37, -1, -1, -1,  0,  0, -1, -1, -1},
  {23, -1, 29, -1, 15, -1, 30, -1, 66, -1, 24, -1, 50, -1, 62, -1, -1, -1, -1, -1,  0,  0, -1, -1},
  {-1, 30, -1, 65, -1, 54, -1, 14, -1,  0, -1, 30, -1, 74, -1,  0, -1, -1, -1, -1, -1,  0,  0, -1},
  {32, -1,  0, -1, 15, -1, 56, -1, 85, -1,  5, -1,  6, -1, 52, -1,  0, -1, -1, -1, -1, -1,  0,  0},
  {-1,  0, -1, 47, -1, 13, -1, 61, -1, 84, -1, 55, -1, 78, -1, 41, 95, -1, -1, -1, -1, -1, -1,  0},
};
static const int8_t RATE_3_4A[][COLUMNS] = {
  { 6, 38,  3, 93, -1, -1, -1, 30, 70, -1, 86, -1, 37, 38,  4, 11, -1, 46, 48,  0, -1, -1, -1, -1},
  {62, 94, 19, 84, -1, 92, 78, -1, 15, -1, -1, 92, -1, 45, 24, 32, 30, -1, -1,  0,  0, -1, -1, -1},
  {71, -1, 55, -1, 12, 66, 45, 79, -1, 78, -1, -1, 10, -1, 22, 55, 70, 82, -1, -1,  0,  0, -1, -1},
  {38, 61, -1, 66,  9, 73, 47, 64, -1, 39, 61, 43, -1, -1, -1, -1, 95, 32,  0, -1, -1,  0,  0, -1},
  {-1, -1, -1, -1, 32, 52, 55, 80, 95, 22,  6, 51, 24, 90, 44, 20, -1, -1, -1, -1, -1, -1,  0,  0},
  {-1, 63, 31, 88, 20, -1, -1, -1,  6, 40, 56, 16, 71, 53, -1, -1, 27, 26, 48, -1, -1, -1, -1,  0},
};
static const int8_t RATE_3_4B[][COLUMNS] = {
  {-1, 81, -1, 28, -1, -1, 14, 25, 17, -1, -1, 85, 29, 52, 78, 95, 22, 92,  0,  0, -1, -1, -1, -1},
  {42, -1, 14, 68, 32, -1, -1, -1, -1, 70, 43, 11, 36, 40, 33, 57, 38, 24, -1,  0,  0, -1, -1, -1},
  {-1, -1, 20, -1, -1, 63, 39, -1, 70, 67, -1, 38,  4, 72, 47, 29, 60,  5, 80, -1,  0,  0, -1, -1},
  {64,  2, -1, -1, 63, -1, -1,  3, 51, -1, 81, 15, 94,  9, 85, 36, 14, 19, -1, -1, -1,  0,  0, -1},
  {-1, 53, 60, 80, -1, 26, 75, -1, -1, -1, -1, 86, 77,  1,  3, 72, 60, 25, -1, -1, -1, -1,  0,  0},
  {77, -1, -1, -1, 15, 28, -1, 35, -1, 72, 30, 68, 85, 84, 26, 64, 11, 89,  0, -1, -1, -1, -1,  0},
};
static const int8_t RATE_5_6[][COLUMNS] = {
  { 1, 25, 55, -1, 47,  4, -1, 91, 84,  8, 86, 52, 82, 33,  5,  0, 36, 20,  4, 77, 80,  0, -1, -1},
  {-1,  6, -1, 36, 40, 47, 12, 79, 47, -1, 41, 21, 12, 71, 14, 72,  0, 44, 49,  0,  0,  0,  0, -1},
  {51, 81, 83,  4, 67, -1, 21, -1, 31, 24, 91, 61, 81,  9, 86, 78, 60, 88, 67, 15, -1, -1,  0,  0},
  {68, -1, 50, 15, -1, 36, 13, 10, 11, 20, 53, 90, 29, 92, 57, 30, 84, 92, 11, 66, 80, -1, -1,  0},
};
// clang-format on

typedef struct {
    const char *name;
    const int8_t (*shifts)[COLUMNS];
    uint32_t rows;
    bool shifts_wrap; ///< smaller z takes a shift mod z, where the other rates scale it
} Rate;

static const Rate RATES[] = {
    {"1/2", RATE_1_2, RL_COUNT(RATE_1_2), false},
    {"2/3A", RATE_2_3A, RL_COUNT(RATE_2_3A), true},
    {"2/3B", RATE_2_3B, RL_COUNT(RATE_2_3B), false},
    {"3/4A", RATE_3_4A, RL_COUNT(RATE_3_4A), false},
    {"3/4B", RATE_3_4B, RL_COUNT(RATE_3_4B), false},
    {"5/6", RATE_5_6, RL_COUNT(RATE_5_6), false},
};

static const RlKeySpec KEYS[] = {
    {"n", "The length: 576 to 2304 in steps of 96.", RL_INTEGER(1, INT32_MAX), .required = true},
    {"rate", "The rate.", RL_TEXT,
     .choices = RL_NAMES("1/2", "2/3A", "2/3B", "3/4A", "3/4B", "5/6"), .required = true},
    {0},
};

/// A rate is a number in any spelling, and for 2/3 and 3/4 a letter: 1/2, 0.5, 3/4a, "0.75 B".
static bool names_rate(const char *text, const Rate *rate, bool *letter_missing) {
    char digits[32];
    snprintf(digits, sizeof digits, "%s", text);
    size_t length = strlen(digits);
    const int letter = length > 0 && isalpha((unsigned char)digits[length - 1])
                           ? toupper((unsigned char)digits[--length])
                           : '\0';
    digits[length] = '\0';
    double number = 0;
    if (!rl_number_parse(digits, &number) || fabs(1 - (double)rate->rows / COLUMNS - number) > 4e-3)
        return false;
    *letter_missing = letter == '\0';
    return letter == rate->name[3];
}

static const Rate *read_rate(const RlSection *section) {
    const char *text = rl_get_text(section, "rate");
    bool letter_missing = false;
    for (size_t i = 0; i < RL_COUNT(RATES); i++) {
        if (names_rate(text, &RATES[i], &letter_missing)) {
            rl_section_resolve(section, "rate", json_string(RATES[i].name));
            return &RATES[i];
        }
    }
    rl_error_set_at(section->error, rl_section_place(section, "rate"),
                    "WiMAX has %s '%s'; use 1/2, 2/3A, 2/3B, 3/4A, 3/4B or 5/6%s",
                    letter_missing ? "two codes of rate" : "no rate", text,
                    strchr(text, ',') ? ", and no decimal comma" : "");
    return NULL;
}

static RlMatrix *expand(const Rate *rate, uint32_t z) {
    RlMatrixBuilder builder = {.z = z};
    for (uint32_t row = 0; row < rate->rows; row++) {
        for (uint32_t column = 0; column < COLUMNS; column++) {
            if (rate->shifts[row][column] < 0)
                continue;
            const uint32_t shift = (uint8_t)rate->shifts[row][column];
            rl_builder_add(&builder, row, column,
                           rate->shifts_wrap ? shift : shift * z / LARGEST_Z);
        }
    }
    return rl_builder_finish(&builder);
}

static void read_keys(const RlSection *section, RlCodeDesign *design) {
    const uint32_t n = rl_get_count(section, "n");
    const uint32_t below = RL_MAX(SHORTEST, RL_MIN(LONGEST - LENGTH_STEP, n - n % LENGTH_STEP));
    if (n != below && n != LONGEST)
        rl_error_set_at(section->error, rl_section_place(section, "n"),
                        "WiMAX has no length n = %u; it has %d to %d in steps of %d, and the "
                        "nearest are %u and %u",
                        n, SHORTEST, LONGEST, LENGTH_STEP, below, below + LENGTH_STEP);
    const Rate *rate = read_rate(section);
    if (rl_ok(section->error))
        design->ready.matrix = expand(rate, n / COLUMNS);
}

const RlFamily rl_family_wimax = {
    .name = "wimax",
    .help = "IEEE 802.16e.",
    .keys = KEYS,
    .read = read_keys,
};
