/* The backing store: one fetch at a time, never cancelled. The timeline knows it only through these
 * functions. */
#ifndef FS_SIM_DEVICE_H
#define FS_SIM_DEVICE_H

#include "trace/trace.h"

typedef struct {
    uint64_t fetch_time;      /* at least 1; with `by_block`, the longest of those */
    const uint64_t *by_block; /* NULL when all fetches take the same time */
    /* If the first is not NULL, fetching the successor of the last block fetched takes the second.
     */
    const fs_block *successor;
    uint64_t sequential_time;
} fs_device_model;

typedef struct {
    fs_device_model model;
    fs_block in_flight; /* FS_NO_BLOCK when idle */
    fs_block sequel;    /* the block that would be sequential now, or FS_NO_BLOCK */
    uint64_t done_at;
} fs_device;

static inline fs_device fs_idle_device(fs_device_model model)
{
    return (fs_device){.model = model, .in_flight = FS_NO_BLOCK, .sequel = FS_NO_BLOCK};
}

FS_INLINE bool fs_device_can_start(const fs_device *device)
{
    return device->in_flight == FS_NO_BLOCK;
}

FS_INLINE bool fs_device_is_sequential(const fs_device *device, fs_block block)
{
    return block == device->sequel;
}

/* Returns when the fetch will end. */
FS_INLINE uint64_t fs_device_start(fs_device *device, fs_block block, uint64_t now)
{
    const fs_device_model *model = &device->model;
    uint64_t time = model->by_block ? model->by_block[block] : model->fetch_time;
    if (FS_UNLIKELY(model->successor)) {
        time = fs_device_is_sequential(device, block) ? model->sequential_time : time;
        device->sequel = model->successor[block];
    }
    device->in_flight = block;
    device->done_at = now + time;
    return device->done_at;
}

FS_INLINE uint64_t fs_device_busy_for(const fs_device *device, uint64_t now)
{
    return device->in_flight == FS_NO_BLOCK ? 0 : device->done_at - now;
}

FS_INLINE bool fs_device_ends_by(const fs_device *device, uint64_t time)
{
    return device->in_flight != FS_NO_BLOCK && device->done_at <= time;
}

/* Ends the fetch that is due first, and moves `*now` to that moment. */
FS_INLINE fs_block fs_device_finish(fs_device *device, uint64_t *now)
{
    const fs_block block = device->in_flight;
    device->in_flight = FS_NO_BLOCK;
    *now = device->done_at;
    return block;
}

#endif
