# OMIE. Periods count from midnight in Madrid: hours, and quarter-hours since October 2025.

name: omie-marginalpdbc
about: Day-ahead prices, in files named marginalpdbc_YYYYMMDD.V, where V is the version
match: {text: MARGINALPDBC}
headings: [year, month, day, period, Portugal, Spain]
fields: {version: {file: "*_*.{}.* | *_*.{} (* | *_*.{}", default: "1"}}
time: &periods
  day: [year, month, day]
  period: period
  step: PT1H
  then: {2025-10-01: PT15M}
  zone: Europe/Madrid
decimal: .
version: version
timeline: "OMIE {column} day-ahead price"
market: {name: OMIE day-ahead market, type: DAM}
values: {Portugal: EUR/MWh, Spain: EUR/MWh}
---
name: omie-report
about: The daily report of prices and volumes, with periods as columns
match: {text: "OM* - Mercado de electricidad;*Precio del mercado diario"}
across: true
fields:
  day: {cell: D1}
  published: {cell: B1, pattern: "*:{}", default: ""}
time: {<<: *periods, day: day, period: heading, dates: dmy}
decimal: ","
keys: [A]
published: published
timeline: "OMIE {A}"
values: [value]
