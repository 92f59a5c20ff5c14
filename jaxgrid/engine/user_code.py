"""Functions that a user has written: known by what they compute, and named in every message about them."""

import contextlib
import hashlib
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.extend.core import ClosedJaxpr, jaxpr_as_fun

from jaxgrid.engine.equations import inputs_of, results_of
from jaxgrid.errors import InputError

JAX_ADVICE = "Its arguments are JAX tracers: use jnp.where for if, & and | for and and or, and jax.numpy for NumPy."
CRITERION = "It is called with (design, metrics), whose fields help(jaxgrid.Design) and help(jaxgrid.Metrics) list."
CALLS = {
    "objective": CRITERION,
    "constraint": CRITERION,
    "strategy": "It is called with (moment, settings): see help(jaxgrid.Moment). Each field is a float, and the "
    "settings and the memory have only the names that Strategy was given.",
    "optimizer": "help(jaxgrid.Optimizer) says how each of its functions is called.",
}
LIBRARY_PATHS = (Path(jax.__file__).parent, Path(__file__).parents[1], Path(contextlib.__file__))

_is_within = ContextVar("within a user's function", default=False)


@jax.tree_util.register_static
@dataclass(frozen=True)
class UserCode:
    """A function as a static part of a pytree.

    Compiled programs are found by `digest`, which follows the program that it traces to. So an equal function
    compiles nothing new, one whose settings were changed is not mistaken for its old self, and none need be hashable.
    """

    role: str  # such as "objective"
    name: str
    digest: str
    function: Callable[..., Any] = field(compare=False, repr=False)
    trace_digest: str = ""  # tells apart equal programs with other gradients, as by stop_gradient; it is never stored

    @classmethod
    def of(cls, role: str, function: object, name: str | None = None) -> "UserCode":
        """It has no digest until it is `identified`."""
        if not callable(function):
            raise InputError(f"{role}: got {type(function).__name__}. Give a function.")
        return cls(role, name or name_of(function), "", function)

    @property
    def label(self) -> str:
        return f"{self.role} {self.name}"

    def identified(self, trial: Callable[..., Any], *arguments: Any) -> "UserCode":
        """With the digest of `trial(*arguments)`, which must call it. Any mistake in it shows here, before a study.

        The digest is of the program, and of the names of the fields that it reads and gives. So it stays the same
        when a later release shows the function further fields.
        """
        with self.blamed():
            traced, results = jax.make_jaxpr(lambda *given: trial(*given), return_shape=True)(
                *arguments
            )  # no old trace
            self.refuse_captured(traced.consts)
            used = {*inputs_of(traced.jaxpr.eqns), *results_of(traced)}
            leaves = zip(traced.jaxpr.invars, jax.tree.leaves_with_path(arguments), strict=True)
            read = {var: leaf for var, leaf in leaves if var in used}
            narrowed = jaxpr_as_fun(ClosedJaxpr(traced.jaxpr.replace(invars=list(read)), _copied(traced.consts)))
            program = jax.jit(lambda *given: narrowed(*given), keep_unused=True).lower(
                *(leaf for _, leaf in read.values())
            )
            trace = _trace_text(traced) if self.role == "strategy" else str(traced.jaxpr)
        names = [jax.tree_util.keystr(path) for path, _ in (*read.values(), *jax.tree.leaves_with_path(results))]
        return replace(self, digest=_hashed(repr((names, program.as_text()))), trace_digest=_hashed(trace))

    def refuse_captured(self, constants: Sequence[Any]) -> None:
        if any(map(_is_tracer, constants)):
            raise self.mistake(
                "it reads a value that JAX is tracing, and a study cannot run under jit, vmap or grad",
                "Call jaxgrid.evaluate there, and compute what you need from its metrics.",
            )

    def __call__(self, *arguments: Any) -> Any:
        token = _is_within.set(True)
        try:
            with self.blamed():
                return self.function(*arguments)
        finally:
            _is_within.reset(token)

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Whatever goes wrong within is put down to this function."""
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            raise self._failure(error) from error

    def _failure(self, error: Exception) -> InputError:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if not any(map(Path(frame.filename).is_relative_to, LIBRARY_PATHS))]
        where = f" at {Path(theirs[0].filename).name} line {theirs[0].lineno}" if theirs else ""
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        is_traced = isinstance(error, jax.errors.JAXTypeError | jax.errors.JAXIndexError)
        return self.mistake(
            f"it raised {type(error).__name__}{where} ({cause})", JAX_ADVICE if is_traced else CALLS[self.role]
        )

    def mistake(self, cause: str, mend: str) -> InputError:
        return InputError(f"{self.label}: {cause}. {mend}")

    def scalar(self, value: Any, what: str, not_a_flag: str = "") -> Array:
        """Something that it gave, as one float. With `not_a_flag`, true or false is refused with that mend."""
        try:
            array = None if value is None else jnp.asarray(value)
        except (TypeError, ValueError):
            array = None
        if array is None or array.shape or jnp.iscomplexobj(array):
            found = type(value).__name__ if array is None else f"an array of {array.dtype} with shape {array.shape}"
            raise self.mistake(f"{what} is {found}", "It is called for one design at a time: give one number.")
        if array.dtype == bool and not_a_flag:
            raise self.mistake(f"{what} is true or false", not_a_flag)
        return array.astype(float)


def staged(function: Callable[..., Any], *arguments: Any) -> tuple[Callable[..., Any], tuple[Array, ...]]:
    """A pure function of (captured, *arguments) in its place, and those captured values: the tracers that it reads.

    The new function is for arguments of these types, and so for the present precision.
    """
    traced, results = jax.make_jaxpr(lambda *given: function(*given), return_shape=True)(*arguments)
    jaxpr = traced.jaxpr.replace(constvars=[], invars=[*traced.jaxpr.constvars, *traced.jaxpr.invars])
    structure: Any = jax.tree.structure(results)
    fixed = _copied([None if _is_tracer(value) else value for value in traced.consts])

    def pure(captured: Sequence[Array], *given: Any) -> Any:
        supply = iter(captured)
        constants = [next(supply) if value is None else value for value in fixed]
        found = jaxpr_as_fun(ClosedJaxpr(jaxpr, []))(*constants, *jax.tree.leaves(given))
        return structure.unflatten(map(jnp.asarray, found))

    return pure, tuple(filter(_is_tracer, traced.consts))


def call_staged(function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)`, leaving JAX no hold on the NumPy arrays that it reads."""
    pure, captured = staged(function, *arguments)
    return pure(captured, *arguments)


