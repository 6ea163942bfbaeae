"""Invented OASIS reports."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

START = datetime(2026, 1, 2, 8, tzinfo=UTC)
"""Midnight of a trading day."""
ITEMS = {
    "LMP": "LMP_PRC",
    "MCE": "LMP_ENE_PRC",
    "MCC": "LMP_CONG_PRC",
    "MCL": "LMP_LOSS_PRC",
    "MGHG": "LMP_GHG_PRC",
}
BID_COLUMNS = """STARTTIME STOPTIME STARTTIME_GMT STOPTIME_GMT STARTDATE MARKET_RUN_ID RESOURCE_TYPE
SCHEDULINGCOORDINATOR_SEQ RESOURCEBID_SEQ TIMEINTERVALSTART TIMEINTERVALEND TIMEINTERVALSTART_GMT
TIMEINTERVALEND_GMT PRODUCTBID_DESC PRODUCTBID_MRID MARKETPRODUCT_DESC MARKETPRODUCTTYPE SELFSCHEDMW
SCH_BID_TIMEINTERVALSTART SCH_BID_TIMEINTERVALSTOP SCH_BID_TIMEINTERVALSTART_GMT
SCH_BID_TIMEINTERVALSTOP_GMT SCH_BID_XAXISDATA SCH_BID_Y1AXISDATA SCH_BID_Y2AXISDATA
SCH_BID_CURVETYPE"""


def gmt(moment):
    return f"{moment:%Y-%m-%dT%H:%M:%S}-00:00"


def local(moment):
    return f"{moment.astimezone(ZoneInfo('America/Los_Angeles')):%Y-%m-%d %H:%M:%S}.0"


def steps(values, start=START, minutes=60):
    """Start, end, trading day and value."""
    step = timedelta(minutes=minutes)
    for index, value in enumerate(values):
        since = start + index * step
        yield gmt(since), gmt(since + step), local(since)[:10], value


def table(rows):
    lines = [rows[0].keys(), *(row.values() for row in rows)]
    return "".join(",".join(map(str, line)) + "\n" for line in lines)


def prices(values, kind="LMP", run="DAM", node="ELM_1_N001", column="MW", **timing):
    return [
        {
            "INTERVALSTARTTIME_GMT": start,
            "INTERVALENDTIME_GMT": end,
            "OPR_DT": day,
            "OPR_HR": hour,
            "NODE_ID": node,
            "NODE": node,
            "MARKET_RUN_ID": run,
            "LMP_TYPE": kind,
            "XML_DATA_ITEM": ITEMS[kind],
            column: value,
            "GROUP": 1,
        }
        for hour, (start, end, day, value) in enumerate(steps(values, **timing), start=1)
    ]


def bid(hours, product="EN", run="DAM", schedule="", mw="", price=""):
    row = dict.fromkeys(BID_COLUMNS.split(), "")
    start, end = (START + timedelta(hours=hour) for hour in hours)
    own = ("TIMEINTERVALSTART", "TIMEINTERVALEND")
    if not schedule:
        own = ("SCH_BID_TIMEINTERVALSTART", "SCH_BID_TIMEINTERVALSTOP")
    times = {"STARTTIME": START, "STOPTIME": START + timedelta(days=1), own[0]: start, own[1]: end}
    for name, moment in times.items():
        row |= {name: local(moment), f"{name}_GMT": gmt(moment)}
    return row | {
        "STARTDATE": local(START),
        "MARKET_RUN_ID": run,
        "RESOURCE_TYPE": "GENERATOR",
        "SCHEDULINGCOORDINATOR_SEQ": 4711,
        "RESOURCEBID_SEQ": 100200,
        "MARKETPRODUCTTYPE": product,
        "SELFSCHEDMW": schedule,
        "SCH_BID_XAXISDATA": mw,
        "SCH_BID_Y1AXISDATA": price,
        "SCH_BID_CURVETYPE": "" if schedule else "BIDPRICE",
    }


def item(name, place, values, report="PRC_AS", run="DAM", unit="US$/MW", **timing):
    data = "".join(
        f"<REPORT_DATA><DATA_ITEM>{name}</DATA_ITEM><RESOURCE_NAME>{place}</RESOURCE_NAME>"
        f"<OPR_DATE>{day}</OPR_DATE><INTERVAL_START_GMT>{start}</INTERVAL_START_GMT>"
        f"<INTERVAL_END_GMT>{end}</INTERVAL_END_GMT><VALUE>{value}</VALUE></REPORT_DATA>\n"
        for start, end, day, value in steps(values, **timing)
    )
    return (
        f"<REPORT_ITEM><REPORT_HEADER><SYSTEM>OASIS</SYSTEM><TZ>PPT</TZ><REPORT>{report}</REPORT>"
        f"<MKT_TYPE>{run}</MKT_TYPE><UOM>{unit}</UOM></REPORT_HEADER>\n{data}</REPORT_ITEM>"
    )


def report(*items, at="2026-01-03T10:00:00-00:00"):
    return (
        '<OASISReport xmlns="http://www.caiso.com/soa/OASISReport_v4.xsd">\n'
        f"<MessageHeader><TimeDate>{at}</TimeDate></MessageHeader>\n"
        f"<MessagePayload><RTO><name>CAISO</name>\n{''.join(items)}</RTO></MessagePayload>"
        "</OASISReport>"
    )


def download(day):
    """The name of a CSV that was downloaded at noon on a day in January."""
    return f"20260102_20260102_PRC_LMP_DAM_202601{day:02}_12_00_00_v1.csv"
