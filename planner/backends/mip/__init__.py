"""The model of Vasiliev, Glazunova and Fridman (doi:10.17308/econ.2024.3/12280) on a MIP solver."""

from planner.backends.mip.backend import MipBackend

__all__ = ["MipBackend"]
