"""Run tasks within limits, in processes that can be killed. Nothing here knows what a task computes.

A call into FLINT can be stopped only by killing its process. On Linux's main thread the workers are forked,
and die with their parent; elsewhere they are fresh interpreters, which take about a second to start. Idle
workers search ahead. Memory is read every 50 ms. Each batch stops short of the limit by a fifth of the time
left, at most 15 s, so that what it found can still become rows. A saved task is named by a hash of its input
and the release, and a damaged one is computed again.
"""
