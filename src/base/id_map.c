#include "base/id_map.h"

#include "base/memory.h"

enum { FIRST_SLOT_COUNT = 16, LOOK_AHEAD = 32 };

/* The slot comes from the top bits, so doubling the table reads and writes it in order. */
FS_INLINE size_t home_of(fs_key key, size_t slot_count)
{
    uint64_t hash = (key.number ^ (uint64_t)key.space << 40) * UINT64_C(0xbf58476d1ce4e5b9);
    hash = (hash ^ hash >> 32) * UINT64_C(0x9e3779b97f4a7c15);
    return (size_t)(hash >> (__builtin_clzll(slot_count) + 1));
}

/* The slot that holds the key, or else the empty one where it belongs. */
FS_INLINE fs_id_slot *slot_for(fs_id_slot *slots, size_t slot_count, fs_key key)
{
    for (size_t at = home_of(key, slot_count);; at = (at + 1) & (slot_count - 1)) {
        fs_id_slot *slot = &slots[at];
        if ((slot->number == key.number && slot->space == key.space) || slot->id_plus_one == 0)
            return slot;
    }
}

static size_t room_in(const fs_id_map *map)
{
    return FS_MIN(map->slot_count / 8 * 5, FS_NO_ID - 1) - map->count;
}

static bool double_slots(fs_id_map *map, fs_error *error)
{
    if (map->count == FS_NO_ID - 1)
        return FS_FAIL(error, FS_BAD_INPUT, "too many different keys for 32-bit ids");
    const size_t slot_count = FS_MAX(FIRST_SLOT_COUNT, 2 * map->slot_count);
    fs_id_slot *slots;
    if (!FS_NEW(slots, slot_count, error))
        return false;
    for (size_t i = 0; i < map->slot_count; i++) {
        const fs_id_slot old = map->slots[i];
        if (old.id_plus_one != 0)
            *slot_for(slots, slot_count, (fs_key){old.number, old.space}) = old;
    }
    fs_free(map->slots);
    map->slots = slots;
    map->slot_count = slot_count;
    return true;
}

/* Returns how many keys it mapped: fewer than `count` if the table filled up. */
static size_t add_while_room(fs_id_map *map, const uint64_t *numbers, const uint32_t *spaces,
                             size_t count, uint32_t *ids)
{
    fs_id_slot *const slots = map->slots;
    const size_t slot_count = map->slot_count;
    const size_t most_ids = map->count + room_in(map);
    uint32_t id_count = map->count;
    size_t i = 0;
    for (; i < count; i++) {
        if (i + LOOK_AHEAD < count) {
            const fs_key later = {numbers[i + LOOK_AHEAD], spaces[i + LOOK_AHEAD]};
            FS_PREFETCH(&slots[home_of(later, slot_count)]);
        }
        fs_id_slot *slot = slot_for(slots, slot_count, (fs_key){numbers[i], spaces[i]});
        if (slot->id_plus_one == 0) {
            if (id_count == most_ids)
                break;
            *slot = (fs_id_slot){numbers[i], spaces[i], ++id_count};
        }
        ids[i] = slot->id_plus_one - 1;
    }
    map->count = id_count;
    return i;
}

bool fs_id_map_add_all(fs_id_map *map, const uint64_t *numbers, const uint32_t *spaces,
                       size_t count, uint32_t *ids, fs_error *error)
{
    for (size_t done = 0; done < count;) {
        if (room_in(map) == 0 && !double_slots(map, error))
            return false;
        done += add_while_room(map, numbers + done, spaces + done, count - done, ids + done);
    }
    return true;
}

bool fs_id_map_add(fs_id_map *map, fs_key key, uint32_t *id, fs_error *error)
{
    return fs_id_map_add_all(map, &key.number, &key.space, 1, id, error);
}

uint32_t fs_id_map_find(const fs_id_map *map, fs_key key)
{
    return map->count ? slot_for(map->slots, map->slot_count, key)->id_plus_one - 1 : FS_NO_ID;
}

void fs_id_map_keys(const fs_id_map *map, fs_key *keys)
{
    for (size_t i = 0; i < map->slot_count; i++) {
        const fs_id_slot *slot = &map->slots[i];
        if (slot->id_plus_one != 0)
            keys[slot->id_plus_one - 1] = (fs_key){slot->number, slot->space};
    }
}

void fs_id_map_free(fs_id_map *map)
{
    fs_free(map->slots);
    *map = (fs_id_map){0};
}
