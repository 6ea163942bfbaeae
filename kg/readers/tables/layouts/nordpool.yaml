# Nord Pool. An ordinary final day is already version 3, so a version above 1 shows no rerun.

name: nordpool-portal
about: Prices from Nord Pool's data portal
table: multiAreaEntries
<<: &day
  time: {start: deliveryStart, end: deliveryEnd}
  version: "version?"
  published: "updatedAt?"
  market: {name: "Nord Pool {market}", zone: Europe/Oslo}
keys: &keys [{column: market, names: {DayAhead: day-ahead}}, currency]
timeline: "Nord Pool {column} {market} price, {currency}"
values: &areas
  "entryPerArea.{area}": {unit: "{currency}/MWh", name: "{area}"}
---
name: nordpool-indices
about: Price indices from Nord Pool's data portal
table: multiIndexEntries
<<: *day
keys: *keys
timeline: "Nord Pool {column} {market} price index, {resolutionInMinutes} minutes, {currency}"
values: *areas
---
name: nordpool-api
about: Prices from Nord Pool's market data API
table: prices
<<: *day
keys: [{column: market, names: {DayAhead: day-ahead}}, deliveryArea, currency]
timeline: "Nord Pool {deliveryArea} {market} price, {currency}"
values: {price: "{currency}/MWh"}
