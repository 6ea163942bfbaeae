# The ENTSO-E Transparency Platform. `platform` lists what its XML states of the same series,
# so that both forms meet on one Timeline.

name: entsoe-new-intraday-prices
about: Intraday prices from the Platform's site, since 2025, where they have periods of their own
partial: true
time: {interval: "Intraday Period*", dates: dmy}
decimal: .
keys: [Area, Sequence]
timeline: "{file}"
values: &intraday
  "Intraday Price ({currency}/MWh)":
    platform:
      <<: &price
        type: A44
        auction.type: A01
        businessType: A62
        in_Domain.mRID: "{Area}"
        out_Domain.mRID: "{Area}"
        contract_MarketAgreement.type: A01
        currency_Unit.name: "{currency}"
        price_Measure_Unit.name: MWH
        classificationSequence_AttributeInstanceComponent.position: "{Sequence?}"
      contract_MarketAgreement.type: A07
---
name: entsoe-new-prices
about: Energy prices from the Platform's site, since 2025
time: &site {interval: "MTU* | Time* | ISP*", dates: dmy}
decimal: .
keys: [Area, Sequence]
timeline: "{file}"
values:
  "Day-ahead Price ({currency}/MWh)": {platform: *price}
  <<: *intraday
---
name: entsoe-new-load
about: Actual load and its day-ahead forecast from the Platform's site, since 2025
time: *site
decimal: .
keys: [Area]
timeline: "{file}"
values:
  "Actual Total Load (MW)?":
    platform: &load
      type: A65
      process.processType: A16
      businessType: A04
      objectAggregation: A01
      outBiddingZone_Domain.mRID: "{Area}"
      quantity_Measure_Unit.name: MAW
  "Day-ahead Total Load Forecast (MW)?":
    platform: {<<: *load, process.processType: A01}
---
name: entsoe-new-generation
about: Actual generation by production type from the Platform's site, since 2025
time: *site
decimal: .
keys: [Area, Production Type]
timeline: "{file}"
values:
  "Generation (MW)":
    platform:
      <<: &by_type
        type: A75
        process.processType: A16
        businessType: A01
        objectAggregation: A08
        MktPSRType.psrType: "{Production Type}"
        quantity_Measure_Unit.name: MAW
      inBiddingZone_Domain.mRID: "{Area}"
  "Consumption (MW)?":
    platform: {<<: *by_type, outBiddingZone_Domain.mRID: "{Area}"}
---
name: entsoe-old-prices-by-currency
about: Day-ahead prices from the Platform's site, until 2025, with a column for the currency
match: {columns: ["BZN|{area}", Currency]}
time: *site
decimal: .
timeline: "{file} {area?}"
values:
  "Day-ahead Price* | Price":
    unit: "{Currency}/MWh"
    platform:
      <<: &old_price {<<: *price, in_Domain.mRID: "{area?}", out_Domain.mRID: "{area?}"}
      currency_Unit.name: "{Currency}"
---
name: entsoe-old-prices
about: The same, with the currency in the heading
match: {columns: ["BZN|{area}?"]}
time: *site
decimal: .
timeline: "{file} {area?}"
values:
  "Day-ahead Price [{currency}/MWh]": {platform: *old_price}
---
name: entsoe-old-load
about: Actual load and its day-ahead forecast from the Platform's site, until 2025
time: *site
decimal: .
timeline: "{file}"
values:
  "Actual Total Load [MW] - {Area}": {platform: *load}
  "Day-ahead Total Load Forecast [MW] - {Area}":
    platform: {<<: *load, process.processType: A01}
---
name: entsoe-old-generation
about: Actual generation by production type from the Platform's site, until 2025
time: *site
decimal: .
keys: [Area]
timeline: "{file}"
values:
  "{Production Type} - Actual Aggregated [MW]":
    platform: {<<: *by_type, inBiddingZone_Domain.mRID: "{Area}"}
  "{Production Type} - Actual Consumption [MW]":
    platform: {<<: *by_type, outBiddingZone_Domain.mRID: "{Area}"}
