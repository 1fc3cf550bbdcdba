"""The three families of problems. Each method is written for one of them."""

from enum import StrEnum


class Family(StrEnum):
    SEPARABLE = "separable"  # problem (P): two blocks of variables, coupled by linear constraints
    UTILITY = "utility"  # an agent's best bundle on a budget
    CONVEX = "convex"  # a smooth function on a box or on the semidefinite cone
