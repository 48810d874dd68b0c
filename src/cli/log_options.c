#include "cli/log_options.h"

#include "base/memory.h"
#include "web/oracles.h"

static bool parse_latency(fs_span text, void *into, fs_error *error)
{
    *(uint64_t *)into = 0;
    return fs_span_is(text, "0") || fs_parse_duration(text, into) ||
           CLI_REJECT(text, "a duration with its unit, such as 100ms", error);
}

static bool parse_training(fs_span text, void *into, fs_error *error)
{
    cli_log_grid *web = into;
    web->training_given = true;
    return cli_leading_part(text, &web->training, error);
}

static bool parse_order(fs_span text, void *into, fs_error *error)
{
    return (fs_parse_decimal(text, into) && *(uint64_t *)into - 1 < FS_HIGHEST_ORDER) ||
           CLI_REJECT(text, "a whole number from 1 to 8", error);
}

#define WEB(field) .offset = offsetof(cli_log_grid, field)

const cli_option cli_log_options[] = {
    {"bandwidth", 0, "LIST", "of each client's link (1Mbit)", cli_bandwidth, WEB(bandwidths),
     sizeof(uint64_t)},
    {"latency", 0, "LIST", "added to each fetch (100ms)", parse_latency, WEB(latencies),
     sizeof(uint64_t)},
    {"train", 0, "N", "the first N requests, or N%, teach the predictor and are not measured (50%)",
     .parse = parse_training},
    {"order", 0, "N", "the last requests that the predictor goes by (1)", parse_order, WEB(order)},
    {"visit-timeout", 0, "TIME", "a longer gap ends a visit (30min)", cli_duration,
     WEB(visit_timeout)},
    {"profile", 0, "FILE", "for ncp, in place of one derived from training", cli_profile,
     WEB(profiles)},
    {"seed", 0, "N", "for ncp:method=anneal (1)", cli_whole, WEB(seed)},
    {0},
};

static uint32_t needs_of(const cli_grid *asked)
{
    const fs_policy *policies = asked->policies.items;
    uint32_t needs = 0;
    for (size_t i = 0; asked->policies_given && i < asked->policies.count; i++)
        needs |= policies[i].replacer ? fs_policy_needs(&policies[i]) : 0;
    return needs;
}

static const char *why_only_logs(const cli_log_grid *web, const cli_grid *asked)
{
    if (asked->model == FS_WEB)
        return "--model web needs a web log";
    if (needs_of(asked) & FS_NEEDS_LOG)
        return "skp, kp, ranked, ncp, perfect and pr-demand need a web log";
    const bool given = web->bandwidths.count || web->latencies.count || web->training_given ||
                       web->order || web->visit_timeout || web->profiles.count;
    return given ? "--bandwidth, --latency, --train, --order, --visit-timeout and --profile need a "
                   "web log"
                 : NULL;
}

static const char *why_no_logs(const cli_grid *asked)
{
    if (asked->fetch_time_given || asked->sequential.time > 0 ||
        (asked->model_given && asked->model != FS_WEB))
        return "a log has only the web model, which takes --bandwidth and --latency in place of -F";
    if (needs_of(asked) & FS_NEEDS_SUCCESSORS)
        return "a URL has no next block, so obl and readahead do not apply to a log";
    if (asked->preload.count > 0 || asked->warmup.value > 0 || asked->bound)
        return "--preload, --warmup and --bound do not apply to a log";
    return NULL;
}

static bool make_links(cli_log_grid *web, fs_error *error)
{
    const size_t latency_count = FS_MAX(web->latencies.count, 1);
    web->grid.fetch_time_count = FS_MAX(web->bandwidths.count, 1) * latency_count;
    if (!FS_NEW(web->links, web->grid.fetch_time_count, error))
        return false;
    const uint64_t *bandwidths = web->bandwidths.items;
    const uint64_t *latencies = web->latencies.items;
    for (size_t i = 0; i < web->grid.fetch_time_count; i++)
        web->links[i] =
            (fs_link_model){bandwidths ? bandwidths[i / latency_count] : FS_DEFAULT_LINK.bandwidth,
                            latencies ? latencies[i % latency_count] : FS_DEFAULT_LINK.latency};
    return true;
}

/* The policies asked for, with "all" spelt out as those that need none of `unavailable`. */
static bool spell_out(const cli_list *asked, uint32_t unavailable, cli_list *list, fs_grid *grid,
                      fs_error *error)
{
    const fs_policy *given = asked->items;
    for (size_t i = 0; i < asked->count; i++) {
        fs_policy policy = given[i];
        for (size_t index = 0; given[i].replacer ? index == 0 : fs_any_policy_at(index, &policy);
             index++) {
            if (!given[i].replacer && fs_policy_needs(&policy) & unavailable)
                continue;
            if (!fs_reserve(&list->items, list->count + 1, sizeof policy, error))
                return false;
            ((fs_policy *)list->items)[list->count++] = policy;
        }
    }
    grid->policies = list->items;
    grid->policy_count = list->count;
    return true;
}

bool cli_log_grid_resolve(cli_log_grid *web, const cli_grid *asked, fs_grid *grid, fs_error *error)
{
    fs_grid *twin = &web->grid;
    *twin = *grid;
    twin->model = FS_WEB;
    twin->bound = false;
    twin->speedup_count = 1;
    twin->refusal = why_no_logs(asked);
    grid->refusal = why_only_logs(web, asked);
    grid->for_logs = twin;
    if (grid->refusal && twin->refusal)
        return FS_FAIL(error, FS_BAD_USAGE, "these options clash: %s, but %s", grid->refusal,
                       twin->refusal);
    if ((!asked->policies_given && !cli_extend(&web->usual_policies, sizeof(fs_policy), cli_policy,
                                               FS_LOG_POLICIES, error)) ||
        !spell_out(asked->policies_given ? &asked->policies : &web->usual_policies,
                   FS_NEEDS_SUCCESSORS, &web->log_policies, twin, error) ||
        !spell_out(&asked->policies, FS_NEEDS_LOG, &web->block_policies, grid, error) ||
        !make_links(web, error))
        return false;
    twin->web = (fs_web_grid){
        .links = web->links,
        .training = web->training,
        .visit_timeout = web->visit_timeout ? web->visit_timeout : FS_DEFAULT_VISIT_TIMEOUT,
        .order = (uint32_t)FS_MAX(web->order, 1),
        .profiles = web->profiles.at,
        .profile_count = web->profiles.count,
        .seed = web->seed,
    };
    return true;
}

void cli_log_grid_free(cli_log_grid *web)
{
    fs_free(web->bandwidths.items);
    fs_free(web->latencies.items);
    fs_free(web->usual_policies.items);
    fs_free(web->log_policies.items);
    fs_free(web->block_policies.items);
    fs_free(web->links);
    cli_profiles_free(&web->profiles);
}
