"""Whole columns of text, held in Arrow arrays."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

TEXT = pa.large_string()


def matches(texts: pa.Array, pattern: str) -> np.ndarray:
    """Which texts match the whole pattern, in any letter case."""
    return pc.match_substring_regex(texts, f"(?i)^(?:{pattern})$").to_numpy(zero_copy_only=False)


def distinct(texts: pa.Array) -> tuple[list[str], np.ndarray]:
    """The different texts, and each row's index into them, so that each is parsed once."""
    encoded = texts.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def split(texts: pa.Array, pattern: str) -> tuple[pa.Array, pa.Array]:
    """Cut each text into the pattern's two groups. A text that does not match is all first part."""
    first, second = pc.extract_regex(texts, pattern).flatten()
    return pc.coalesce(first, texts), second.fill_null("")
