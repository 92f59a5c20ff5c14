"""Compile and call programs. Compiling happens on other threads, so that programs overlap and Ctrl-C is heard."""

import atexit
import inspect
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import lru_cache
from pickle import PicklingError
from typing import Any, NamedTuple
from uuid import uuid4

import jax
import jax.numpy as jnp
import numpy as np
from jax.experimental.serialize_executable import deserialize_and_load, serialize
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from jaxgrid.engine import backends, cache, cpu
from jaxgrid.engine.machine import core_count, require_room
from jaxgrid.engine.user_code import holds_user_code

AXIS = "rows"

Kind = tuple[tuple[int, ...], Any, bool]
"""An array's shape and type, and whether that type is weak."""

_compilers = ThreadPoolExecutor(min(core_count(), 4), "jaxgrid-compile")
_is_rehearsal = ContextVar("rehearsal", default=False)
_watcher: ContextVar[Callable[[], None]] = ContextVar("watcher", default=lambda: None)
_abandoned: list[Any] = []  # results that were still being computed when the user interrupted


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Packed:
    """A pytree with its Python floats in one vector: sending each to a device would outlast a small batch."""

    floats: Any
    arrays: list[Any]
    structure: Any = field(metadata={"static": True})

    @classmethod
    def of(cls, tree: Any) -> "Packed":
        leaves, structure = jax.tree.flatten(tree)
        floats = np.array([leaf for leaf in leaves if isinstance(leaf, float)], float)
        leaves = with_new_arrays(leaves)
        return cls(floats, [None if isinstance(leaf, float) else leaf for leaf in leaves], structure)

    def unpacked(self) -> Any:
        floats = iter(jnp.unstack(self.floats) if len(self.floats) else ())
        return self.structure.unflatten(next(floats) if leaf is None else leaf for leaf in self.arrays)


def with_new_arrays(tree: Any) -> Any:
    """JAX may recall a NumPy array by its identity, in the precision in which it first met it. A view is new to it."""
    return jax.tree.map(lambda leaf: leaf.view() if isinstance(leaf, np.ndarray) else leaf, tree)


class Program(NamedTuple):
    """`function(*static, common, rows)`. The two key the compilation, so `function` is one of a module's own."""

    function: Callable[..., Any]
    static: tuple[Hashable, ...]
    devices: int = 1
    splits_rows: bool = True  # otherwise each device has all the rows, and the function shares out its own work
    on_host: bool = False  # on the CPU, even where there is an accelerator
    haste: int = 2  # its level in cpu.HASTY_OPTIONS

    def __call__(self, common: Any, rows: Any) -> Any:
        """Start it. The results stay on the devices, for another program or until they are `finished`."""
        _watcher.get()()
        host = _host() if self.on_host else None
        with jax.default_device(host) if host else nullcontext(), backends.choosing(backends.chosen()):
            arguments = Packed.of(common), rows
            leaves, structure = jax.tree.flatten(arguments)
            signature = Signature(structure, tuple(map(_kind, leaves)), backends.chosen(), host is not None)
            build = _build_for(self, signature, cache.jax_settings())
            if _is_rehearsal.get():
                return build.results
            if not self.splits_rows:  # what one device has made goes to all, by a wait that cannot be interrupted
                arguments = jax.device_put(finished(arguments), self.placements())
            return build.executable()(*arguments)

    def placements(self) -> tuple[Any, Any]:
        """Of `common`, and of the rows and the results."""
        mesh = _mesh(self.devices)
        return NamedSharding(mesh, PartitionSpec()), NamedSharding(mesh, PartitionSpec(*[AXIS] * self.splits_rows))


class Signature(NamedTuple):
    structure: Any  # of the arguments
    kinds: tuple[Kind, ...]  # of their leaves
    time_loop: str
    beside_accelerator: bool


class Build:
    """A program's machine code for one signature, from the cache or else compiled. It is under way from the start."""

    def __init__(self, program: Program, signature: Signature) -> None:
        self.program, self.signature = program, signature
        self.on_cpu = signature.beside_accelerator or jax.default_backend() == "cpu"
        is_storable = self.on_cpu and not _holds_user_code(program, signature)
        self.path = cache.path_for(tuple(program), signature) if is_storable else None
        if stored := self.path and cache.read(self.path):
            outline, (code, takes, gives) = stored
            self.results = _outlined(*outline)
            devices = jax.local_devices(backend="cpu")[: program.devices]
            self.code = _compilers.submit(deserialize_and_load, code, takes, gives, "cpu", devices)
        else:
            self._compile()

    def executable(self) -> Any:
        if self.code.exception():  # stored code that will not load, or an earlier want of memory
            self._compile()
        compiled = self.code.result()
        if self.on_cpu and self.program.devices > 1:
            require_room(self.program.devices * _bytes_needed(compiled))
        return compiled

    def _compile(self) -> None:
        # Code that came out of JAX's own cache cannot be stored again, so a name never used before keeps it out.
        functions = filter(inspect.isfunction, (self.program.function, *self.program.static))
        name = "_".join([function.__name__ for function in functions] + [uuid4().hex] * bool(self.path))
        lowered = _jitted(self.program, name, self.on_cpu).lower(*_outlined(*self.signature[:2]))
        self.results = lowered.out_info
        self.code = _compilers.submit(self._finish, lowered, name)

    def _finish(self, lowered: Any, name: str) -> Any:
        compiled = lowered.compile()
        if self.path:
            cache.forget_code(name)
            leaves, structure = jax.tree.flatten(self.results)
            with suppress(ValueError, NotImplementedError, PicklingError):  # this JAX cannot store it
                cache.write(self.path, ((structure, tuple(map(_kind, leaves))), serialize(compiled)))
        cache.keep_tidy()  # for a process that lives long, such as a worker
        return compiled


