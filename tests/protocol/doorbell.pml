// A thread that sleeps on its Doorbell, and those that wake it: an inlet's senders with `offer` and
// `close`, and Control::stop.
//
// The sleeper is a real-time worker in WorkerThreads::drive or, with PAUSED_INPUTS, the calling thread in
// PausedInputs::await. Its futex has no alarm and never returns for no reason, so a lost wake-up is a
// deadlock.
//
// Sequentially consistent accesses go straight to memory. The queue's are weaker: a sender's store
// of its tail waits in a store buffer, and the taker's load may return an old value, each for as
// long as that thread does not fence. That is what C++ allows. On x86 the store that arms the bell
// is a fence already.
// Left out: a full queue, what becomes of an input (its time and the input bound), pauses, and watchers.
//
// Each BREAK_ macro spoils the protocol in one place, to show that the check notices.

#ifndef SENDERS
#define SENDERS 2
#endif
#ifndef OFFERS
#define OFFERS 2  // At most, by each sender.
#endif

// Spin names the expression that failed, so the property has a variable.
hidden byte all_taken;

// Doorbell, and the kernel's side of its futex
bool armed, is_asleep;

// Control
bool stopping;
bool will_stop;  // Chosen at the start.

// InletQueue. Each sender is a producer of the queue, with its own head and tail.
byte offered, taken;
bool closed;
byte handles = SENDERS;
byte head[SENDERS], tail[SENDERS];
byte buffered[SENDERS];  // The tail as its sender wrote it,
byte seen[SENDERS];      // and as the taker last saw it.

inline ring() {
  if
  :: armed ->
     if
     :: atomic { armed -> armed = false } is_asleep = false
     :: else
     fi
  :: else
  fi
}

inline sleep() {
  is_asleep = armed;
  !is_asleep
}

inline ring_inlet() {
#ifndef BREAK_NO_FENCE_BEFORE_RING
  tail[me] = buffered[me];
#endif
  ring()
}

inline offer() {
  offered++;
  buffered[me]++;
  ring_inlet()
}

// Counting the handles orders all that their senders did before it.
inline drop_handle() {
  if
  :: atomic { handles > 1 -> handles--; tail[me] = buffered[me] }
  :: atomic { handles == 1 -> handles--; tail[me] = buffered[me] }
     closed = true;
#ifndef BREAK_NO_RING_ON_CLOSE
     ring_inlet()
#endif
  fi
}

proctype sender(byte me) {
  do
  :: buffered[me] < OFFERS ->
     offer();
     // It may wait for an answer, so that no later ring makes up for a lost one.
     if
     :: skip -> head[me] == buffered[me] || stopping
     :: skip
     fi
  :: drop_handle(); break
  :: will_stop -> break
  od
}

proctype store_buffer(byte me) {
end:
  do
  :: atomic { tail[me] != buffered[me] -> tail[me]++ }
  od
}

proctype stop() {
#ifdef BREAK_RING_BEFORE_STOP
  ring();
  stopping = true
#else
  stopping = true;
  ring()
#endif
}

inline see_all() {
  d_step { for (i : 0 .. SENDERS - 1) { seen[i] = tail[i] } i = 0 }
}

inline arm() {
  armed = true;
#ifndef BREAK_NO_FENCE_AFTER_ARMING
  see_all()
#endif
}

inline take() {
  for (i : 0 .. SENDERS - 1) {
    atomic {
      if
      :: seen[i] = tail[i]
      :: skip
      fi;
      count = count + seen[i] - head[i];
      head[i] = seen[i]
    }
  }
  atomic { i = 0; taken = taken + count }
}

#define has_waiting (offered > taken)

inline find_is_live() {
#ifdef BREAK_COUNT_BEFORE_CLOSED
  is_live = has_waiting;
  is_live = is_live || !closed
#else
  if
  :: !closed -> is_live = true
  :: closed -> see_all(); is_live = has_waiting
  fi
#endif
}

#ifdef PAUSED_INPUTS

// PausedInputs::post and PausedInputs::await, with Control::sleep_while.
inline serve() {
  do
  :: take();
     count = 0;
     do
     :: arm();
        sleeps = !stopping;
        sleeps = sleeps && !has_waiting;
        if
        :: sleeps -> find_is_live(); sleeps = is_live
        :: else
        fi;
        if
        :: sleeps -> sleep(); armed = false
        :: else -> armed = false; break
        fi
     od;
     if
     :: stopping -> break
     :: else -> if :: has_waiting :: else -> break fi
     fi
  od
}

#else

mtype = { worked, idle, finished };
mtype outcome;

// Worker::turn and LiveInputs::take_in, for a worker that has no other work.
inline turn() {
  if
  :: stopping -> outcome = finished
  :: else ->
     take();
     find_is_live();
     atomic { outcome = (count > 0 -> worked : (is_live -> idle : finished)); count = 0 }
  fi
}

// WorkerThreads::drive
inline serve() {
  turn();
  do
  :: outcome == finished -> break
  :: outcome != finished -> turn()  // It has worked, or lingers.
  :: outcome == idle ->
     arm();
#ifndef BREAK_NO_SECOND_LOOK
     turn();
#endif
     if
     :: outcome == idle -> sleep(); armed = false; turn()
     :: else -> armed = false
     fi
  od
}

#endif

active proctype taker() {
  byte i, count;
  bool is_live, sleeps;

  atomic {
    for (i : 0 .. SENDERS - 1) { run sender(i); run store_buffer(i) }
    i = 0;
    if
    :: will_stop = true; run stop()
    :: skip
    fi
  }
  serve();
  atomic { all_taken = stopping || (closed && !has_waiting); assert(all_taken) }
}
