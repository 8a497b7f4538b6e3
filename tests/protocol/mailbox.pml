// Part of workers.pml: the ends of the links, and Mailbox::deliver with no latency and no relay.
//
// Words are written to a link when they are staged, since nobody reads them before their notice.

// Worker::bound
#ifdef BREAK_BOUND_IS_FLOOR
#define own_bound floor
#else
#define own_bound min(floor, next(least_promise))
#endif

inline ring(party) {
  shared;
  printf("%d rings %d (armed: %d)\n", me, party, signals[party].armed);
  signals[party].armed = false
}

inline receive() {
  each_link {
    if
    :: to(l) == me ->
       shared;
       d_step {
         if
         :: link[l].is_changing -> printf("%d finds the notice of %d changing\n", me, from(l))
         :: else ->
            incoming[l].promise = max(incoming[l].promise, arrival(link[l].notice.bound));
            incoming[l].floor = link[l].notice.floor;
            do
            :: incoming[l].taken < link[l].notice.sent ->
               tag = link[l].words[incoming[l].taken];
               link[l].words[incoming[l].taken] = 0;
               incoming[l].taken++;
               post(tag);
               received = true;
               has_traffic = true
            :: else -> break
            od
         fi;
         tag = 0
       }
    :: else
    fi
  }
  find_least_promise()
}

// The engine's private copy of the notice differs from the link's only in here.
inline flush() {
  if
  :: outgoing[l].batch > 0 -> shared; acknowledged = min(link[l].taken, link[l].notice.sent)
  :: else
  fi;
  shared; link[l].is_changing = true;
  printf("%d begins a notice to %d\n", me, to(l));
  shared;
  d_step {
    if
    :: outgoing[l].batch > 0 ->
       // A link has one delay here, so a batch's first word is its earliest.
       at = (acknowledged == link[l].notice.sent -> INFINITY : link[l].notice.in_transit);
       link[l].notice.in_transit = min(at, time_of(link[l].words[link[l].notice.sent]));
       link[l].notice.watched_from = acknowledged;
       link[l].notice.sent = link[l].notice.sent + outgoing[l].batch
    :: else
    fi;
    link[l].notice.floor = floor;
    link[l].notice.bound = own_bound;
    link[l].is_changing = false;
    printf("%d announces sent %d, floor %d.%d, bound %d.%d\n", me, link[l].notice.sent,
           parts(floor), parts(own_bound));
    at = 0; acknowledged = 0
  }
}

inline flush_all() {
  each_link {
    if
    :: from(l) == me -> flush()
    :: else
    fi
  }
}

inline acknowledge_all(last) {
  each_link {
    if
    :: to(l) == me ->
#ifdef STRETCH
       shared; link[l].reached = (last -> INFINITY : time_of(floor));
#endif
       shared; link[l].taken = (last -> EVERYTHING : incoming[l].taken);
       printf("%d acknowledges %d to %d\n", me, link[l].taken, from(l))
    :: else
    fi
  }
}

// A receiver whose last look fell on a changing notice has missed the words of earlier notices too,
// and their ring may have come before it was armed.
inline ring_for_unread_words() {
  if
  :: link[l].notice.sent > 0 ->
     shared;
     if
     :: signals[to(l)].armed ->
        shared;
        if
        :: link[l].taken < link[l].notice.sent -> ring(to(l))
        :: else
        fi
     :: else
     fi
  :: else
  fi
}

inline wake_watcher() {
  shared;
  if
  :: signals[w].armed ->
     shared;
     if
     :: signals[w].interest == any -> ring(w)
     :: signals[w].interest == horizon && distance(me, w) != INFINITY ->
        shared;
        if
        :: min(time_of(floor) + distance(me, w), INFINITY) >= signals[w].until -> ring(w)
        :: else
        fi
     :: else
     fi
  :: else
  fi
}

inline wake_watchers() {
  each_worker {
    if
    :: w != me -> wake_watcher()
    :: else
    fi
  }
}

inline ring_bells(last) {
  if
  :: last -> each_worker { ring(w) }
  :: else
  fi;
  each_link {
    if
    :: from(l) == me && outgoing[l].batch > 0 ->
#ifndef BREAK_NO_RING_FOR_WORDS
       ring(to(l));
#endif
       outgoing[l].batch = 0
#if !defined(BREAK_NO_RING_FOR_UNREAD_WORDS) && !defined(BREAK_NO_RING_FOR_WORDS)
    :: from(l) == me && outgoing[l].batch == 0 -> ring_for_unread_words()
#endif
    :: else
    fi
  }
#ifndef BREAK_NO_WAKE_WATCHERS
  shared;
  if
  :: watchers > 0 -> wake_watchers()
  :: else
  fi
#endif
}

// Worker::publish, down to Mailbox::deliver
inline publish(last) {
  has_traffic = false;
  published_floor = floor;
#ifdef BREAK_ACKNOWLEDGE_FIRST
  acknowledge_all(last);
  flush_all();
#else
  flush_all();
  acknowledge_all(last);
#endif
#ifdef BREAK_NO_RING_ON_LAST_PUBLISH
  if :: last :: else -> ring_bells(last) fi
#else
  ring_bells(last)
#endif
}
