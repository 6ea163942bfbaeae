# Invented. A faulty order spikes the evening prices, so the auction is run again.
Market:
  - mRID: fjordland-da
    name: Fjordland day-ahead market
    status: CLEARED
    tradingPeriod: Day
    localTimeZone: Europe/Oslo
    MarketProducts: [fjordland-energy]
MarketProduct:
  - {mRID: fjordland-energy, name: Energy, marketProductType: EN}
PlannedMarket:
  - mRID: da-0314
    name: Day-ahead 14 March
    marketType: DAM
    marketStartTime: 2026-03-13T23:00Z
    marketEndTime: 2026-03-14T23:00Z
MarketActualEvent:
  - mRID: da-0314-gate-closure
    name: Gate closure
    eventType: Bid submission closed
    eventStatus: completed
    eventComments: On time
  - mRID: da-0314-reopening
    name: Order books reopened
    eventType: Second auction
    eventStatus: completed
    eventComments: A faulty order was withdrawn
MarketRun:
  - mRID: da-0314-run1
    name: Day-ahead 14 March, first run
    Market: fjordland-da
    PlannedMarket: da-0314
    MarketActualEvent: [da-0314-gate-closure]
    executionType: DA
    marketType: DAM
    marketApprovedStatus: true
    marketApprovalTime: 2026-03-13T11:55Z
  - mRID: da-0314-run2
    name: Day-ahead 14 March, rerun
    Market: fjordland-da
    PlannedMarket: da-0314
    MarketActualEvent: [da-0314-reopening]
    executionType: DA
    marketType: DAM
    marketApprovedStatus: true
    marketApprovalTime: 2026-03-13T13:20Z
Series:
  - mRID: prices-0314-run1
    name: Prices 14 March, first run
    ResultOf: da-0314-run1
    MarketProduct: fjordland-energy
    Period:
      - start: 2026-03-13T23:00Z
        resolution: PT60M
        unit: EUR/MWh
        values: [38, 36, 35, 35, 37, 44, 58, 76, 84, 71, 59, 52,
                 48, 46, 47, 53, 66, 412, 455, 79, 63, 54, 47, 41]
  - mRID: prices-0314-run2
    name: Prices 14 March, rerun
    ResultOf: da-0314-run2
    MarketProduct: fjordland-energy
    Period:
      - start: 2026-03-13T23:00Z
        resolution: PT60M
        unit: EUR/MWh
        values: [38, 36, 35, 35, 37, 44, 58, 76, 84, 71, 59, 52,
                 48, 46, 47, 53, 66, 88, 95, 79, 63, 54, 47, 41]
