// Part of workers.pml: tags, and which workers are linked. All links have the same lookahead.
//
// The workers form a ring unless one of these is defined:
//   CHAIN  the ring without its link back to the first worker
//   JOIN   three workers, of which two send to the third

#if defined(JOIN)
#define WORKERS 3
#elif !defined(WORKERS)
#define WORKERS 2
#endif
#ifndef LOOKAHEAD
#define LOOKAHEAD 0
#endif

// A tag is `time * STEPS + step`. No workload that can be searched comes near either limit.
#define STEPS 128
#define INFINITY 255
#define NEVER (INFINITY * STEPS)

#define min(a, b) ((a) < (b) -> (a) : (b))
#define max(a, b) ((a) > (b) -> (a) : (b))
#define time_of(tag) ((tag) / STEPS)
#define parts(tag) time_of(tag), (tag) % STEPS
#define next(tag) ((tag) == NEVER -> NEVER : (tag) + 1)
#define delayed(tag, by) ((by) == 0 -> (tag) : min(time_of(tag) + (by), INFINITY) * STEPS)
#define arrival(tag) delayed(tag, LOOKAHEAD)

#if defined(JOIN)
#define LINKS 2
#define from(l) (l)
#define to(l) 2
#define distance(a, b) ((a) == (b) -> 0 : ((b) == 2 -> LOOKAHEAD : INFINITY))
#elif defined(CHAIN)
#define LINKS (WORKERS - 1)
#define from(l) (l)
#define to(l) ((l) + 1)
#define distance(a, b) ((a) <= (b) -> ((b) - (a)) * LOOKAHEAD : INFINITY)
#else
#define LINKS WORKERS
#define from(l) (l)
#define to(l) (((l) + 1) % WORKERS)
#define distance(a, b) (((b) + WORKERS - (a)) % WORKERS * LOOKAHEAD)
#endif
