/* A prefetcher of one's own, beside two built-in policies: after each miss, it reads the next
 * blocks.
 *
 *     cc example.c $(pkg-config --cflags --libs fetchsim) -o example
 *     ./example TRACE
 */
#include <fetchsim.h>

#include <inttypes.h>
#include <stdio.h>

enum { DEPTH = 4, CACHE = 300, FETCH_TIME = 2 };

typedef struct {
    uint32_t next, left;
} burst;

static void observe(void *state, const fetchsim_view *view, uint32_t block, bool demanded)
{
    if (demanded)
        *(burst *)state = (burst){fetchsim_view_successor(view, block), DEPTH};
}

static uint32_t propose(void *state, const fetchsim_view *view)
{
    burst *self = state;
    if (self->left == 0)
        return FETCHSIM_NO_BLOCK;
    const uint32_t block = self->next;
    *self = (burst){fetchsim_view_successor(view, block), self->left - 1};
    return block;
}

static bool compare(const fetchsim_trace *trace, const fetchsim_registry *registry,
                    fetchsim_error *error)
{
    static const char *const policies[] = {"lru-demand", "lru-burst", "aggressive"};
    for (size_t i = 0; i < sizeof policies / sizeof *policies; i++) {
        fetchsim_result *result =
            fetchsim_run(trace, registry, policies[i], CACHE, FETCH_TIME, error);
        if (!result)
            return false;
        printf("%-10s %" PRIu64 "\n", policies[i], fetchsim_result_get(result, FETCHSIM_ELAPSED));
        fetchsim_result_free(result);
    }
    return true;
}

int main(int argc, char **argv)
{
    const fetchsim_prefetcher prefetcher = {.observe = observe, .propose = propose, .reach = DEPTH};
    burst state = {0};
    fetchsim_error error;
    fetchsim_registry *registry = fetchsim_registry_new(&error);
    fetchsim_trace *trace = fetchsim_trace_load(argc > 1 ? argv[1] : "-", NULL, 0, false, &error);
    const bool done =
        registry && trace &&
        fetchsim_register_prefetcher(registry, "burst", &prefetcher, &state, &error) &&
        compare(trace, registry, &error);
    if (!done)
        fprintf(stderr, "%s\n", error.message);
    fetchsim_trace_free(trace);
    fetchsim_registry_free(registry);
    return done ? 0 : 1;
}
