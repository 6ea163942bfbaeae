# Elexon's Insights service, as JSON or CSV. A settlement day runs from midnight in London.

name: elexon-b1610
about: Metered output of each unit, in every settlement run
time: {end: halfHourEndTime, step: PT30M, zone: UTC}
keys: [bmUnit]
version: &run {column: "settlementRunType?", order: [II, SF, R1, R2, R3, RF, DF]}
timeline: "Elexon {bmUnit} metered quantity"
market: {name: Elexon settlement, zone: Europe/London}
values: {quantity: MWh}
---
name: elexon-system-prices
about: Imbalance prices and volumes
time: &half_hours {start: startTime, step: PT30M, zone: UTC}
version: *run
published: &published "publishTime | createdDateTime?"
timeline: "Elexon {column}"
market: {name: Elexon imbalance market, zone: Europe/London}
values:
  systemSellPrice: GBP/MWh
  "systemBuyPrice?": GBP/MWh
  "netImbalanceVolume?": MWh
  "*Price": GBP/MWh
  "*PriceAdjustment": GBP/MWh
  "*Volume": MWh
---
name: elexon-market-index
about: Market index prices and volumes (MID)
time: *half_hours
keys: [dataProvider]
timeline: "Elexon MID {dataProvider} {column}"
values: {price: GBP/MWh, volume: MWh}
---
name: elexon-fuelinst
about: Five-minute generation by fuel (FUELINST)
where: {dataset: FUELINST}
time: {<<: *half_hours, step: PT5M}
keys: [fuelType]
published: *published
timeline: "Elexon FUELINST {fuelType} generation"
values: {generation: MW}
---
name: elexon-windfor
about: Hourly forecasts of wind generation (WINDFOR)
where: {dataset: WINDFOR}
time: {<<: *half_hours, step: PT1H}
published: *published
timeline: "Elexon WINDFOR generation"
values: {generation: MW}
---
name: elexon
about: Any other dataset by settlement period, such as the demand forecast NDF
match: {columns: [settlementPeriod]}
time: *half_hours
keys: [dataset, "*"]
ignore: ["document*"]
version: *run
published: *published
timeline: "Elexon {dataset}"
values: {"demand?": MW, "generation?": MW, "margin?": MW, "imbalance?": MW, "*": }
