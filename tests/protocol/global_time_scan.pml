// Part of workers.pml: GlobalTimeScan and Mailbox::scan, without input bounds.
//
// A worker does not give way before it reads what only it writes.

typedef Reading {
  byte taken;
  byte sent;
  short floor
}

#define leads_here(l) (distance(to(l), me) != INFINITY)

// Mailbox::horizon
inline find_least_promise() {
  least_promise = NEVER;
  d_step {
    each_link { least_promise = min(least_promise, (to(l) == me -> incoming[l].promise : NEVER)) }
    skip
  }
}

inline read_taken() {
  if
  :: to(l) != me -> shared
  :: else
  fi;
  reading[l].taken = link[l].taken
}

inline read_notice() {
  if
  :: from(l) != me -> shared
  :: else
  fi;
  d_step {
    complete = !link[l].is_changing && reading[l].taken >= link[l].notice.watched_from;
    reading[l].sent = (to(l) == me -> link[l].notice.sent : 0);
    reading[l].floor = (to(l) == me -> link[l].notice.floor : 0);
    earliest[to(l)] = min(earliest[to(l)], arrival(link[l].notice.floor));
#ifndef BREAK_IGNORE_IN_TRANSIT
    if
    :: reading[l].taken < link[l].notice.sent ->
       earliest[to(l)] = min(earliest[to(l)], link[l].notice.in_transit * STEPS)
    :: else
    fi;
#endif
    reading[l].taken = 0
  }
}

inline read_links() {
  complete = true;
  d_step { each_worker { earliest[w] = NEVER } skip }
#ifndef BREAK_READ_LINK_BY_LINK
  each_link {
    if
    :: leads_here(l) -> read_taken()
    :: else
    fi
  }
#endif
  each_link {
    if
    :: complete && leads_here(l) ->
#ifdef BREAK_READ_LINK_BY_LINK
       read_taken();
#endif
       read_notice()
    :: else
    fi
  }
}

#ifdef BREAK_PROMISE_PAST_UNREAD_WORDS
#define has_taken_all(l) true
#else
#define has_taken_all(l) (reading[l].sent == incoming[l].taken)
#endif

inline raise_promises() {
  each_link {
    if
    :: to(l) == me && has_taken_all(l) ->
       tag = reading[l].floor;
       each_worker { tag = min(tag, next(delayed(earliest[w], distance(w, from(l))))) }
       incoming[l].promise = max(incoming[l].promise, arrival(tag))
    :: to(l) == me && !has_taken_all(l) -> complete = false
    :: else
    fi
  }
  find_least_promise()
}

inline scan() {
  read_links();
  skip;  // Spin does not let a loop break into a d_step.
  d_step {
    if
    :: complete -> raise_promises()
    :: else
    fi;
    printf("%d scans (complete: %d), horizon %d.%d\n", me, complete, parts(least_promise));
    tag = 0;
    each_worker { earliest[w] = 0 }
    each_link { reading[l].taken = 0; reading[l].sent = 0; reading[l].floor = 0 }
    skip
  }
}
