// Three LockstepWorkers: their batches, the ReductionTree, and who wakes whom.
//
// Workers 0 and 1 meet at a leaf of the tree, and its winner meets worker 2 at the root. Worker 0
// wakes worker 1, which wakes worker 2. Every coupling has a delay of one, and any event may send a
// message to either other worker. A set of times is a bitmap.
// Left out: steps within an instant, observers, stops and failures. doorbell.pml has the fences.
//
// Each BREAK_ macro spoils the protocol in one place, to show that the check notices.

#ifndef MESSAGES
#define MESSAGES 2
#endif
#define WORKERS 3
#define NEVER 7
#define min(a, b) ((a) < (b) -> (a) : (b))
#define first_of(set) (set & 1 -> 0 : (set & 2 -> 1 : (set & 4 -> 2 : (set & 8 -> 3 : (set & 16 -> 4 : NEVER)))))

#ifdef BREAK_ONE_PARITY
#define parity 0
#else
#define parity (round % 2)
#endif
#define batch_of(from, to) batch[(parity * WORKERS + from) * WORKERS + to]
#define inbox_of(to) inbox[parity * WORKERS + to]

// Spin names the expression that failed, so each property has a variable.
hidden byte in_time, all_delivered;

byte batch[18];
byte inbox[6];  // Its senders.
byte arrived[2], part[4];
byte result, rounds;
bool armed[WORKERS];
byte unsent = MESSAGES, on_the_way;

inline stage(to) {
  atomic {
    unsent > 0;
    unsent--;
    if
    :: batch_of(me, to) & (2 << now)
    :: else -> on_the_way++
    fi;
    batch_of(me, to) = batch_of(me, to) | (2 << now);
    receivers = receivers | (1 << to);
#ifndef BREAK_IGNORE_WHAT_WAS_SENT
    least = min(least, now + 1)
#endif
  }
}

inline hand_over() {
  for (other : 0 .. WORKERS - 1) {
    if
    :: receivers & (1 << other) -> inbox_of(other) = inbox_of(other) | (1 << me)
    :: else
    fi
  }
  atomic { receivers = 0; other = 0 }
}

// Leaves `is_last` set if it must go on to the next node.
inline meet(node, place) {
  part[2 * node + place] = least;
  atomic { arrived[node]++; is_last = arrived[node] == 2 }
  if
  :: is_last -> atomic { arrived[node] = 0; least = min(part[2 * node], part[2 * node + 1]) }
  :: else
  fi
}

inline contribute() {
  if
  :: me < 2 -> meet(0, me)
  :: else -> is_last = true
  fi;
  if
  :: is_last -> meet(1, me / 2)
  :: else
  fi;
  if
  :: is_last -> result = least; rounds++; armed[0] = false
  :: else
  fi;
  atomic { least = NEVER; is_last = false }
}

inline await_result() {
  do
  :: rounds > round -> break
  :: else ->
     armed[me] = true;
     if
     :: rounds > round -> armed[me] = false
     :: else -> !armed[me]
     fi
  od;
#ifndef BREAK_NO_RING_FOR_CHILDREN
  if
  :: me + 1 < WORKERS -> armed[me + 1] = false
  :: else
  fi
#endif
}

inline take() {
  atomic { senders = inbox_of(me); inbox_of(me) = 0 }
  for (other : 0 .. WORKERS - 1) {
    if
    :: senders & (1 << other) ->
       d_step {
         in_time = first_of(batch_of(other, me)) >= horizon;
         assert(in_time);
         for (now : 0 .. 4) { on_the_way = on_the_way - ((batch_of(other, me) >> now) & 1) }
         events = events | batch_of(other, me);
         now = 0
       }
    :: else
    fi
  }
  atomic { senders = 0; other = 0 }
}

proctype worker(byte me; byte events) {
  byte round, horizon, now, other, receivers, senders, least = NEVER;
  bool is_last;
  do
  :: first_of(events) < horizon ->
     atomic { now = first_of(events); events = events & ~(1 << now) }
     if
     :: stage((me + 1) % WORKERS)
     :: stage((me + 2) % WORKERS)
     :: skip
     fi;
     now = 0
#ifdef BREAK_LEAVE_WHEN_IDLE
  :: events == 0 && round > 0 -> break
#endif
  :: else ->
     least = min(least, first_of(events));
#ifdef BREAK_ARRIVE_BEFORE_HANDING_OVER
     contribute();
     hand_over();
#else
     hand_over();
     contribute();
#endif
     await_result();
     take();
     d_step {
       round++;
       for (other : 0 .. WORKERS - 1) { batch_of(me, other) = 0 }
       other = 0
     }
     if
     :: result == NEVER -> break
     :: else -> horizon = result + 1
     fi
  od;
#ifndef BREAK_LEAVE_WHEN_IDLE
  atomic { all_delivered = events == 0; assert(all_delivered) }
#endif
}

init {
  atomic { run worker(0, 1); run worker(1, 0); run worker(2, 4) }
  _nr_pr == 1;
  all_delivered = on_the_way == 0;
  assert(all_delivered)
}
