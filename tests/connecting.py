"""Opening the test server's knowledge base."""

from kg import KnowledgeBase


def connect(neo4j):
    return KnowledgeBase(neo4j["NEO4J_URI"], password=neo4j["NEO4J_PASSWORD"])
