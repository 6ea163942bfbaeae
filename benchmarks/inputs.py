"""Invented documents, shaped like those of the Transparency Platform and the Nordic mFRR market."""

import random
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from pathlib import Path

ZONES = (
    *("10YBE----------2", "10YNL----------L", "10YFR-RTE------C", "10Y1001A1001A82H"),
    *("10YAT-APG------L", "10YCH-SWISSGRIDZ", "10YCZ-CEPS-----N", "10YPL-AREA-----S"),
    *("10YDK-1--------W", "10YDK-2--------M"),
)
FIRST_DAY = datetime(2024, 12, 31, 23, tzinfo=UTC)
QUARTER = timedelta(minutes=15)
_NAMESPACE = "urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3"


def _elements(**facts: object) -> str:
    named = ((name.replace("__", "."), value) for name, value in facts.items())
    return "".join(f"  <{name}>{value}</{name}>\n" for name, value in named)


def _period(start: datetime, points: list[str], name: str = "Period") -> str:
    end = start + QUARTER * len(points)
    interval = _elements(start=f"{start:%Y-%m-%dT%H:%MZ}", end=f"{end:%Y-%m-%dT%H:%MZ}")
    body = "".join(
        f"    <Point>\n      <position>{n}</position>\n      {point}\n    </Point>\n"
        for n, point in enumerate(points, start=1)
    )
    return f"<{name}>{_elements(timeInterval=interval, resolution='PT15M')}{body}</{name}>\n"


def _write(
    path: Path,
    root: str,
    content: Iterable[str],
    sender: str,
    receiver: str,
    version: int = 0,
    **header: object,
) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    parties = _elements(
        sender_MarketParticipant__mRID=sender,
        sender_MarketParticipant__marketRole__type="A46",
        receiver_MarketParticipant__mRID=receiver,
        receiver_MarketParticipant__marketRole__type="A34",
        createdDateTime=f"2025-01-01T12:{version:02}:00Z",
    )
    with path.open("w", encoding="utf-8") as file:
        file.write(f'<{root}_MarketDocument xmlns="{_NAMESPACE}">\n{_elements(**header)}{parties}')
        file.writelines(content)
        file.write(f"</{root}_MarketDocument>\n")


def _prices(zone: str, day: int, steps: int = 96, version: int = 0) -> str:
    rng = random.Random(f"{zone}{day}{version}")
    points = [f"<price.amount>{rng.uniform(-20, 300):.2f}</price.amount>" for _ in range(steps)]
    facts = _elements(
        mRID=day + 1,
        auction__type="A01",
        businessType="A62",
        in_Domain__mRID=zone,
        out_Domain__mRID=zone,
        contract_MarketAgreement__type="A01",
        currency_Unit__name="EUR",
        price_Measure_Unit__name="MWH",
        curveType="A03",
    )
    return f"<TimeSeries>\n{facts}{_period(FIRST_DAY + timedelta(days=day), points)}</TimeSeries>\n"


def _price_document(path: Path, series: Iterable[str], version: int = 0) -> None:
    _write(
        path,
        "Publication",
        series,
        "platform",
        "reader",
        version,
        mRID=f"{path.stem}-{version}",
        revisionNumber=1,
        type="A44",
    )


def year_of_prices(folder: Path) -> Path:
    """One document a zone, with a series a day: 350,400 points."""
    for zone in ZONES:
        _price_document(folder / f"{zone}.xml", (_prices(zone, day) for day in range(365)))
    return folder


def daily_prices(folder: Path, days: int, version: int = 0) -> Path:
    """One document a day, all on one Timeline. A later version has other prices."""
    for day in range(days):
        _price_document(
            folder / f"{day:05}.xml", [_prices(ZONES[0], day, version=version)], version
        )
    return folder


def _bid(number: int) -> str:
    facts = _elements(
        mRID=f"bid-{number:032}",
        auction__mRID="MFRR_ENERGY_ACTIVATION_MARKET",
        businessType="B74",
        acquiring_Domain__mRID="10Y1001A1001A91G",
        connecting_Domain__mRID=ZONES[number % 5],
        quantity_Measurement_Unit__name="MAW",
        currency_Unit__name="EUR",
        divisible="A02",
        status="<value>A06</value>",
        registeredResource__mRID=f"plant-{number % 50}",
        flowDirection__direction="A01",
        energyPrice_Measurement_Unit__name="MWH",
        standard_MarketProduct__marketProductType="A05",
    )
    point = _elements(quantity__quantity=number % 40, energy_Price__amount=number % 300)
    period = _period(FIRST_DAY + QUARTER * (number // 20), [point])
    return f"<Bid_TimeSeries>\n{facts}{period}</Bid_TimeSeries>\n"


def small_documents(folder: Path, count: int, parties: int = 20) -> Path:
    """Of each five documents, two are bids, two acknowledge them and one revises an outage."""
    for number in range(count):
        path, pair = folder / f"{number:06}.xml", number // 5 * 5 + number % 5 % 2
        party = f"party-{pair % parties}"
        if number % 5 < 2:
            header = {"revisionNumber": 1, "type": "A37", "process__processType": "A47"}
            _write(path, "ReserveBid", [_bid(number)], party, "tso", mRID=f"bids-{pair}", **header)
        elif number % 5 < 4:
            reason = ["<Reason><code>A01</code><text>Message fully accepted.</text></Reason>"]
            received = {"received_MarketDocument__mRID": f"bids-{pair}"}
            _write(path, "Acknowledgement", reason, "tso", party, mRID=f"ack-{number}", **received)
        else:
            outage, revision = divmod(number // 5, 4)
            facts = _elements(
                mRID=1, businessType="A53", biddingZone_Domain__mRID=ZONES[0], curveType="A03"
            )
            available = _period(
                FIRST_DAY + QUARTER * outage, [_elements(quantity=revision)], "Available_Period"
            )
            series = [f"<TimeSeries>{facts}{available}</TimeSeries>"]
            header = {"mRID": f"outage-{outage}", "revisionNumber": revision + 1, "type": "A80"}
            _write(path, "Unavailability", series, f"party-{outage % parties}", "tso", **header)
    return folder


def large_prices(path: Path, megabytes: int) -> Path:
    """One series with one very long period."""
    _price_document(path, [_prices(ZONES[0], 0, steps=megabytes * 10_200)])
    return path


def large_bids(path: Path, megabytes: int) -> Path:
    count = megabytes * 1_000_000 // len(_bid(1000)) + 1
    header = {"mRID": "many", "type": "A37", "process__processType": "A47"}
    _write(path, "ReserveBid", map(_bid, range(count)), "party", "tso", **header)
    return path
