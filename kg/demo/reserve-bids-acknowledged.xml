<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented. The system operator accepts one bid and rejects the other. -->
<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1">
  <mRID>ACK-0314</mRID>
  <sender_MarketParticipant.mRID>skarvnett</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A34</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID>tindevik-trading</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A46</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2026-03-14T15:51:00Z</createdDateTime>
  <received_MarketDocument.mRID>BIDS-0314</received_MarketDocument.mRID>
  <received_MarketDocument.revisionNumber>1</received_MarketDocument.revisionNumber>
  <Rejected_TimeSeries>
    <mRID>BID-2</mRID>
    <Reason><code>999</code><text>A divisible bid needs a minimum quantity</text></Reason>
  </Rejected_TimeSeries>
  <Reason><code>A03</code></Reason>
</Acknowledgement_MarketDocument>
