"""The two sets of rules that a plan may follow."""

from enum import StrEnum


class Working(StrEnum):
    """`trips` fetch one target at a time, as in the article; `free` is all the track allows."""

    TRIPS = "trips"
    FREE = "free"
