"""Run tasks within limits, in processes that can be killed. Nothing here knows what a task computes."""
