"""Parquet files."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from kg.errors import InputError
from kg.readers import limits
from kg.readers.tables.grids.grid import CHUNK_ROWS, Cells, Chunk, Grid
from kg.readers.tables.spelling import zone_in
from kg.readers.text import Input


def parquet_grid(file: Input) -> Grid:
    try:
        with file.source.open() as stream:
            return _grid(parquet.ParquetFile(stream), file)
    except (pa.ArrowException, OSError, ValueError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the Parquet file is damaged ({cause})") from None


def _grid(table: parquet.ParquetFile, file: Input) -> Grid:
    count = table.metadata.num_rows
    fields = [field for field in table.schema_arrow if not pa.types.is_nested(field.type)]
    if count * len(fields) > limits.TABLE_CELLS:
        raise InputError(f"it has over the limit of {limits.TABLE_CELLS:,} cells")
    names = [field.name for field in fields]
    columns = [Cells() for _ in fields]
    for batch in table.iter_batches(CHUNK_ROWS, columns=names, use_threads=False):
        for cells, array in zip(columns, batch.columns, strict=True):
            cells.add(_as_text(array))
        file.progress(columns[0].count / count / 4 if columns else 0)
    for cells, field in zip(columns, fields, strict=True):
        if pa.types.is_floating(field.type) or pa.types.is_decimal(field.type):
            cells.typed = np.broadcast_to(True, count)
    zones = (zone_in(field.type.tz) for field in fields if getattr(field.type, "tz", None))
    lines = np.arange(1, count + 1, dtype=np.int32)
    return Grid(names, columns, lines, point_is_usual=True, zone=next(zones, None))


def _as_text(array: Chunk) -> Chunk:
    """A number becomes the shortest text that gives the same number again."""
    if not pa.types.is_timestamp(array.type):
        return array.cast(pa.string()).fill_null("")
    text = array.cast(pa.timestamp("us"), safe=False).cast(pa.string())
    return (pc.binary_join_element_wise(text, "Z", "") if array.type.tz else text).fill_null("")
