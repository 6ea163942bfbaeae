"""Values as exact text, for JSON and CSV."""

import json
import math
import re
from datetime import UTC, date, datetime, time
from typing import Any

from kg.series.times import iso


def to_json(value: Any, indent: int | None = None) -> str:
    try:
        text = json.dumps(
            value, default=_json_value, ensure_ascii=False, allow_nan=False, indent=indent
        )
    except ValueError:  # Cypher can return NaN and infinity, which JSON lacks
        return to_json(
            json.loads(json.dumps(value, default=_json_value), parse_constant=str), indent
        )
    return re.sub("[\x7f-\x9f\u2028-\u202e\u2066-\u2069]", lambda m: f"\\u{ord(m[0]):04x}", text)


def _json_value(value: Any) -> str:
    return cell(value.astimezone(UTC) if isinstance(value, datetime) and value.tzinfo else value)


def cell(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return iso(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    if isinstance(value, list) and not any(isinstance(item, dict | list) for item in value):
        return ", ".join(map(cell, value))
    if isinstance(value, dict | list):
        return to_json(value)
    return value.isoformat() if isinstance(value, date | time) else str(value)
