// One run of logical workers on threads: how they advance time, go to sleep, wake and end.
//
// The inlines have the names of the functions in runtime/src that they stand for, and read
// and write what is shared in the same order. The workload is any that has at most EVENTS internal
// events. A sleep has no alarm and never ends for no reason, so a lost wake-up is a deadlock.
//
// Simplified: memory is sequentially consistent and a ring is one step (doorbell.pml has the fences
// and the futex), a notice is read in one step that fails while it is being written, a block is
// one word that holds its tag, and a worker has one model.
// Left out: real-time workers and their input bounds, the observers, activities, stops, failures, urgent
// links, clusters, and runs after the first.
//
// Each BREAK_ macro spoils the protocol in one place, to show that the check notices.

#include "link_graph.pml"

#ifndef EVENTS
#define EVENTS 2
#endif
#ifndef LONGEST_ADVANCE
#define LONGEST_ADVANCE 1
#endif
#ifndef END
#define END INFINITY
#endif
// STRETCH, if defined, is `stretch_words`, and brings in back-pressure.
// TURNS, if defined, is the most that a worker may take, and then none lingers before it listens.
// Where that holds and nothing deadlocks, every execution ends.

// A worker is one atomic sequence, which gives way only here, before each access to what another
// can touch. `timeout` holds once all have given way, and then any one of them goes on. So every
// order of those accesses is tried, and no state between two of them is stored.
#define shared timeout

// Spin names the expression that failed, so each property has a variable.
hidden byte in_time, all_delivered, comes_to_an_end;
#define require(property, condition) property = (condition); assert(property)

#define EVERYTHING 255

mtype = { worked, idle, finished, nothing, horizon, any };

typedef Notice {
  byte sent;
  short floor;
  short bound;
  byte watched_from;
  byte in_transit = INFINITY
}

typedef Link {
  short words[EVENTS];
  bool is_changing;  // The version is odd.
  Notice notice;
  byte taken;
  byte reached
}

typedef SendingEnd {
  byte batch;  // So many words lie beyond those that were sent.
  byte milestone_words;
  byte milestone_time
}

typedef ReceivingEnd {
  byte taken;
  short promise;
  short floor
}

typedef WorkerSignals {
  bool armed;
  mtype interest = nothing;
  byte until  // WorkerSignals::horizon
}

Link link[LINKS];
WorkerSignals signals[WORKERS];
byte watchers;

// Each end belongs to one worker.
SendingEnd outgoing[LINKS];
ReceivingEnd incoming[LINKS];

byte events_left = EVENTS;
byte running = WORKERS;

#define me _pid
#define each_link for (l : 0 .. LINKS - 1)
#define each_worker for (w : 0 .. WORKERS - 1)
#define outlook(l) arrival(incoming[l].floor)

#include "simulator.pml"
#include "global_time_scan.pml"
#include "mailbox.pml"

inline publish_news() {
  if
  :: has_traffic || floor != published_floor -> publish(false)
  :: else
  fi
}

inline wind_down() {
  receive();
  if
  :: received
  :: else ->
     publish_news();
     scans = time_of(least_promise) < END;
     d_step {
       each_link { scans = scans && (to(l) != me || time_of(outlook(l)) >= END) }
       skip
     }
     if
     :: scans -> scan()
     :: else
     fi;
     if
     :: time_of(least_promise) < END -> outcome = idle; interest = horizon; until = END
     :: else ->
#ifndef BREAK_NO_LAST_PUBLISH
        publish(true);
#endif
        outcome = finished
     fi
  fi
}

#define will_renew(l) (incoming[l].promise < need && time_of(incoming[l].floor) < time_of(need))

inline await() {
  need = floor;
  receive();
  known_horizon = least_promise;
  if
  :: need <= known_horizon
  :: else ->
     publish_news();
     if
     :: received
     :: else ->
        scans = true;
        d_step {
          each_link { scans = scans && (to(l) != me || (outlook(l) >= need && !will_renew(l))) }
          skip
        }
        if
        :: scans -> scan(); known_horizon = (complete -> least_promise : known_horizon)
        :: else
        fi;
        if
        :: need <= known_horizon
        :: else -> outcome = idle; interest = horizon; until = time_of(need)
        fi
     fi
  fi
}

