"""Functions that a user has written: known by what they compute, and named in every message about them."""

import contextlib
import hashlib
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
from jax import Array

from jaxgrid.errors import InputError

JAX_ADVICE = "Its arguments are JAX tracers: use jnp.where for if, & and | for and and or, and jax.numpy for NumPy."
LIBRARY_PATHS = (Path(jax.__file__).parent, Path(__file__).parents[1], Path(contextlib.__file__))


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
        """With the digest of `trial(*arguments)`, which must call it. Any mistake in it shows here, before a study."""
        with self.blamed():
            program = jax.jit(lambda *given: trial(*given)).lower(*arguments)  # a new function: JAX recalls no trace
        return replace(self, digest=hashlib.sha256(program.as_text().encode()).hexdigest())

    def __call__(self, *arguments: Any) -> Any:
        with self.blamed():
            return self.function(*arguments)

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
            f"it raised {type(error).__name__}{where} ({cause})", JAX_ADVICE if is_traced else "Mend it."
        )

    def mistake(self, cause: str, mend: str) -> InputError:
        return InputError(f"{self.label}: {cause}. {mend}")

    def scalar(self, value: Any, what: str) -> Array:
        """Something that it gave, as one float."""
        try:
            array = None if value is None else jnp.asarray(value)
        except (TypeError, ValueError):
            array = None
        if array is None or array.shape or jnp.iscomplexobj(array):
            found = type(value).__name__ if array is None else f"an array of {array.dtype} with shape {array.shape}"
            raise self.mistake(f"{what} is {found}", "It is called for one design at a time: give one number.")
        if array.dtype == bool and self.role == "constraint":
            raise self.mistake(f"{what} is true or false", "Give a number that is at most 0 where it holds: x - most.")
        return array.astype(float)


def name_of(function: object) -> str:
    """What results call it. A partial is spelt out with its settings."""
    if isinstance(function, partial):
        settings = ", ".join(f"{key}={value!r}" for key, value in function.keywords.items())
        return f"{name_of(function.func)}({settings})"
    return function.name if isinstance(function, UserCode) else getattr(function, "__name__", "custom")


def holds_user_code(tree: Any) -> bool:
    return any(isinstance(leaf, UserCode) for leaf in jax.tree.leaves(tree, lambda node: isinstance(node, UserCode)))
