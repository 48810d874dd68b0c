/* Rejection-inversion (Hormann and Derflinger). The curve x^-alpha is convex, so the area under it
 * from r - 1/2 to r + 1/2 is at least the weight of rank r. Draw an area, invert it to a rank, and
 * keep the rank if the draw fell within its weight. */
#include "base/zipf.h"

#include <math.h>

/* The area under the curve from 1 to x. */
static double area_to(double x, double alpha)
{
    const double power = 1 - alpha;
    return power == 0 ? log(x) : expm1(power * log(x)) / power;
}

static double point_with(double area, double alpha)
{
    const double power = 1 - alpha;
    return exp(power == 0 ? area : log1p(fmax(power * area, -1)) / power);
}

fs_zipf fs_zipf_over(uint64_t count, double alpha)
{
    return (fs_zipf){
        .count = (double)count,
        .alpha = alpha,
        .low = area_to(1.5, alpha) - 1,
        .high = area_to((double)count + 0.5, alpha),
    };
}

uint64_t fs_zipf_draw(const fs_zipf *zipf, fs_random *random)
{
    for (;;) {
        const double area = zipf->low + fs_random_unit(random) * (zipf->high - zipf->low);
        const double rank = fmin(fmax(round(point_with(area, zipf->alpha)), 1), zipf->count);
        if (rank == 1 || area >= area_to(rank + 0.5, zipf->alpha) - pow(rank, -zipf->alpha))
            return (uint64_t)rank - 1;
    }
}
