"""Small invented RDF files, and reading them without a database."""

import io

from kg.readers import format_of
from kg.readers.source import Source
from kg.readers.text import Input

CIM = "http://iec.ch/TC57/CIM100#"
UUID = "0cd6ada4-b6dc-4a36-a98c-877a39168cd3"
EXTENSIONS = ["rdf", "ttl", "jsonld", "yaml", "json"]


def rdf_xml(body, cim=CIM):
    """The body starts on line 2."""
    return (
        f'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="{cim}" '
        'xmlns:dm="http://iec.ch/TC57/61970-552/DifferenceModel/1#" '
        f'xmlns:acme="http://acme.example/ns#">\n{body}\n</rdf:RDF>\n'
    )


def turtle(body, cim=CIM):
    """The body starts on line 2."""
    return (
        f"@prefix cim: <{cim}> . @prefix acme: <http://acme.example/ns#> . "
        "@prefix dm: <http://iec.ch/TC57/61970-552/DifferenceModel/1#> . "
        "@prefix xsd: <http://www.w3.org/2001/XMLSchema#> . "
        f"@prefix prov: <http://www.w3.org/ns/prov#> .\n{body}\n"
    )


def difference(reverse, forward):
    return rdf_xml(
        '<dm:DifferenceModel rdf:about="urn:uuid:05edbf91-231f-4386-97c0-d4cb498d0afc">\n'
        f'<dm:reverseDifferences rdf:parseType="Statements">{reverse}</dm:reverseDifferences>\n'
        f'<dm:forwardDifferences rdf:parseType="Statements">{forward}</dm:forwardDifferences>\n'
        "</dm:DifferenceModel>"
    )


def read(text, name="sample"):
    data = text.encode("utf-8", "surrogatepass")
    file = Input(Source(f"/{name}", len(data), lambda: io.BytesIO(data), named=True))
    (records,) = format_of(file).read(file)
    return records


def declared(text):
    """Class, attributes and links by mRID."""
    return {
        d.attributes["mRID"]: (d.cls and d.cls.__name__, d.attributes, sorted(d.links))
        for d in read(text).declarations
    }


MARKET_XML = rdf_xml("""
<cim:Market rdf:ID="_dam">
  <cim:IdentifiedObject.name>Døgnmarked</cim:IdentifiedObject.name>
  <cim:Market.dst>true</cim:Market.dst>
  <cim:Market.start>2026-03-14T00:00:00+01:00</cim:Market.start>
  <cim:Market.timeIntervalLength>0.25</cim:Market.timeIntervalLength>
  <cim:Market.MarketProducts rdf:resource="#_energy"/>
  <acme:Market.desk>North</acme:Market.desk>
</cim:Market>
<cim:MarketProduct rdf:about="#_energy">
  <cim:MarketProduct.marketProductType
      rdf:resource="http://iec.ch/TC57/CIM100#MarketProductType.EN"/>
</cim:MarketProduct>
<cim:Organisation rdf:ID="_fjell">
  <cim:Organisation.streetAddress>
    <cim:StreetAddress>
      <cim:StreetAddress.townDetail rdf:parseType="Resource">
        <cim:TownDetail.name>Bodø</cim:TownDetail.name>
      </cim:StreetAddress.townDetail>
    </cim:StreetAddress>
  </cim:Organisation.streetAddress>
</cim:Organisation>
<cim:Terminal rdf:ID="_t1" cim:ACDCTerminal.sequenceNumber="01">
  <cim:Terminal.phases rdf:resource="http://iec.ch/TC57/CIM100#PhaseCode.ABC"/>
  <cim:Terminal.ConductingEquipment rdf:resource="#_line"/>
</cim:Terminal>""")

MARKET_TURTLE = turtle("""
<#_dam> a cim:Market ; cim:IdentifiedObject.name "Døgnmarked" ; cim:Market.dst true ;
  cim:Market.start "2026-03-13T23:00:00Z"^^xsd:dateTime ; cim:Market.timeIntervalLength 0.25 ;
  cim:Market.MarketProducts <urn:uuid:energy> ; acme:Market.desk "North" .
<#_energy> a cim:MarketProduct ; cim:MarketProduct.marketProductType cim:MarketProductType.EN .
<#_fjell> a cim:Organisation ;
  cim:Organisation.streetAddress [ cim:StreetAddress.townDetail [ cim:TownDetail.name "Bodø" ] ] .
<urn:graph> { <#_t1> a cim:Terminal ; cim:ACDCTerminal.sequenceNumber "01" ;
  cim:Terminal.phases cim:PhaseCode.ABC ; cim:Terminal.ConductingEquipment <#_line> . }""")

MARKET_JSON_LD = """{
"@context": {"cim": "https://cim.ucaiug.io/ns#", "name": "cim:IdentifiedObject.name"},
"@graph": [
  {"@id": "#_dam", "@type": "cim:Market", "name": "Døgnmarked", "cim:Market.dst": true,
   "cim:Market.start": "2026-03-13T23:00Z", "cim:Market.timeIntervalLength": 0.25,
   "http://acme.example/ns#Market.desk": "North",
   "cim:Market.MarketProducts": {"@id": "#_energy", "@type": "cim:MarketProduct",
     "cim:MarketProduct.marketProductType": {"@id": "cim:MarketProductType.EN"}}},
  {"@id": "#_fjell", "@type": "cim:Organisation", "cim:Organisation.streetAddress":
    {"cim:StreetAddress.townDetail": {"cim:TownDetail.name": "Bodø"}}},
  {"@id": "#_t1", "@type": "cim:Terminal", "cim:ACDCTerminal.sequenceNumber": "01",
   "cim:Terminal.phases": {"@id": "cim:PhaseCode.ABC"},
   "cim:Terminal.ConductingEquipment": {"@id": "#_line"}}
]}"""

PERIOD_TURTLE = turtle("""
<#s> a cim:Series ; cim:TimeSeries.Period <#p> .
<#p> a cim:Period ; cim:Period.resolution "PT1H" ; cim:Period.Point <#one> ;
  cim:Period.timeInterval [ cim:DateTimeInterval.start "2026-03-13T23:00Z" ;
                            cim:DateTimeInterval.end "2026-03-14T02:00Z" ] .
<#three> a cim:Point ; cim:Point.position 3 ; cim:Point.quantity 7.5 ; cim:Point.Period <#p> ;
  cim:Point.quality "A03" .
<#one> a cim:Point ; cim:Point.position 1 ; cim:Point.quantity 5 .""")
