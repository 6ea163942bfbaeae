# AEMO's reports. A file holds several tables: an I row names one and its columns, and its D rows
# follow. Times end their intervals, in UTC+10 all year. INTERVENTION tells two runs that stand
# side by side.

name: aemo-dispatch-price
about: Five-minute prices of energy and reserves, from DISPATCH,PRICE
<<: &report
  tags: {header: I, row: D, name: 2, skip: 4, end: END OF REPORT}
  decimal: .
  published: "LASTCHANGED?"
table: DISPATCH,PRICE
time: &dispatch {end: SETTLEMENTDATE, step: PT5M, zone: "+10:00", dates: dmy}
keys: [REGIONID, &run {column: "INTERVENTION?", names: {"0": "", "1": physical run}}]
version: "RUNNO?"
timeline: "AEMO {REGIONID} dispatch {column}"
market: {name: AEMO dispatch, type: RTM, run: "{INTERVENTION?}"}
values: &prices
  "RRP?": AUD/MWh
  "RAISEREGRRP?": {unit: AUD/MWh, product: RU}
  "LOWERREGRRP?": {unit: AUD/MWh, product: RD}
  "RAISE{speed}RRP": {unit: AUD/MWh, product: "raise {speed}"}
  "LOWER{speed}RRP": {unit: AUD/MWh, product: "lower {speed}"}
---
name: aemo-trading-price
about: Trading prices, from TRADING,PRICE; half-hourly until September 2021
<<: *report
table: TRADING,PRICE
time: &trading {<<: *dispatch, step: PT30M, then: {2021-10-01: PT5M}}
keys: [REGIONID]
version: "RUNNO?"
timeline: "AEMO {REGIONID} trading {column}"
market: {name: AEMO trading, type: RTM}
values: *prices
---
name: aemo-dispatch-region
about: Demand and generation of each region, from DISPATCH,REGIONSUM
<<: *report
table: DISPATCH,REGIONSUM
time: *dispatch
keys: [REGIONID, *run]
version: "RUNNO?"
timeline: "AEMO {REGIONID} dispatch {column}"
values: &region
  "TOTALDEMAND?": MW
  "AVAILABLEGENERATION?": MW
  "DISPATCHABLEGENERATION?": MW
  "DISPATCHABLELOAD?": MW
  "NETINTERCHANGE?": MW
---
name: aemo-trading-region
about: The same by trading interval, from TRADING,REGIONSUM
<<: *report
table: TRADING,REGIONSUM
time: *trading
keys: [REGIONID]
version: "RUNNO?"
timeline: "AEMO {REGIONID} trading {column}"
values: *region
---
name: aemo-dispatch-interconnector
about: Flows between regions, from DISPATCH,INTERCONNECTORRES
<<: *report
table: DISPATCH,INTERCONNECTORRES
time: *dispatch
keys: [INTERCONNECTORID, *run]
version: "RUNNO?"
timeline: "AEMO {INTERCONNECTORID} dispatch {column}"
values: &flows {"METEREDMWFLOW?": MW, "MWFLOW?": MW, "MWLOSSES?": MW, "EXPORTLIMIT?": MW, "IMPORTLIMIT?": MW}
---
name: aemo-trading-interconnector
about: The same by trading interval, from TRADING,INTERCONNECTORRES
<<: *report
table: TRADING,INTERCONNECTORRES
time: *trading
keys: [INTERCONNECTORID]
version: "RUNNO?"
timeline: "AEMO {INTERCONNECTORID} trading {column}"
values: *flows
---
name: aemo-unit
about: The output and the targets of units, from DISPATCH,UNIT_SCADA and DISPATCH,UNIT_SOLUTION
<<: *report
table: DISPATCH,UNIT_SCADA | DISPATCH,UNIT_SOLUTION
time: *dispatch
keys: [DUID, *run]
version: "RUNNO?"
timeline: "AEMO {DUID} {column}"
values: {"SCADAVALUE?": MW, "INITIALMW?": MW, "TOTALCLEARED?": MW, "AVAILABILITY?": MW}
---
# RUN_DATETIME is the first interval of a forecast. It was published minutes before that.
name: aemo-p5min
about: Five-minute forecasts of prices and demand, from P5MIN,REGIONSOLUTION
<<: *report
table: P5MIN,REGIONSOLUTION
time: {<<: *dispatch, end: INTERVAL_DATETIME}
keys: [REGIONID, *run]
timeline: "AEMO {REGIONID} P5MIN forecast {column}"
values: {<<: [*prices, *region]}
---
name: aemo-predispatch
about: Half-hourly forecasts of prices and demand, from PREDISPATCH
<<: *report
table: PREDISPATCH,REGION_PRICES | PREDISPATCH,REGION_SOLUTION
time: {<<: *dispatch, end: DATETIME, step: PT30M}
keys: [REGIONID, *run]
timeline: "AEMO {REGIONID} predispatch forecast {column}"
values: {<<: [*prices, *region]}
---
name: aemo-daily
about: Prices and demand in the daily reports, from DREGION
<<: *report
table: "DREGION,"
time: *dispatch
keys: [REGIONID, *run]
version: "RUNNO?"
timeline: "AEMO {REGIONID} dispatch {column}"
values: {<<: [*prices, *region]}
---
name: aemo-measured
about: Half-hourly operational demand and rooftop solar power
<<: *report
table: OPERATIONAL_DEMAND,ACTUAL | ROOFTOP,ACTUAL
time: {<<: *dispatch, end: INTERVAL_DATETIME, step: PT30M}
keys: [REGIONID, "TYPE?"]
timeline: "AEMO {REGIONID} {column}"
values: {"OPERATIONAL_DEMAND?": MW, "POWER?": {unit: MW, name: rooftop solar power}}
---
name: aemo-price-and-demand
about: The monthly files of price and demand for one region
match: {columns: [PERIODTYPE]}
time: *trading
decimal: .
keys: [REGION]
fields: {RUNNO: "1"}
version: RUNNO
timeline: "AEMO {REGION} trading {column}"
values: {RRP: AUD/MWh, TOTALDEMAND: MW}
