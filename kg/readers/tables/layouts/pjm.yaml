# PJM's Data Miner. Its files state no unit and no time of publication. A rerun gives the whole day
# again with the next version_nbr.

name: pjm-day-ahead
about: Day-ahead prices from PJM's Data Miner
time: {start: datetime_beginning_utc, step: PT1H, zone: UTC, dates: mdy}
<<: &prices
  decimal: .
  keys: ["pnode_name?", "pnode_id?"]
  version: "version_nbr?"
match: {columns: ["pnode_id | pnode_name"]}
timeline: "PJM {pnode_name?} {pnode_id?} day-ahead {column}"
market: {name: PJM day-ahead market, type: DAM, zone: America/New_York}
values:
  "total_lmp_da?": USD/MWh
  "system_energy_price_da?": USD/MWh
  "congestion_price_da?": USD/MWh
  "marginal_loss_price_da?": USD/MWh
---
name: pjm-real-time
about: Hourly and five-minute real-time prices from PJM's Data Miner
time: {start: datetime_beginning_utc, step: [PT1H, PT5M], zone: UTC, dates: mdy}
<<: *prices
match: {columns: ["pnode_id | pnode_name"]}
timeline: "PJM {pnode_name?} {pnode_id?} real-time {step} {column}"
market: {name: PJM real-time market, type: RTM, zone: America/New_York}
values:
  "total_lmp_rt?": USD/MWh
  "system_energy_price_rt?": USD/MWh
  "congestion_price_rt?": USD/MWh
  "marginal_loss_price_rt?": USD/MWh
---
name: pjm-metered-load
about: Hourly metered load from PJM's Data Miner
time: {start: datetime_beginning_utc, step: PT1H, zone: UTC, dates: mdy}
decimal: .
keys: [load_area]
timeline: "PJM {load_area} metered load"
values: {mw: MW}
---
name: pjm
about: Any other table from PJM's Data Miner
time: {start: "datetime_beginning_utc | forecast_*beginning_utc", zone: UTC, dates: mdy}
decimal: .
keys: ["*"]
version: "version_nbr?"
published: {column: "evaluated_at*utc?", zone: UTC}
timeline: "{file}"
values: "*"
