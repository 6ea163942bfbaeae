// Which revisions of a document are loaded, and which is in force?
// $document (MarketDocument): a MarketDocument's uid, of any revision
MATCH (given:KgNode {uid: $document})
CALL (given) {
  RETURN given AS document
  UNION
  MATCH (document:MarketDocument {documentKey: given.documentKey})
  WHERE document.revisionRank IS NOT NULL
  RETURN document
}
MATCH (document)-[:IN_SET]->(file)
RETURN document.revisionNumber AS revision, document.knownAt AS created,
       CASE WHEN document:Cancelled THEN CASE document.docStatus WHEN 'A13' THEN 'withdrawn' ELSE 'cancelled' END
            WHEN document:Replaced THEN 'replaced'
            ELSE 'in force' END AS state,
       file.name AS file, document.uid AS uid,
       [document, [(document)-[r:SUPERSEDES]->() | r]] AS graph
ORDER BY document.revisionRank, created
