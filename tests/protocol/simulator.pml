// Part of workers.pml: a worker's models, as one that can do anything.
//
// An output may send on each link, with the link's lookahead as its delay. A transition may keep
// its timer, cancel it, or set it to any advance up to LONGEST_ADVANCE, zero included. Left out:
// messages within a worker, which the others cannot tell from timers.

// Simulator::need
inline find_floor() {
  d_step {
    if
    :: is_open -> floor = next(present)
    :: !is_open && len(agenda) > 0 -> agenda?<floor>; floor = min(floor, timer)
    :: else -> floor = timer
    fi
  }
}

inline post(step) {
  printf("%d takes a word for %d.%d\n", me, parts(step));
  require(in_time, step > present || (is_open && step == present));
  if
  :: step == present || agenda??[eval(step)]
  :: else -> agenda!!step
  fi;
  find_floor()
}

inline schedule() {
  if
  :: timer = NEVER
  :: timer > present
  :: events_left > 0 ->
     events_left--;
     select (at : 0 .. LONGEST_ADVANCE);
     timer = (at == 0 -> next(present) : delayed(present, at));
     at = 0
  fi;
  find_floor()
}

inline start() { schedule() }

inline emit() {
  present = floor;
  printf("%d emits in %d.%d\n", me, parts(present));
  if
  :: agenda?[eval(present)] -> agenda?_
  :: else
  fi;
  each_link {
    if
    :: from(l) == me && timer == present ->
       link[l].words[link[l].notice.sent + outgoing[l].batch] = arrival(present);
       outgoing[l].batch++;
       has_traffic = true
    :: skip
    fi
  }
  is_open = true;
  find_floor()
}

inline transit() {
  printf("%d transits\n", me);
  is_open = false;
  schedule()
}
