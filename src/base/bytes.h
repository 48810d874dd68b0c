/* Little-endian integers at any alignment, on any machine. */
#ifndef FS_BASE_BYTES_H
#define FS_BASE_BYTES_H

#include <stdint.h>
#include <string.h>

/* `width` is at most 8. When it is a constant, this is one instruction. */
static inline uint64_t fs_load_le(const char *bytes, size_t width)
{
    uint64_t value = 0;
    memcpy(&value, bytes, width);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    value = __builtin_bswap64(value);
#endif
    return value;
}

static inline void fs_store_le(char *bytes, size_t width, uint64_t value)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    value = __builtin_bswap64(value);
#endif
    memcpy(bytes, &value, width);
}

#endif
