/* How much more memory the process can have. */
#ifndef FS_BASE_HEADROOM_H
#define FS_BASE_HEADROOM_H

#include <stdint.h>

/* The least that the machine, the container and the address-space limit leave; UINT64_MAX if none
 * of them is known. */
uint64_t fs_memory_headroom(void);

/* The address space in use, or 0 if that is not known. */
uint64_t fs_memory_mapped(void);

#endif
