/* fetchsim: a trace-driven file-cache and prefetching simulator with a clock. */
#ifndef FETCHSIM_H
#define FETCHSIM_H

#define FETCHSIM_VERSION "0.1.0"

#endif
