// One preemptible job that may migrate, from its hand-over by worker 0 until that has it back: the
// CoreScheduler of each worker, the GlobalQueue, JobReturns and the job's OutputThread.
//
// The output may return at any moment once it has started, since it need not heed a suspension. A
// worker may be preempted by jobs of its own, may stop the job at its deadline, and once the job has
// started may prefer another for ever. A sleeping worker has no alarm, unless it found the queue
// locked, so a lost wake-up is a deadlock. Every access is sequentially consistent, as in the code.
// Left out: the choice among several jobs, and the end of a run.
//
// Each BREAK_ macro spoils the protocol in one place, to show that the check notices.

#ifndef PREEMPTIONS
#define PREEMPTIONS 2  // At most, in all.
#endif
#define WORKERS 2

// Spin names the expression that failed, so each property has a variable.
hidden byte returned_once;
hidden byte one_holder;

// Doorbell
bool armed[WORKERS], is_asleep[WORKERS];

// PreemptibleJob. The first three are one word.
bool ended, given_up;
byte holder;
bool has_thread;
byte holders = 1;

// JobReturns
bool is_returned;
byte ends;

// GlobalQueue
bool is_locked, is_in_global;
bool has_first;  // What `unlock` publishes of the queue.
byte additions;
bool offers_idle[WORKERS] = true;
bool has_left;

byte preemptions;

inline ring(worker) {
  if
  :: atomic { armed[worker] -> armed[worker] = false } is_asleep[worker] = false
  :: else
  fi
}

inline pass_on() {
  atomic { returned_once = !is_returned && (ended || !has_thread); assert(returned_once); is_returned = true }
  ring(0)
}

inline give_up() {
  holders--;
#ifdef BREAK_LOOK_BEFORE_GIVING_UP
  was = ended;
  given_up = true;
#else
  atomic { was = ended; given_up = true }
#endif
  if
  :: was || !has_thread -> was = false; pass_on()
  :: else
  fi
}

proctype output_thread() {
  bool was;
  byte to_wake;
  atomic { ended = true; was = given_up; to_wake = holder }
  if
  :: was -> pass_on()
  :: else ->
#ifndef BREAK_ENDS_ARE_NOT_COUNTED
     ends++;
#endif
     ring(to_wake)
  fi
}

inline ring_takers() {
  if
  :: has_first && offers_idle[1 - me] -> ring(1 - me)
  :: else
  fi
}

// With the lock.
inline move_to_global() {
  if
  :: is_own ->
     is_own = false;
     atomic { was = ended; holder = (ended -> holder : 0) }
     if
     :: was -> give_up()
     :: else -> holders--; is_in_global = true; has_added = true
     fi
  :: else
  fi
}

inline unlock() {
  has_first = is_in_global;
  additions = additions + has_added;
  is_locked = false
}

inline wake() {
  if
  :: is_current && ended -> is_current = false; give_up()
  :: is_current -> is_current = false; give_up()  // At its deadline.
  :: !(is_current && ended)
  fi;
  if
  :: atomic { seen_ends != ends -> seen_ends = ends; is_stale = true }
     if
     :: is_own && ended -> is_own = false; give_up()
     :: else
     fi
  :: else
  fi
}

inline preempt() {
  atomic { is_own = is_own || is_current; is_stale = is_stale || is_current; is_current = false }
  offers_idle[me] = false;
  if
  :: atomic { is_own && !is_locked -> is_locked = true } move_to_global(); unlock(); has_added = false
  :: else
  fi;
  ring_takers()
}

inline choose() {
  if
  :: atomic { (is_stale || seen_additions != additions) && !is_locked -> is_locked = true }
     if
     :: is_in_global && ended -> is_in_global = false; holders++; give_up()
     :: else
     fi;
     if
     :: is_own -> is_own = false; is_current = true
     :: is_in_global ->
        atomic { is_in_global = false; is_current = true; holders++; one_holder = holders == 1; assert(one_holder) }
#ifndef BREAK_TAKER_IS_NOT_THE_HOLDER
        atomic { holder = (ended -> holder : me) }
#endif
     :: has_thread || !(is_own || is_in_global)
     fi;
     move_to_global();
     seen_additions = additions + has_added;
     unlock();
     is_stale = false;
     ring_takers();
     has_added = false
  :: atomic { (is_stale || seen_additions != additions) && is_locked -> is_stale = true }
  :: else
  fi
}

mtype = { worked, idle, finished };

// RealtimeWorker::advance, and `run_others_jobs` for worker 1.
inline turn() {
  wake();
  if
  :: me == 0 && is_returned -> has_left = true; ring(1); outcome = finished
  :: me == 1 && has_left -> outcome = finished
  :: else ->
     if
     :: atomic { preemptions < PREEMPTIONS -> preemptions++ } preempt(); outcome = worked
     :: choose();
        offers_idle[me] = !is_current;
        if
        :: atomic { is_current && !has_thread -> has_thread = true; run output_thread() }
        :: else
        fi;
        outcome = (is_stale || (me == 0 && is_returned) -> worked : idle);
#ifndef BREAK_NO_LOOK_AT_A_JOB_JUST_TAKEN
        outcome = (is_current && ended -> worked : outcome)
#endif
     fi
  fi
}

// WorkerThreads::drive
active [WORKERS] proctype worker() {
  byte me = _pid;
  bool is_own = _pid == 0;
  bool is_stale = _pid == 0;
  bool is_current, was, has_added, is_listening;
  byte seen_ends, seen_additions;
  mtype outcome;

  do
  :: turn();
     if
     :: outcome == finished -> break
     :: outcome == idle && !is_listening -> armed[me] = true; is_listening = true
     :: outcome == idle && is_listening ->
        is_asleep[me] = armed[me];
        !is_asleep[me];
        armed[me] = false;
        is_listening = false
     :: outcome == worked -> armed[me] = false; is_listening = false
     fi
  od
}
