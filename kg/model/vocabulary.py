"""The literals of CIM's enumerations and the parts of its compounds.

MarketProductType also has the literals that CAISO and ENTSO-E use.
"""

AMI_BILLING_READY_KIND = "amiCapable amiDisabled billingApproved enabled nonAmi nonMetered operable"
DECIMAL_QUANTITY = "currency multiplier unit value"
ELECTRONIC_ADDRESS = "email1 email2 lan mac password radio userID web"
EXECUTION_TYPE = "DA HASP RTD RTPD"
MARKET_EVENT_STATUS_KIND = "active cancelled completed planned"
MARKET_PRODUCT_TYPE = (
    "EN RU RD SR NR RC REG LFU LFD RMU RMD A01 A02 A03 A04 A05 A06 A07 A08 A09 A10 A11 A12 A13 A14"
)
MARKET_TYPE = "DAM HAM RTM RUC"
MQSCHG_TYPE = "ADD CHG"
PHASE_CODE = (
    "A AB ABC ABCN ABN AC ACN AN B BC BCN BN C CN N none s1 s12 s12N s1N s2 s2N X XN XY XYN"
)
RESOURCE_LIMIT_INDICATOR = "LOWER UPPER"
RESOURCE_REGISTRATION_STATUS = "Active Decommissioned Mothballed Planned"
STREET_ADDRESS = (
    "language poBox postalCode status.dateTime status.reason status.remark status.value "
    "streetDetail.addressGeneral streetDetail.addressGeneral2 streetDetail.addressGeneral3 "
    "streetDetail.buildingName streetDetail.code streetDetail.floorIdentification "
    "streetDetail.name streetDetail.number streetDetail.prefix streetDetail.suffix "
    "streetDetail.suiteNumber streetDetail.type streetDetail.withinTownLimits townDetail.code "
    "townDetail.country townDetail.name townDetail.section townDetail.stateOrProvince"
)
TELEPHONE_NUMBER = (
    "areaCode cityCode countryCode dialOut extension internationalPrefix ituPhone localNumber"
)
UNIT_MULTIPLIER = "a c d da E f G h k m M micro n none p P T y Y z Z"
USAGE_POINT_CONNECTED_KIND = "connected logicallyDisconnected physicallyDisconnected"
YES_NO = "NO YES"
