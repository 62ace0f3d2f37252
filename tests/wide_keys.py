"""A pytest plugin (`-p wide_keys`) that fails a test in which Envelope multiplies indices or counts with a plain `*`.

With numpy 1 on Windows, `int`, `np.arange` and the sums of masks have 32 bits. A key such as `row * count + column`
then overflows in silence at 46,341 rows, which no quick test reaches. So every product is watched as it runs, and is
objected to if both factors are integers that grow with the input. `arrays.pair_keys` has 64 bits everywhere, and a
factor that is written with `np.int64` passes too.
"""

import ast
import sys
from importlib.machinery import PathFinder, SourceFileLoader

import numpy as np
import pytest

WATCHED = ("envelope_wb.geometry.", "envelope_wb.shapes.", "envelope_wb.api.")
# Signs, degrees and numbers of poles stay below this. Indices and counts pass it in many a test.
GROWING = 32

narrow_products = set()


def _grows(factor):
    return np.asarray(factor).dtype.kind in "iu" and np.max(np.abs(factor), initial=0) >= GROWING


def _multiply(first, second, place):
    product = first * second
    if isinstance(product, np.ndarray | np.integer) and product.dtype.kind in "iu" and _grows(first) and _grows(second):
        narrow_products.add(place)
    return product


def _is_fixed(factor):
    """Whether it is made of literals and named constants."""
    return all(node.id.isupper() for node in ast.walk(factor) if isinstance(node, ast.Name))


def _is_wide(product):
    return any(isinstance(node, ast.Attribute) and node.attr == "int64" for node in ast.walk(product))


class _Products(ast.NodeTransformer):
    def __init__(self, path):
        self.path = path

    def visit_BinOp(self, node):
        if not isinstance(node.op, ast.Mult) or _is_fixed(node.left) or _is_fixed(node.right) or _is_wide(node):
            return self.generic_visit(node)
        place = ast.Constant(f"{self.path}:{node.lineno}")
        call = ast.Call(ast.Name("_multiply_", ast.Load()), [self.visit(node.left), self.visit(node.right), place], [])
        return ast.copy_location(call, node)


def run_watched(source, path, names):
    """Executes source code in the namespace `names`, with its products watched."""
    names["_multiply_"] = _multiply
    exec(compile(ast.fix_missing_locations(_Products(path).visit(ast.parse(source))), path, "exec"), names)


class _Loader(SourceFileLoader):
    def exec_module(self, module):
        run_watched(self.get_data(self.path), self.path, vars(module))


class _Finder:
    @staticmethod
    def find_spec(name, path, target=None):
        spec = PathFinder.find_spec(name, path) if name.startswith(WATCHED) else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


@pytest.hookimpl(tryfirst=True)
def pytest_load_initial_conftests():
    sys.meta_path.insert(0, _Finder)


@pytest.fixture(autouse=True)
def keys_have_64_bits():
    yield
    places = sorted(narrow_products)
    narrow_products.clear()
    assert not places, f"These products can overflow on Windows. Use `pair_keys`, or `np.int64`: {places}"
