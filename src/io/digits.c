/* Eight digits are tested and converted at once, as the bytes of one 64-bit word. */
#include "io/digits.h"

#include "base/bytes.h"
#include "base/compiler.h"

#define EACH_BYTE(value) (UINT64_C(0x0101010101010101) * (value))

enum { WORD = 8, MOST_WORDS = 3, LONGEST = MOST_WORDS * WORD + 2 };

/* `word` holds digit values, so a byte above 9 is no digit. */
FS_INLINE size_t leading_digits(uint64_t word)
{
    const uint64_t above_nine = ((word + EACH_BYTE(0x80 - 10)) | word) & EACH_BYTE(0x80);
    return above_nine ? (size_t)__builtin_ctzll(above_nine) / 8 : WORD;
}

/* Joins neighbours into pairs, fours and then all eight. `count` is at least 1. */
FS_INLINE uint64_t value_of(uint64_t word, size_t count)
{
    word <<= 8 * (WORD - count);
    word = (word * 10 + (word >> 8)) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * 100 + (word >> 16)) & UINT64_C(0x0000ffff0000ffff);
    return (word * 10000 + (word >> 32)) & UINT32_MAX;
}

/* Returns the number of digits; 0 if there are none, or too many for 64 bits. */
FS_INLINE size_t take_number(const char *text, uint64_t *number)
{
    static const uint64_t power_of_ten[] = {1,      10,      100,      1000,     10000,
                                            100000, 1000000, 10000000, 100000000};
    uint64_t value = 0;
    size_t length = 0;
    for (size_t count = WORD; count == WORD && length < (size_t)MOST_WORDS * WORD;
         length += count) {
        const uint64_t word = fs_load_le(text + length, WORD) ^ EACH_BYTE('0');
        count = leading_digits(word);
        if (count > 0 && (__builtin_mul_overflow(value, power_of_ten[count], &value) ||
                          __builtin_add_overflow(value, value_of(word, count), &value)))
            return 0;
    }
    *number = value;
    return length;
}

size_t fs_take_decimal_lines(fs_span *text, uint64_t *numbers, size_t room)
{
    const char *at = text->at;
    const char *const end = at + text->length;
    size_t count = 0;
    for (; count < room && end - at >= LONGEST; count++) {
        const size_t length = take_number(at, &numbers[count]);
        if (length > 0 && at[length] == '\n')
            at += length + 1;
        else if (length > 0 && at[length] == '\r' && at[length + 1] == '\n')
            at += length + 2;
        else
            break;
    }
    *text = fs_span_between(at, end);
    return count;
}
