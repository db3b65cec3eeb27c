"""Finds a backend by name, importing its solver only then."""

import pkgutil
import re
from collections.abc import Callable
from importlib.metadata import entry_points

from attrs import frozen

from planner.backends.protocol import Backend, for_job, require_parameters
from planner.domain.values import did_you_mean, shown
from planner.domain.working import Working
from planner.errors import BackendUnavailableError, InputError

ENTRY_POINT_GROUP = "planner.backends"
AUTO = "search"
"""What `auto` stands for: the search leads on every kind of yard measured."""
_PARAMETER = re.compile(r"([\w/-]+)=([\w.+:/-]+)")

Factory = Callable[..., Backend]
"""Called with no argument for `name`, and with the text after the colon for `name:solver`."""


@frozen
class Listing:
    """A backend that can be asked for; `factory` may be a `module:attribute` still to import."""

    factory: Factory | str
    summary: str
    takes_solver: bool = False


_listings = {
    "search": Listing(
        "planner.backends.search:SearchBackend",
        "compiled branch and bound, annealing and beam search",
    ),
    "cpsat": Listing("planner.backends.cpsat:CpSatBackend", "a compact model on CP-SAT"),
    "minizinc": Listing(
        "planner.backends.minizinc:MiniZincBackend",
        "the MiniZinc model on Gecode, or minizinc:<solver>",
        takes_solver=True,
    ),
    "lns": Listing(
        "planner.backends.lns:LnsBackend",
        "large neighbourhood search, as lns:cpsat, lns:minizinc or lns:<backend>",
        takes_solver=True,
    ),
    "mip": Listing(
        "planner.backends.mip:MipBackend",
        "the article's model, as mip:scip or mip:highs",
        takes_solver=True,
    ),
    "greedy": Listing("planner.backends.greedy:GreedyBackend", "a crew's rule of thumb"),
}


def register_backend(name: str, factory: Factory, summary: str = "") -> None:
    """Add a backend to this process. A package does the same with an entry point."""
    if name == "auto" or name in listings() or ":" in name:
        raise InputError(f"the backend name {shown(name)} is taken or holds a colon")
    _listings[name] = Listing(factory, summary, takes_solver=True)


def listings() -> dict[str, Listing]:
    """Built-in and registered backends, then those of other packages."""
    found = dict(_listings)
    for point in entry_points(group=ENTRY_POINT_GROUP):
        origin = f"from {point.dist.name}" if point.dist else ""
        found.setdefault(point.name, Listing(point.value, origin, takes_solver=True))
    return found


def split_parameters(name: str) -> tuple[str, dict[str, str]]:
    """`cpsat[num_workers=8,symmetry_level=2]` is a backend with its solver's parameters."""
    plain, bracket, rest = str(name).partition("[")
    # An added backend's name, and what follows its colon, are its own, brackets and all.
    family, colon, _ = plain.removeprefix("lns:").partition(":")
    if not bracket or name in _listings or (colon and family not in ("minizinc", "mip")):
        return name, {}
    terms = [_PARAMETER.fullmatch(own.strip()) for own in rest.removesuffix("]").split(",")]
    if not (rest.endswith("]") and all(terms)):
        raise InputError(f"backend {shown(name)} must read like {plain}[name=value,name=value]")
    return plain, {term[1]: term[2] for term in terms if term}


def resolve(name: str) -> tuple[str, Listing]:
    """The name that results will carry, and its listing. Imports nothing."""
    if split_parameters(name)[0] == "auto":
        name = AUTO + name.removeprefix("auto")
    family, colon, _ = str(split_parameters(name)[0]).partition(":")
    # Scanning installed packages takes longer than solving a small yard.
    known = _listings if family in _listings else listings()
    if family not in known:
        names = ["auto", *known]
        hint = did_you_mean(family, names) or f"; choose from {', '.join(names)}"
        raise BackendUnavailableError(f"unknown backend {shown(name)}{hint}")
    if colon and not known[family].takes_solver:
        raise BackendUnavailableError(f"backend {family} takes no solver after a colon")
    return name, known[family]


def load_backend(name: str) -> tuple[str, Backend]:
    name, listing = resolve(name)
    plain, parameters = split_parameters(name)
    family, colon, solver = plain.partition(":")
    factory = listing.factory
    try:
        make: Factory = pkgutil.resolve_name(factory) if isinstance(factory, str) else factory
        backend = make(solver) if colon else make()
    except (ImportError, AttributeError, TypeError, OSError) as error:
        raise BackendUnavailableError(f"backend {family} cannot be loaded: {error}") from error
    if parameters:
        require_parameters(plain, backend, parameters)
    return name, backend


def prepared_backend(
    name: str, working: Working = Working.TRIPS, features: frozenset[str] = frozenset()
) -> tuple[str, Backend]:
    """A fresh instance, ready for one solve of a yard with those features."""
    name, backend = load_backend(name)
    backend = for_job(name, backend, working, features)
    backend.prepare()
    return name, backend
