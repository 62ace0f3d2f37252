"""Keys have 64 bits even where indices have 32, and the plugin that guards this sees a plain product."""

import numpy as np
import pytest
import wide_keys

from envelope_wb.geometry.arrays import pair_keys


def test_keys_of_32_bit_indices_do_not_overflow():
    first, second = np.array([[0, 70_000, 2**31 - 1], [5, 99_999, 0]], np.int32)
    assert pair_keys(first, second, 100_000).tolist() == [5, 7_000_099_999, (2**31 - 1) * 100_000]


@pytest.mark.parametrize(
    ("product", "can_overflow"),
    [
        ("index * len(index) + index", True),
        ("index * index", True),
        ("index.max() * len(index)", True),
        ("pair_keys(index, index, len(index))", False),
        ("index.astype(np.int64) * index", False),
        ("len(index) * len(index)", False),
        ("np.sign(index) * index", False),
        ("SAMPLES * index", False),
        ("index / 2 * index", False),
    ],
)
def test_the_guard_objects_to_products_that_can_overflow(product, can_overflow, monkeypatch):
    monkeypatch.setattr(wide_keys, "narrow_products", set())
    names = {"np": np, "pair_keys": pair_keys, "index": np.arange(100), "SAMPLES": 64}
    wide_keys.run_watched(f"result = {product}", "example.py", names)
    assert np.array_equal(names["result"], eval(product, names))
    assert wide_keys.narrow_products.copy() == ({"example.py:1"} if can_overflow else set())
    wide_keys.narrow_products.clear()
