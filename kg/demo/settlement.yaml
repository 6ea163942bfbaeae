# Invented. The producer's own figures, and what each was worked out from.
Series:
  - mRID: settlement-0314
    name: Settlement 14 March
    Series: [energy-revenue-0314, reserve-revenue-0314]
    Period: [{start: 2026-03-13T23:00Z, resolution: P1D, unit: EUR, values: [68226]}]
  - mRID: energy-revenue-0314
    name: Energy revenue 14 March
    DerivedFrom: [prices-0314-run2, READINGS-0314-1]
    Period: [{start: 2026-03-13T23:00Z, resolution: P1D, unit: EUR, values: [67701]}]
  - mRID: reserve-revenue-0314
    name: Reserve revenue 14 March
    # The activation of BID-1. It carries the bid's mRID, so only its uid tells it apart.
    DerivedFrom: [323ba1729a5c7e08]
    Period: [{start: 2026-03-13T23:00Z, resolution: P1D, unit: EUR, values: [525]}]
  - mRID: estimate-0314
    name: Revenue estimate 14 March
    DerivedFrom: [prices-0314-run1]
    Period: [{start: 2026-03-13T23:00Z, resolution: P1D, unit: EUR, values: [120000]}]
