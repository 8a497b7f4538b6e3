# Exhaustive searches of the models of the workers' protocol. They need Spin and a C compiler.
set_directory_properties(PROPERTIES LABELS protocol)
set(check ${CMAKE_CURRENT_SOURCE_DIR}/check)

# The workers.
add_test(NAME Protocol.LosesNoWakeUpOrMessageInALoopWithoutLookahead
  COMMAND ${check} workers.pml holds)
add_test(NAME Protocol.LosesNoWakeUpOrMessageInALoopWithLookaheadAndAnEnd
  COMMAND ${check} workers.pml holds LOOKAHEAD=1 END=2)
add_test(NAME Protocol.LosesNoWakeUpOrMessageAlongAChainOfThree
  COMMAND ${check} workers.pml holds CHAIN WORKERS=3 EVENTS=1)
add_test(NAME Protocol.LosesNoWakeUpOrMessageFromTwoSenders
  COMMAND ${check} workers.pml holds JOIN EVENTS=1 LOOKAHEAD=1)
add_test(NAME Protocol.LosesNoWakeUpOrMessageUnderBackPressure
  COMMAND ${check} workers.pml holds CHAIN EVENTS=3 LOOKAHEAD=1 END=2 STRETCH=1)
add_test(NAME Protocol.EndsInABoundedNumberOfTurns
  COMMAND ${check} workers.pml holds EVENTS=1 TURNS=40)

# Each of these differs by one break from a case that holds.
add_test(NAME Protocol.IsCaughtWhenAWorkerSleepsWithoutASecondLook
  COMMAND ${check} workers.pml deadlock BREAK_NO_SECOND_LOOK)
add_test(NAME Protocol.IsCaughtWhenWordsRingNoBell
  COMMAND ${check} workers.pml deadlock BREAK_NO_RING_FOR_WORDS)
add_test(NAME Protocol.IsCaughtWhenWordsThatAreStillUnreadRingNoBell
  COMMAND ${check} workers.pml deadlock BREAK_NO_RING_FOR_UNREAD_WORDS)
add_test(NAME Protocol.IsCaughtWhenWatchersAreNotWoken
  COMMAND ${check} workers.pml deadlock BREAK_NO_WAKE_WATCHERS)
add_test(NAME Protocol.IsCaughtWhenTheLastPublishIsLeftOut
  COMMAND ${check} workers.pml deadlock CHAIN EVENTS=3 LOOKAHEAD=1 END=2 STRETCH=1
    BREAK_NO_LAST_PUBLISH)
add_test(NAME Protocol.IsCaughtWhenTheLastPublishRingsNobody
  COMMAND ${check} workers.pml deadlock CHAIN EVENTS=3 LOOKAHEAD=1 END=2 STRETCH=1
    BREAK_NO_RING_ON_LAST_PUBLISH)
add_test(NAME Protocol.IsCaughtWhenAWorkerAcknowledgesBeforeItAnnounces
  COMMAND ${check} workers.pml all_delivered BREAK_ACKNOWLEDGE_FIRST)
add_test(NAME Protocol.IsCaughtWhenAScanIgnoresWhatIsInTransit
  COMMAND ${check} workers.pml all_delivered BREAK_IGNORE_IN_TRANSIT)
add_test(NAME Protocol.IsCaughtWhenAScanDoesNotReadAllAcknowledgementsFirst
  COMMAND ${check} workers.pml all_delivered BREAK_READ_LINK_BY_LINK)
add_test(NAME Protocol.IsCaughtWhenAScanPromisesPastUnreadWords
  COMMAND ${check} workers.pml in_time BREAK_PROMISE_PAST_UNREAD_WORDS)
add_test(NAME Protocol.IsCaughtWhenABoundIgnoresWhatCouldStillArrive
  COMMAND ${check} workers.pml all_delivered BREAK_BOUND_IS_FLOOR)

# Workers in lockstep.
add_test(NAME Protocol.LosesNoWakeUpOrMessageInLockstep
  COMMAND ${check} lockstep.pml holds)
add_test(NAME Protocol.IsCaughtWhenOddAndEvenRoundsShareABatch
  COMMAND ${check} lockstep.pml all_delivered BREAK_ONE_PARITY)
add_test(NAME Protocol.IsCaughtWhenARoundIgnoresWhatWasSent
  COMMAND ${check} lockstep.pml all_delivered BREAK_IGNORE_WHAT_WAS_SENT)
