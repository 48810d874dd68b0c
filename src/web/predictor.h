/* A Markov model of a visitor's next request, learnt from the start of a log. */
#ifndef FS_WEB_PREDICTOR_H
#define FS_WEB_PREDICTOR_H

#include "web/site.h"

enum { FS_MOST_GUESSES = 32, FS_HIGHEST_ORDER = 8 };

typedef struct {
    fs_block object;
    double probability;
} fs_guess;

typedef struct {
    const fs_guess *guesses; /* likeliest first; among equals, the first seen in training */
    uint32_t count;          /* at most FS_MOST_GUESSES */
    uint32_t seen;           /* how often training met this context and what came of it */
    double leaving;          /* the probability that the visit ends here */
} fs_forecast;

typedef struct {
    uint32_t order;
    /* By object. */
    uint64_t *viewing_times; /* the median gap within a visit; of all objects, if it has none */
    uint32_t *frequencies;   /* its requests in training */

    /* A context is the last few requests of a visit. Its key is the earliest of them and, as the
     * space, 1 + the context of the others, or 0. */
    fs_id_map contexts;
    fs_forecast *forecasts; /* by context */
    fs_guess *guesses;
} fs_predictor;

/* Learns from the first `count` requests, and nothing later. Free the predictor even on failure. */
bool fs_predictor_train(fs_predictor *predictor, const fs_site_log *site, uint32_t count,
                        uint32_t order, fs_error *error);
void fs_predictor_free(fs_predictor *predictor);

/* `visit` holds the objects requested so far, the latest last. The longest context that training
 * met often enough answers; with none, the forecast is empty. */
const fs_forecast *fs_predict(const fs_predictor *predictor, const fs_block *visit,
                              uint32_t length);

#endif