def _trace_text(traced: ClosedJaxpr) -> str:
    """With that of its gradient where it has rules of its own for that, such as a ramp in place of a threshold."""

    def pulled_back(*given: Any) -> Any:
        results, pull = jax.vjp(jaxpr_as_fun(ClosedJaxpr(traced.jaxpr, _copied(traced.consts))), *given)
        return pull(results)

    text = str(traced.jaxpr)
    with contextlib.suppress(Exception):  # not every function has a gradient
        text += str(jax.make_jaxpr(pulled_back)(*traced.in_avals)) if "custom_" in text else ""
    return text


def _copied(constants: Sequence[Any]) -> list[Any]:
    """While a trace holds a NumPy array, JAX gives it to later traces in that same precision. A study uses two."""
    return [value if value is None or isinstance(value, Array) else np.array(value) for value in constants]


def _is_tracer(value: object) -> bool:
    return isinstance(value, jax.core.Tracer)


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def name_of(function: object) -> str:
    """What results call it. A partial is spelt out with its settings."""
    if isinstance(function, partial):
        settings = ", ".join(f"{key}={value!r}" for key, value in function.keywords.items())
        return f"{name_of(function.func)}({settings})"
    return function.name if isinstance(function, UserCode) else getattr(function, "__name__", "custom")


def is_within_user_code() -> bool:
    return _is_within.get()


def holds_user_code(tree: Any) -> bool:
    return any(isinstance(leaf, UserCode) for leaf in jax.tree.leaves(tree, lambda node: isinstance(node, UserCode)))