add_test(NAME Protocol.IsCaughtWhenAWorkerArrivesBeforeItHandsOver
  COMMAND ${check} lockstep.pml all_delivered BREAK_ARRIVE_BEFORE_HANDING_OVER)
add_test(NAME Protocol.IsCaughtWhenAWorkerDoesNotWakeItsChildren
  COMMAND ${check} lockstep.pml deadlock BREAK_NO_RING_FOR_CHILDREN)
add_test(NAME Protocol.IsCaughtWhenAnIdleWorkerLeavesTheRounds
  COMMAND ${check} lockstep.pml deadlock BREAK_LEAVE_WHEN_IDLE)

# The doorbell.
add_test(NAME Protocol.LosesNoWakeUpOfAWorkerByAnInletOrAStop
  COMMAND ${check} doorbell.pml holds SENDERS=1)
add_test(NAME Protocol.LosesNoWakeUpOfAWorkerByTwoSenders
  COMMAND ${check} doorbell.pml holds OFFERS=1)
add_test(NAME Protocol.LosesNoWakeUpOfPausedInputs
  COMMAND ${check} doorbell.pml holds OFFERS=1 PAUSED_INPUTS)
add_test(NAME Protocol.IsCaughtWhenAnOfferRingsWithoutAFence
  COMMAND ${check} doorbell.pml deadlock SENDERS=1 BREAK_NO_FENCE_BEFORE_RING)
add_test(NAME Protocol.IsCaughtWhenABellIsArmedWithoutAFence
  COMMAND ${check} doorbell.pml deadlock SENDERS=1 BREAK_NO_FENCE_AFTER_ARMING)
add_test(NAME Protocol.IsCaughtWhenATakerSleepsWithoutASecondLook
  COMMAND ${check} doorbell.pml deadlock SENDERS=1 BREAK_NO_SECOND_LOOK)
add_test(NAME Protocol.IsCaughtWhenAnInletClosesWithoutARing
  COMMAND ${check} doorbell.pml deadlock SENDERS=1 BREAK_NO_RING_ON_CLOSE)
add_test(NAME Protocol.IsCaughtWhenAStopRingsBeforeItIsSet
  COMMAND ${check} doorbell.pml deadlock SENDERS=1 BREAK_RING_BEFORE_STOP)
add_test(NAME Protocol.IsCaughtWhenInputsAreCountedBeforeClosedIsRead
  COMMAND ${check} doorbell.pml all_taken SENDERS=1 BREAK_COUNT_BEFORE_CLOSED)

# Preemptible jobs.
add_test(NAME Protocol.BringsAPreemptibleJobBackOnce
  COMMAND ${check} preemption.pml holds)
add_test(NAME Protocol.IsCaughtWhenAJobIsGivenUpInTwoSteps
  COMMAND ${check} preemption.pml deadlock BREAK_LOOK_BEFORE_GIVING_UP)
add_test(NAME Protocol.IsCaughtWhenTheEndOfAQueuedJobIsNotCounted
  COMMAND ${check} preemption.pml deadlock BREAK_ENDS_ARE_NOT_COUNTED)
add_test(NAME Protocol.IsCaughtWhenTheTakerOfAJobIsNotWokenForItsEnd
  COMMAND ${check} preemption.pml deadlock BREAK_TAKER_IS_NOT_THE_HOLDER)
add_test(NAME Protocol.IsCaughtWhenAJobEndsAsItIsTaken
  COMMAND ${check} preemption.pml deadlock BREAK_NO_LOOK_AT_A_JOB_JUST_TAKEN)

# Outlooks.
add_test(NAME Protocol.ForeseesEveryMessageFromUpstream
  COMMAND ${check} outlooks.pml holds)
add_test(NAME Protocol.IsCaughtWhenAnOutlookIsReadHalfWritten
  COMMAND ${check} outlooks.pml foreseen BREAK_NO_SEQUENCE_LOCK)
add_test(NAME Protocol.IsCaughtWhenASearchIgnoresWhatIsOnItsWay
  COMMAND ${check} outlooks.pml foreseen BREAK_IGNORE_ON_THE_WAY)
add_test(NAME Protocol.IsCaughtWhenACountIsReadApartFromItsOutlook
  COMMAND ${check} outlooks.pml foreseen BREAK_COUNT_OF_ANOTHER_MOMENT)