@contextmanager
def rehearsal() -> Iterator[None]:
    """Within it, each program only begins to compile, and its results read as zeros. So all compile side by side."""
    token = _is_rehearsal.set(True)
    try:
        yield
    finally:
        _is_rehearsal.reset(token)


@contextmanager
def watched(watcher: Callable[[], None]) -> Iterator[None]:
    """Within it, `watcher` is called before each program. By raising, it stops a study where Ctrl-C is not heard."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def is_rehearsal() -> bool:
    return _is_rehearsal.get()


def finished(results: Any, queued: Any = None) -> Any:
    """Wait for them. Unlike a copy to the host, this wait can be interrupted. `queued` is any work started since."""
    try:
        return jax.block_until_ready(results)
    except KeyboardInterrupt:
        _abandoned[:] = results, queued
        raise


def as_numpy(results: Any) -> Any:
    """A program's results on the host, once they are finished."""

    def copied(leaf: Any) -> np.ndarray:
        is_outline = isinstance(leaf, jax.ShapeDtypeStruct)
        return np.broadcast_to(np.zeros((), leaf.dtype), leaf.shape) if is_outline else np.asarray(leaf)

    return jax.tree.map(copied, finished(results))


@atexit.register
def _outlast_abandoned() -> None:
    """XLA crashes if the interpreter shuts down under a computation."""
    with suppress(jax.errors.JaxRuntimeError):
        jax.block_until_ready(_abandoned)


def shared_out(function: Callable[[Any, Any], Any], devices: int) -> Callable[[Any, Any], Any]:
    """`function(common, rows)` with the rows shared out. Their number must be a multiple of `devices`."""
    if devices == 1:
        return function
    by_row = PartitionSpec(AXIS)
    return jax.shard_map(
        function, mesh=_mesh(devices), in_specs=(PartitionSpec(), by_row), out_specs=by_row, check_vma=False
    )


@lru_cache(maxsize=512)
def _build_for(program: Program, signature: Signature, settings: tuple[Any, ...]) -> Build:
    """JAX's `settings` only tell builds apart."""
    return Build(program, signature)


def _holds_user_code(program: Program, signature: Signature) -> bool:
    """A user's function cannot be pickled with its program."""
    common, rows = _outlined(*signature[:2])
    return holds_user_code((program.static, common.structure.unflatten(common.arrays), rows))


def _jitted(program: Program, name: str, on_cpu: bool) -> Any:
    def bound(common: Packed, rows: Any) -> Any:
        return program.function(*program.static, common.unpacked(), rows)

    bound.__name__ = name
    haste = 0 if backends.chosen() == "scan" else program.haste
    options: dict[str, Any] = {"compiler_options": cpu.compiler_options(haste) if on_cpu else None}
    if program.devices > 1:
        options |= {"in_shardings": program.placements(), "out_shardings": program.placements()[1]}
    return jax.jit(shared_out(bound, program.devices if program.splits_rows else 1), **options)


@lru_cache(maxsize=512)
def _bytes_needed(compiled: Any) -> int:
    """On each device."""
    needs = compiled.memory_analysis()
    return needs.temp_size_in_bytes + needs.argument_size_in_bytes + needs.output_size_in_bytes if needs else 0


def _outlined(structure: Any, kinds: tuple[Kind, ...]) -> Any:
    return structure.unflatten(jax.ShapeDtypeStruct(shape, dtype, weak_type=weak) for shape, dtype, weak in kinds)


def _kind(leaf: Any) -> Kind:
    """The same whether it is real or a rehearsal's."""
    kind = leaf if isinstance(leaf, jax.ShapeDtypeStruct) else jax.typeof(leaf)
    return kind.shape, kind.dtype, kind.weak_type


def _mesh(devices: int) -> Mesh:
    return Mesh(np.array(jax.local_devices()[:devices]), (AXIS,))


def _host() -> Any:
    """The CPU, where it is not the default device anyway and JAX has not been told to leave it out."""
    if jax.default_backend() == "cpu":
        return None
    try:
        return jax.local_devices(backend="cpu")[0]
    except RuntimeError:
        return None