inline is_held_back() {
  held_back = false;
#ifdef STRETCH
  each_link {
    if
    :: from(l) == me && link[l].notice.sent >= outgoing[l].milestone_words + STRETCH ->
       shared;
       if
       :: link[l].taken >= outgoing[l].milestone_words &&
          link[l].reached >= outgoing[l].milestone_time ->
          // Two reads in the engine, which come to the same, since `taken` only rises.
          outgoing[l].milestone_words = link[l].notice.sent;
          outgoing[l].milestone_time = time_of(present)
       :: else -> held_back = true; ring(to(l))
       fi
    :: else
    fi
  }
#endif
}

inline report_progress() {
  publish_news();
  is_held_back()
}

#define can_step (time_of(floor) < END && floor <= known_horizon)

// When news is due, and when a turn has had its share of phases, are left to chance.
inline take_phases() {
  do
  :: if
     :: is_open -> transit()
     :: else -> emit(); if :: report_progress() :: skip fi
     fi;
     if
     :: !held_back && can_step
     :: !held_back && !can_step -> break
     :: report_progress(); break
     fi
  od
}

inline advance_simulator() {
  outcome = worked; interest = nothing; until = 0;
  if
  :: held_back -> is_held_back()
  :: else
  fi;
  if
#ifdef STRETCH
  :: held_back -> receive(); publish_news(); outcome = idle; interest = any
#endif
  :: !held_back && time_of(floor) >= END -> wind_down()
  :: !held_back && can_step -> take_phases()
  :: else -> await()
  fi;
  // What is no longer needed must not tell states apart.
  need = 0; received = false; scans = false; complete = false
}

inline listen() {
  shared; signals[me].until = until;
  shared; signals[me].interest = interest;
  shared; watchers++;
  shared; signals[me].armed = true;
  printf("%d arms, for a horizon of %d\n", me, until)
}

inline sleep() {
  printf("%d goes to sleep\n", me);
  shared && !signals[me].armed
}

inline stop_listening() {
  shared; signals[me].armed = false;
  shared; signals[me].interest = nothing;
  shared; watchers--
}

#define sleeps (outcome == idle && interest == signals[me].interest && until == signals[me].until)

// The engine's three calls of `turn` are one here, and `signals[me]` holds `last.interest`.
inline drive() {
  do
  :: advance_simulator();
#ifdef TURNS
     turns++;
     require(comes_to_an_end, turns <= TURNS);
#endif
     if
     :: signals[me].interest != nothing ->
        if
        :: sleeps -> sleep(); outcome = worked
        :: else
        fi;
        stop_listening()
     :: else
     fi;
     if
     :: outcome == finished -> break
     :: outcome == worked
#ifndef TURNS
     :: outcome == idle  // It lingers.
#endif
     :: outcome == idle ->
        listen();
#ifdef BREAK_NO_SECOND_LOOK
        sleep();
        stop_listening()
#endif
     fi
  od
}

// All workers have done this before the first of them gets past a `shared`.
inline begin_run() {
  d_step {
    find_least_promise();
    known_horizon = least_promise;
    published_floor = floor;
    each_link {
      if
      :: from(l) == me -> link[l].notice.floor = floor; link[l].notice.bound = own_bound
      :: else
      fi;
#ifdef STRETCH
      link[l].reached = (to(l) == me -> time_of(floor) : link[l].reached)
#endif
    }
    skip
  }
  shared
}

// A worker ends only with nothing before the end in its agenda, so a lost message is on a link.
inline end_run() {
  printf("%d has finished\n", me);
  running--;
  each_link {
    for (at : incoming[l].taken .. link[l].notice.sent + outgoing[l].batch - 1) {
      require(all_delivered, running > 0 || time_of(link[l].words[at]) >= END)
    }
    at = 0
  }
}

active [WORKERS] proctype worker() {
  // Simulator
  chan agenda = [EVENTS] of { short };
  short timer = NEVER, present = -1, floor;
  bool is_open;
  // Mailbox and GlobalTimeScan
  short least_promise;  // Mailbox::horizon()
  short earliest[WORKERS];
  Reading reading[LINKS];
  // Worker and LogicalWorker
  short published_floor;
  short known_horizon;  // horizon_
  bool has_traffic, held_back;
  // Turn
  mtype outcome, interest;
  byte until, turns;
  // Local variables of the functions
  short need, tag;
  bool received, scans, complete;
  byte l = LINKS, w = WORKERS, at, acknowledged;

  atomic {
    start();
    begin_run();
    drive();
    end_run()
  }
}
