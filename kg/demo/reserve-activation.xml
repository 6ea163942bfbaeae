<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented. The system operator activates the accepted bid. -->
<Activation_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:activationdocument:6:2">
  <mRID>ACTIVATION-0314</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A39</type>
  <process.processType>A47</process.processType>
  <sender_MarketParticipant.mRID>skarvnett</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID>tindevik-trading</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A46</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2026-03-14T16:52:00Z</createdDateTime>
  <order_MarketDocument.mRID>ORDER-7</order_MarketDocument.mRID>
  <TimeSeries>
    <mRID>BID-1</mRID>
    <businessType>A97</businessType>
    <connecting_Domain.mRID>Fjordland</connecting_Domain.mRID>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketObjectStatus.status>A10</marketObjectStatus.status>
    <registeredResource.mRID>TINDEVIK-1</registeredResource.mRID>
    <Period>
      <timeInterval><start>2026-03-14T17:00Z</start><end>2026-03-14T17:15Z</end></timeInterval>
      <resolution>PT15M</resolution>
      <Point><position>1</position><quantity>15</quantity></Point>
    </Period>
  </TimeSeries>
</Activation_MarketDocument>