---
name: entsoe-old-wind-and-solar
about: Forecasts of wind and solar generation from the Platform's site, until 2025
time: *site
decimal: .
timeline: "{file}"
values:
  "Generation - {Production Type} [MW] Day Ahead/ {Area}":
    platform: &forecast
      {<<: *by_type, type: A69, process.processType: A01, inBiddingZone_Domain.mRID: "{Area}"}
  "Generation - {Production Type} [MW] Intraday / {Area}":
    platform: {<<: *forecast, process.processType: A40}
  "Generation - {Production Type} [MW] Current / {Area}":
    platform: {<<: *forecast, process.processType: A18}
---
name: entsoe-site
about: Any other table from the Platform's old or new site
time: {interval: "MTU | MTU (*) | ISP (*) | Time (*)", dates: dmy}
decimal: .
keys: ["*"]
ignore: [Instance Code]
timeline: "{file}"
values: "*"
---
name: entsoe-library-prices
about: Energy prices from the Platform's File Library
<<: &library
  time: {start: "DateTime | DateTime(UTC)", step: {column: ResolutionCode}, zone: UTC}
  published: "UpdateTime*?"
  decimal: .
  timeline: "{file}"
keys: [AreaCode, AreaTypeCode, ContractType, "Sequence?"]
values:
  "Price[Currency/MWh]":
    unit: "{Currency}/MWh"
    platform: &library_price
      <<: *price
      in_Domain.mRID: "{AreaCode}"
      out_Domain.mRID: "{AreaCode}"
      contract_MarketAgreement.type: "{ContractType}"
      currency_Unit.name: "{Currency}"
---
name: entsoe-library-day-ahead-prices
about: The same, in the older files that held only day-ahead prices
<<: *library
match: {file: "*DayAheadPrices*"}
keys: [AreaCode, AreaTypeCode]
values:
  Price: {unit: "{Currency}/MWh", platform: {<<: *library_price, contract_MarketAgreement.type: A01}}
---
name: entsoe-library-load
about: Actual load from the Platform's File Library
<<: *library
match: {file: "*ActualTotalLoad*"}
keys: [AreaCode, AreaTypeCode]
values:
  "TotalLoad[MW] | TotalLoadValue":
    {unit: MW, platform: {<<: *load, outBiddingZone_Domain.mRID: "{AreaCode}"}}
---
name: entsoe-library-load-forecast
about: The day-ahead forecast of load from the Platform's File Library
<<: *library
match: {file: "*DayAheadTotalLoadForecast*"}
keys: [AreaCode, AreaTypeCode]
values:
  "TotalLoad[MW] | TotalLoadValue":
    unit: MW
    platform: {<<: *load, process.processType: A01, outBiddingZone_Domain.mRID: "{AreaCode}"}
---
name: entsoe-library-generation
about: Actual generation by production type from the Platform's File Library
<<: *library
keys: [AreaCode, AreaTypeCode, ProductionType]
timeline: "Transparency Platform {AreaName | AreaDisplayName} ({AreaTypeCode} {AreaCode})"
values:
  "ActualGenerationOutput | ActualGenerationOutput[MW]":
    {unit: MW, platform: {<<: *by_type, inBiddingZone_Domain.mRID: "{AreaCode}"}}
  "ActualConsumption | ActualConsumption[MW]?":
    {unit: MW, platform: {<<: *by_type, outBiddingZone_Domain.mRID: "{AreaCode}"}}
---
name: entsoe-library-flows
about: Physical flows from the Platform's File Library
<<: *library
keys: [OutAreaTypeCode, OutAreaCode, InAreaTypeCode, InAreaCode]
timeline: >-
  Transparency Platform flow from {OutAreaName | OutAreaDisplayName} ({OutAreaTypeCode} {OutAreaCode})
  to {InAreaName | InAreaDisplayName} ({InAreaTypeCode} {InAreaCode})
values:
  "FlowValue | Flow[MW]":
    unit: MW
    platform:
      type: A11
      businessType: A66
      in_Domain.mRID: "{InAreaCode}"
      out_Domain.mRID: "{OutAreaCode}"
      quantity_Measure_Unit.name: MAW
---
name: entsoe-library
about: Any other table of the File Library that has a time and a resolution
<<: *library
match: {columns: ["*AreaCode | *MapCode"]}
keys: ["*"]
ignore: [InstanceCode, "*MapCode"]
values: "*"
