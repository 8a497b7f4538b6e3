// A worker's UpstreamSearch along a chain of three models, each on its own worker: a source with a
// timer, a stage that passes each input on, and the reader's own. The other two write the OutlookBoard.
//
// No message that the reader has yet to take may be for a time before the one that its search found.
// A message can reach its receiver before or after its sender's outlook shows it. The words of an
// outlook are written and read one at a time. They are released and acquired, which for one writer
// is as good as sequential consistency.
// Left out: delays and costs, which only add to the bound, and outside input.
//
// Each BREAK_ macro spoils the protocol in one place, to show that the check notices.

#ifndef MESSAGES
#define MESSAGES 2
#endif
#define NEVER 9
#define SOURCE 0
#define STAGE 1

// Spin names the expression that failed, so the property has a variable.
hidden byte foreseen;

// OutlookBoard, by model or by the edge that leaves it. The nth message is for the time n.
byte version[2];
byte next_event[2];  // The source's timer, and the stage's earliest input.
byte sent[2], watched_from[2], earliest[2];
byte taken[2];

// The links
byte on_link[2];

inline count_sent(edge) {
  if
  :: taken[edge] >= count -> watched = count; first = NEVER
  :: else
  fi;
  atomic { count++; first = (count < first -> count : first) }
}

inline publish(model, has_next) {
  version[model]++;
  next_event[model] = (has_next -> count + 1 : NEVER);
  sent[model] = count;
  watched_from[model] = watched;
  earliest[model] = first;
  if
  :: model == STAGE -> taken[SOURCE] = received
  :: else
  fi;
  version[model]++
}

proctype source() {
  byte count, watched, first = NEVER, received;
  do
  :: count < MESSAGES ->
     count_sent(SOURCE);
     if
     :: on_link[SOURCE] = count
     :: skip
     fi;
     publish(SOURCE, count < MESSAGES);
     on_link[SOURCE] = count
  :: else -> break
  od
}

proctype stage() {
  byte count, watched, first = NEVER, received;
  do
  :: count == MESSAGES -> break
  :: received < on_link[SOURCE] || count < received ->
     if
     :: received < on_link[SOURCE] -> received++
     :: count < received -> count_sent(STAGE)
     fi;
     publish(STAGE, count < received);
     on_link[STAGE] = count
  od
}

inline lower(time) { bound = (time < bound -> time : bound) }

// UpstreamSearch::follow, given what the receiver has taken.
inline follow(model, receivers_count) {
  seen = version[model];
  event = next_event[model];
  count = sent[model];
  watched = watched_from[model];
  first = earliest[model];
  if
  :: model == STAGE -> stages_count = taken[SOURCE]
  :: else
  fi;
  atomic {
#ifndef BREAK_NO_SEQUENCE_LOCK
    has_failed = has_failed || seen % 2 != 0 || seen != version[model];
#endif
#ifndef BREAK_IGNORE_ON_THE_WAY
    if
    :: count > receivers_count -> has_failed = has_failed || receivers_count < watched; lower(first)
    :: else
    fi;
#endif
    lower(event)
  }
}

init {
  byte bound = NEVER, seen, event, count, watched, first, stages_count;
  bool has_failed;

  atomic {
    next_event[SOURCE] = 1;
    next_event[STAGE] = NEVER;
    run source();
    run stage()
  }
  do
  :: taken[STAGE] < on_link[STAGE] -> taken[STAGE]++
  :: break
  od;
  follow(STAGE, taken[STAGE]);
#ifdef BREAK_COUNT_OF_ANOTHER_MOMENT
  stages_count = taken[SOURCE];
#endif
  follow(SOURCE, stages_count);
  atomic { foreseen = has_failed || taken[STAGE] == MESSAGES || bound <= taken[STAGE] + 1; assert(foreseen) }
}
